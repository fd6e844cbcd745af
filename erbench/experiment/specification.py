"""The experiment file."""

import math
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field, field_validator

from erbench.equilibrium.solution import DEFAULT_GAP, DEFAULT_WORK_LIMIT
from erbench.errors import InputError, suggest
from erbench.instance.parameters import Table
from erbench.oracle.settings import Track
from erbench.resources import EXPERIMENTS

MAX_RUNS = 1_000_000


def _whole(value: Any) -> Any:
    """TOML reads 1e4 as a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _lifted(value: Any) -> Any:
    """TOML has no null, so inf is how an entry lifts a limit that it would inherit."""
    return None if value == math.inf else value


def _seeds(value: Any) -> Any:
    if type(value) is int and 1 <= value <= MAX_RUNS:
        return list(range(1, value + 1))
    if not (isinstance(value, list) and value and all(type(seed) is int and seed >= 0 for seed in value)):
        raise ValueError(f"should be a count from 1 to {MAX_RUNS:,}, or a list of whole numbers from 0")
    if len(set(value)) < len(value):
        raise ValueError("should name each seed once")
    return value


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _dotted(table: dict[str, Any]) -> dict[str, Any]:
    """Without its quotes, road.budget is a table within a table, and classes.car.battery is deeper."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            inner = {f"{key}.{name}": entry for name, entry in value.items()}
            flat |= _dotted(inner) if key == "classes" else inner
        else:
            flat[key] = value
    return flat


Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Count = Annotated[int, Field(ge=1, lt=2**62), BeforeValidator(_whole)]
Seeds = Annotated[list[int], BeforeValidator(_seeds)]
Name = Annotated[str, Field(min_length=1)]
Names = Annotated[list[Name], Field(min_length=1), BeforeValidator(_listed)]


class StrictTable(Table):
    model_config = ConfigDict(strict=True)


class LimitsTable(StrictTable):
    seconds: Annotated[Positive | None, BeforeValidator(_lifted)] = None
    evaluations: Annotated[Count | None, BeforeValidator(_lifted)] = None
    memory_mb: Annotated[Positive | None, BeforeValidator(_lifted)] = None
    stall_seconds: Positive | None = None
    scaled: bool = False

    def given(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True)


class OracleTable(StrictTable):
    gap: Annotated[float, Field(ge=1e-14, lt=1)] = DEFAULT_GAP
    work_limit: Count = DEFAULT_WORK_LIMIT
    warm_start: bool = True


class InstanceEntry(StrictTable):
    instance: Names  # each a built-in name, a pattern of such names, or a path
    label: Name | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    limits: LimitsTable = LimitsTable()

    @field_validator("set")
    @classmethod
    def _flattened(cls, table: dict[str, Any]) -> dict[str, Any]:
        return _dotted(table)


class DesignerEntry(StrictTable):
    designer: Name
    label: Name | None = None
    params: dict[str, Any] = Field(default_factory=dict)
    limits: LimitsTable = LimitsTable()
    seeds: Seeds | None = None
    instances: Names | None = None


class Specification(StrictTable):
    name: Name | None = None
    description: str = ""
    seeds: Seeds = Field(default_factory=lambda: [1])
    track: Track = "open"
    baseline: Name | None = None  # a designer's label
    groups: dict[Name, Names] = Field(default_factory=dict)  # of instances, named as in a designer's entry
    limits: LimitsTable = LimitsTable()
    oracle: OracleTable = OracleTable()
    instances: Annotated[list[InstanceEntry], Field(min_length=1)]
    designers: Annotated[list[DesignerEntry], Field(min_length=1)]


def built_in_experiments() -> dict[str, Path]:
    return {path.stem: path for path in sorted(EXPERIMENTS.glob("*.toml"))}


def find_experiment(source: str | Path) -> Path:
    built_in = built_in_experiments()
    path = built_in.get(str(source), Path(source))
    if not path.is_file():
        near = suggest(str(source), [*built_in, *map(str, path.parent.glob("*.toml"))])
        raise InputError(
            f"There is no experiment '{source}'.{near} Give a TOML file or one of: {', '.join(built_in)}."
        )
    if path.name == "instance.toml":
        raise InputError(f"{path} is an instance, not an experiment. `erbench solve` takes an instance.")
    return path


def one_point(values: Mapping[str, Any]) -> dict[str, Any]:
    """The table whose grid has only these values, even where they are lists."""
    return {key: [value] if isinstance(value, list) else value for key, value in values.items()}


def grid(table: dict[str, Any]) -> list[dict[str, Any]]:
    """Every combination of the values in the table's lists. The last key varies fastest."""
    axes = [value if isinstance(value, list) else [value] for value in table.values()]
    for key, axis in zip(table, axes, strict=True):
        if not axis:
            raise InputError(f"The list for '{key}' is empty, so there would be nothing to run.")
    if (size := math.prod(map(len, axes))) > MAX_RUNS:
        raise InputError(f"This grid has {size:,} points, and an experiment may have {MAX_RUNS:,} runs.")
    return [dict(zip(table, point, strict=True)) for point in product(*axes)]
