"""The parameters that determine a generated instance."""

from dataclasses import dataclass, fields

from erbench.errors import InputError, suggest
from erbench.shell import quoted

FAMILIES = ("grid", "corridor", "intercity")
MAX_NODES = 10_000
MAX_ORIGINS = 200
MAX_PAIRS = 10_000


@dataclass(frozen=True)
class GeneratorSettings:
    family: str
    seed: int = 0
    nodes: int = 36
    origins: int = 4
    pairs: int = 12
    candidates: int | None = None  # None makes every link a candidate
    tightness: float = 0.7
    congestion: float = 0.6
    charge_rate: float = 0.3
    name: str | None = None

    def __post_init__(self) -> None:
        if self.family not in FAMILIES:
            raise InputError(
                f"There is no family '{self.family}'; choose from {', '.join(FAMILIES)}."
                + suggest(self.family, FAMILIES)
            )
        _require("seed", self.seed, 0, 2**63 - 1)
        _require("nodes", self.nodes, 6, MAX_NODES)
        _require("origins", self.origins, 1, min(self.nodes, MAX_ORIGINS))
        # Trips go to the farther half of the nodes.
        _require("pairs", self.pairs, self.origins, min(self.origins * (self.nodes // 2), MAX_PAIRS))
        _require("tightness", self.tightness, 0, 1)
        _require("congestion", self.congestion, 0.01, 100)
        _require("charge-rate", self.charge_rate, 0.15, 100)
        if self.name is not None and not (self.name.strip() and self.name.isprintable()):
            raise InputError(f"--name must be printable text on one line, not {self.name!r}.")

    @property
    def label(self) -> str:
        return self.name or f"{self.family}-{self.nodes}-{self.seed}"

    @property
    def command(self) -> str:
        values = {field.name.replace("_", "-"): getattr(self, field.name) for field in fields(self)[1:]}
        options = (f"--{key} {quoted(str(value))}" for key, value in values.items() if value is not None)
        return f"erbench generate {self.family} {' '.join(options)}"


def _require(option: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"--{option} must be between {low:,} and {high:,}, not {value}.")
