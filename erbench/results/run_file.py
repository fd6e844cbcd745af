"""The run file, format 1: what a run found, what determined it and where it ran."""

import json
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, ValidationError

from erbench.errors import InputError
from erbench.oracle.settings import Track
from erbench.oracle.trace import BoundStep, Improvement
from erbench.results.atomic_write import write_atomically
from erbench.results.effects import Effects
from erbench.results.packing import Extensible, PackedFront, PackedRoutes, Stored
from erbench.version import MODEL_VERSION

FORMAT = 1

# Keys and digests become file names, so a folder from elsewhere must not be able to put a path in one.
Hash = Annotated[str, Field(pattern=r"^[0-9a-zA-Z_-]+$")]


def _plain(item: Any) -> Any:
    """A default that JSON lacks, in a form that is the same in every process, since it enters the key."""
    if isinstance(item, set | frozenset):
        return sorted(item, key=repr)
    return item.tolist() if hasattr(item, "tolist") else re.sub(r" at 0x[0-9a-fA-F]+", "", str(item))


def strict_values(value: Any) -> Any:
    """Strict JSON has no infinity, which is a fair value for a battery: it is stored as "inf"."""
    return json.loads(json.dumps(value, default=_plain), parse_constant=lambda name: str(float(name)))


Values = Annotated[dict[str, Any], AfterValidator(strict_values)]


class StoredLimits(Extensible):
    seconds: float | None = None
    evaluations: int | None = None
    memory_mb: float | None = None
    scaled: bool = False  # this limit and the run's times are in seconds of the reference machine

    extensions = ("scaled",)

    def real_seconds(self, speed: "Speed | None") -> float | None:
        """The time limit by the clock of a machine of that speed."""
        if self.seconds is None or speed is None:
            return self.seconds
        return self.seconds * speed.factor


class StoredSettings(Stored):
    gap: float
    work_limit: int
    warm_start: bool


class StoredEquilibrium(Extensible):
    """Of the best design, solved from cold. Links, stations and pairs are in the order of the instance."""

    beckmann: float
    gap: float
    flows: list[float]
    times: list[float | None]  # in the instance's time unit; None on links that are closed or not built
    routes: PackedRoutes
    penalty: float | None = None  # vehicle-hours of the total that are fallback penalties; None if none are
    stops: list[float] | None = None  # per station; None if the instance has none
    stop_times: list[float | None] | None = None  # None at a station that is not built

    extensions = ("penalty", "stops", "stop_times")


class Speed(Stored):
    """A machine's calibration."""

    factor: float  # the seconds that it needs for one second's work of the reference machine
    spread: float  # of the repeated timings: by how much the upper quartile exceeds the lower
    solver_seconds: float  # what erbench's solver takes for a fixed task, in seconds of the reference machine


class Provenance(Extensible):
    versions: dict[str, str]  # of erbench, Python and the numerical libraries
    platform: str
    cpu: str
    cores: int
    finished: str  # ISO 8601, UTC
    wall_seconds: float  # with setting up and the final solve, unlike the run's own seconds
    cpu_seconds: float
    peak_memory_mb: float
    speed: Speed | None = None  # only where the limits are scaled

    extensions = ("speed",)

    @property
    def cpu_share(self) -> float:
        return self.cpu_seconds / self.wall_seconds if self.wall_seconds > 0 else 1.0

    @property
    def short_of_cpu(self) -> bool:
        """It lost a quarter of its time, and more than the system's ordinary pauses explain."""
        return self.cpu_share < 0.75 and self.wall_seconds - self.cpu_seconds > 0.1


class Labels(Stored):
    """What an experiment calls a run. None of it is in the key, so renaming repeats nothing."""

    key: Hash
    instance: str  # the name, followed by the overrides
    instance_name: str
    instance_source: str = ""  # a built-in name or a path, as it was written
    overrides: Values = Field(default_factory=dict)  # the `set` table, as in {"road.budget": 1.2e8}
    designer: str  # the name, followed by the parameters that were set
    designer_name: str
    designer_reference: str = ""  # a name, "file.py:Class" or "package.module:Class", as it was written
    params: Values = Field(default_factory=dict)  # only those that were set


class RunInputs(Labels):
    """All that is known before a run starts."""

    seed: int
    instance_digest: Hash
    all_params: Values = Field(default_factory=dict)  # with the defaults
    source_digest: str = ""
    deterministic: bool = False
    limits: StoredLimits = StoredLimits()
    settings: StoredSettings
    track: Track = "open"
    model_version: int = MODEL_VERSION

    def labels(self) -> Labels:
        return Labels.model_construct(**{name: getattr(self, name) for name in Labels.model_fields})


class StoredRun(RunInputs, Extensible):
    format: Literal[1] = 1
    # An evaluation is of a given design: its status and cost are that design's, even over the budget.
    kind: Literal["run", "evaluation"] = "run"

    status: Literal["optimal", "feasible", "infeasible", "no_solution", "undecided", "failed"]
    total_travel_time: float | None = None
    lower_bound: float | None = None
    claimed: bool | None = None  # as in Result. Model version 1 lacks it: see results.standing
    total_error: float | None = None  # as in Result
    unbuilt_total: float | None = None  # with nothing built, where that is feasible. Experiments store it.
    unbuilt_conventional_distance: float | None = None  # likewise, where there is a fallback
    start_evaluations: int | None = None  # as in Result
    cost: float | None = None
    links: list[str] = Field(default_factory=list)
    unserved_demand: float | None = None  # of an evaluation
    evaluations: int = 0
    seconds: float = 0.0
    stopped_by: str = ""  # as in Result; after a failure: error, refusal, exit, hang or memory
    checksum: int = 0  # of the designs evaluated, in order: equal in two runs that searched alike
    relaxations: int = 0
    undecided: int = 0
    oracle_seconds: float = 0.0
    error: str | None = None  # why a run failed, in one line
    traceback: str | None = None

    provenance: Provenance
    trace: list[Improvement] = Field(default_factory=list, repr=False)
    bounds: list[BoundStep] = Field(default_factory=list, repr=False)
    front: PackedFront = Field(default=PackedFront(), repr=False)
    equilibrium: StoredEquilibrium | None = Field(default=None, repr=False)
    # Only in a file that stands alone: a results folder holds each instance once.
    embedded_instance: dict[str, Any] | None = Field(default=None, repr=False)
    # An archive has no equilibria. It keeps their gaps, and what the best design of each instance achieves.
    archived: bool = False
    gap_reached: float | None = None
    effects: Effects | None = Field(default=None, repr=False)

    extensions = (
        "claimed",
        "total_error",
        "unbuilt_total",
        "unbuilt_conventional_distance",
        "start_evaluations",
        "track",
        "archived",
        "gap_reached",
        "effects",
    )

    def labelled(self, labels: Labels) -> "StoredRun":
        return self.model_copy(update={name: getattr(labels, name) for name in Labels.model_fields})


class NewerFormatError(InputError):
    """The file is sound, but this release cannot read it."""


def read_run(path: Path) -> StoredRun:
    try:
        return StoredRun.model_validate_json(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except ValidationError as error:
        raise unreadable(path, "run file", error) from None


def unreadable(path: Path, kind: str, error: ValidationError) -> InputError:
    faults = error.errors()
    for fault in faults:
        if fault["loc"] == ("format",) and isinstance(fault["input"], int) and fault["input"] > FORMAT:
            message = f"{path} has format {fault['input']}, and this erbench reads {FORMAT}: upgrade it."
            return NewerFormatError(message)
    where = ".".join(map(str, faults[0]["loc"]))
    reason = f"{where}: {faults[0]['msg']}" if where else faults[0]["msg"]
    return InputError(f"{path} is damaged, or is no {kind} ({reason}).")


def write_run(run: StoredRun, path: Path) -> None:
    write_atomically(path, run.model_dump_json().encode() + b"\n")
