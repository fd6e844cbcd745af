"""The [vehicle] and [road] tables of an instance."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Finite = Annotated[float, Field(allow_inf_nan=False)]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Share = Annotated[float, Field(ge=0, le=1)]


class Table(BaseModel):
    """A TOML table, in which an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Vehicle(Table):
    battery: Annotated[float, Field(gt=0)]  # kWh; inf switches range off
    initial_charge: Share
    consumption: Finite  # kWh per distance unit
    grade_consumption: Finite = 0.0
    reserve: NonNegative = 0.0
    electric_share: Share = 1.0
    routes: Literal["simple", "walks"] = "simple"


class Road(Table):
    charge_rate: NonNegative  # kWh per distance unit
    unit_cost: NonNegative  # per distance unit per metre of width
    default_width: NonNegative = 3.5
    min_length: NonNegative | Literal["full-charge"] = "full-charge"
    budget: NonNegative
