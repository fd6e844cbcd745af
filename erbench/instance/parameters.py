"""The tables of instance.toml."""

import math
import re
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    TypeAdapter,
)

from erbench.instance.credit import Credit
from erbench.instance.kinds import ALL_KINDS, chosen_kinds
from erbench.instance.units import is_imperial, unit_symbol

EXACT_FILE = "network.json"  # what `Instance.save` writes where CSV would not read back the same
LARGEST = 1e30  # products of a few such numbers are still finite


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _moderate(value: float) -> float:
    if abs(value) > LARGEST:
        raise ValueError(f"should be at most {LARGEST:g} in size")
    return value


def _symbol(value: Any) -> Any:
    return (unit_symbol(value) or value) if isinstance(value, str) else value


def _text_encoding(name: str) -> str:
    try:
        b"text".decode(name, "ignore")
    except (LookupError, ValueError):
        raise ValueError("should name a text encoding, such as 'cp1250'") from None
    return name


def _budget(value: Any) -> float | str:
    if not (isinstance(value, str) and "%" in value):
        return _AMOUNT.validate_python(value)
    if not (match := re.fullmatch(r"\s*(\d{1,15}(\.\d*)?|\.\d+)\s*%\s*", value)):
        raise ValueError("should be an amount, or a share of the cost of all projects such as '5%'")
    return f"{np.format_float_positional(float(match[1]), trim='-')}%"


_Number = BeforeValidator(_no_truth_value)
_Unit = BeforeValidator(_symbol)
Finite = Annotated[float, Field(allow_inf_nan=False), AfterValidator(_moderate), _Number]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False), AfterValidator(_moderate), _Number]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), AfterValidator(_moderate), _Number]
Share = Annotated[float, Field(ge=0, le=1), _Number]
_AMOUNT: TypeAdapter[float] = TypeAdapter(NonNegative)
LengthUnit = Annotated[Literal["mi", "km", "m", "ft"], _Unit]


class Table(BaseModel):
    """A TOML table, in which an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Vehicle(Table):
    battery: Annotated[float, Field(gt=0), _Number]  # kWh; inf switches range off
    initial_charge: Share
    consumption: Finite  # kWh per distance unit
    grade_consumption: Finite = 0.0
    reserve: NonNegative = 0.0
    electric_share: Share = 1.0
    routes: Literal["simple", "walks"] = "simple"
    fallback_penalty: NonNegative | None = None  # time units per distance unit


class ClassSettings(Table):
    """A [classes.NAME] table. A key of [vehicle] that is None here has the value that it has there."""

    share: Share = 0.0  # of the demand rows that name no class
    charge_rate: NonNegative | None = None  # the most that it draws from a road, in kWh per distance unit
    battery: Annotated[float, Field(gt=0), _Number] | None = None  # inf makes the class conventional
    initial_charge: Share | None = None
    consumption: Finite | None = None
    grade_consumption: Finite | None = None
    reserve: NonNegative | None = None
    electric_share: Share | None = None
    routes: Literal["simple", "walks"] | None = None
    fallback_penalty: NonNegative | None = None

    @property
    def stated(self) -> dict[str, Any]:
        """The keys that are set, but for the share, which is spent once the demand is split."""
        return self.model_dump(exclude_none=True, exclude={"share"})

    def over(self, common: Vehicle) -> Vehicle:
        """Its own keys, and the rest from [vehicle]. With an infinite battery, it is conventional."""
        own = {key: value for key, value in self.stated.items() if key in Vehicle.model_fields}
        if own.get("battery", common.battery) == math.inf:
            own["electric_share"] = 0.0
        return common.model_copy(update=own)


class Road(Table):
    charge_rate: NonNegative  # kWh per distance unit
    unit_cost: NonNegative  # per distance unit per metre of width
    default_width: NonNegative = 3.5
    min_length: NonNegative | Literal["full-charge"] = "full-charge"
    budget: Annotated[float | str, PlainValidator(_budget)]  # an amount, or as in "5%"
    build: Annotated[tuple[str, ...], BeforeValidator(chosen_kinds)] = ALL_KINDS


class Network(Table):
    links: str
    demand: str
    nodes: str | None = None
    stations: str | None = None
    time_unit: Annotated[Literal["s", "min", "h"], _Unit]
    length_unit: LengthUnit
    demand_scale: Positive = 1.0
    unroutable: Literal["error", "drop"] = "error"  # for pairs with no route, whatever the range
    default_speed: Positive | None = None  # in the speed unit
    default_capacity: Positive | None = None  # of one lane
    crs: Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)] | None = None
    # The rest settle what a file leaves open. While one is unset, a file that needs it gives a warning.
    direction: Literal["as-marked", "one-way", "two-way"] | None = None
    capacity_per: Literal["lane", "link"] | None = None
    centroids: Literal["marked", "zones"] | None = None
    turn_rules: Literal["ignore"] | None = None
    grade_unit: Literal["percent", "ratio"] | None = None
    matrix: Literal["origins-in-rows", "origins-in-columns", "symmetric"] | None = None
    similar_ids: Literal["distinct", "merge"] | None = None
    car_uses: str | None = None  # the values of allowed_uses that admit our vehicles, as in "auto, hgv"
    notes: Literal["ignore"] | None = None
    overload: Literal["intended"] | None = None
    headings: dict[str, str] | None = None  # a heading in the files: the heading to read it as, or ""
    speed_unit: Annotated[Literal["mph", "km/h", "m/s"], _Unit] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_text_encoding)] | None = None

    @property
    def scale_is_set(self) -> bool:
        """A scale of 1 that the user has written confirms the demand as it stands. The default does not."""
        return "demand_scale" in self.model_fields_set


class Specification(Table):
    """The whole of instance.toml."""

    name: Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
    distance_unit: LengthUnit | None = None
    network: Network
    vehicle: Vehicle
    classes: dict[str, ClassSettings] = {}
    road: Road
    credit: Credit | None = None

    @property
    def vehicles(self) -> list[Vehicle]:
        """One for each class, or else [vehicle] alone."""
        return [own.over(self.vehicle) for own in self.classes.values()] or [self.vehicle]

    @property
    def rate_unit(self) -> str:
        """The distance unit, with its default."""
        return self.distance_unit or ("mi" if is_imperial(self.network.length_unit) else "km")
