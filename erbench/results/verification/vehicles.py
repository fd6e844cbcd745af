"""Each vehicle class, worked out again from the settings as they are stated."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from erbench.instance.model import Instance


class Vehicle(NamedTuple):
    name: str
    battery: float
    initial_charge: float  # kWh
    electric_share: float  # of its trips that have a range limit
    simple: bool
    reserve: float
    fallback_penalty: float | None  # per distance unit
    spent: list[float]  # kWh on each link
    charge_rate: float  # what it draws from an electric road


@lru_cache(maxsize=32)
def vehicles_of(instance: Instance) -> list[Vehicle]:
    """An instance without classes has one."""
    classes = {name: dict(own) for name, own in instance.classes.items()} or {"": {}}
    return [_vehicle(instance, name, stated) for name, stated in classes.items()]


@lru_cache(maxsize=32)
def pair_classes(instance: Instance) -> list[int]:
    """For each pair, the place of its class among the vehicles."""
    classes = instance.pairs.vehicle_class
    return [0] * len(instance.pairs.demand) if classes is None else classes.tolist()


def vehicle_of(instance: Instance, pair: int) -> Vehicle:
    return vehicles_of(instance)[pair_classes(instance)[pair]]


def reserve_of(instance: Instance, pair: int) -> float:
    own = float(instance.pairs.reserve[pair])
    return vehicle_of(instance, pair).reserve if math.isnan(own) else own


def _vehicle(instance: Instance, name: str, stated: dict[str, Any]) -> Vehicle:
    common = instance.vehicle
    keys = dict(common) | {key: value for key, value in stated.items() if value is not None}
    links = instance.links
    spent = []
    columns = links.consumption.tolist(), links.grade.tolist(), links.length.tolist()
    for rate, grade, length in zip(*columns, strict=True):
        if math.isnan(rate):
            rate = keys["consumption"] + keys["grade_consumption"] * grade
        elif keys["consumption"] != common.consumption:
            rate *= keys["consumption"] / common.consumption
        spent.append(rate * length)
    return Vehicle(
        name=name,
        battery=keys["battery"],
        initial_charge=keys["battery"] * keys["initial_charge"],
        electric_share=keys["electric_share"] if keys["battery"] < math.inf else 0.0,
        simple=keys["routes"] == "simple",
        reserve=keys["reserve"],
        fallback_penalty=keys["fallback_penalty"],
        spent=spent,
        charge_rate=min(instance.road.charge_rate, keys.get("charge_rate", math.inf)),
    )
