"""Vehicle classes, and what each arc takes from the battery of each.

A project does one thing to its arcs: it changes the charge that they take, which is their *drain*. An arc
with an infinite drain does not exist. So electric roads, new links and stations are one mechanism for the
solver and the designers.
"""

import math
from dataclasses import dataclass

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.errors import InputError
from erbench.instance.arcs import Arcs
from erbench.instance.battery import NO_RANGE_LIMIT, Battery
from erbench.instance.content import InstanceContent
from erbench.instance.network import Links
from erbench.instance.parameters import ClassSettings, Vehicle


@dataclass(frozen=True, eq=False)
class VehicleClass:
    """One kind of vehicle, with all that it takes from [vehicle] and [road] filled in."""

    name: str  # empty for the one class of an instance that has no [classes]
    vehicle: Vehicle
    battery: Battery
    link_energy: Floats  # kWh spent on each link; negative where a descent recharges the battery
    link_recharge: Floats  # kWh that it can draw from each link, once that is electrified
    unbuilt_drain: Floats  # per arc, the net kWh taken from the battery without the arc's project
    built_drain: Floats  # and with it; -inf fills the battery

    @property
    def range_limited(self) -> bool:
        return self.battery != NO_RANGE_LIMIT


def fleet_of(instance: InstanceContent, arcs: Arcs, electrified: Bools) -> tuple[VehicleClass, ...]:
    """``electrified`` says which links are so already."""
    classes = instance.classes or {"": ClassSettings()}
    return tuple(_resolved(instance, name, own, arcs, electrified) for name, own in classes.items())


def link_energy(links: Links, vehicle: Vehicle, common: Vehicle) -> Floats:
    """A link's own consumption is that of the ``common`` vehicle, and is scaled for any other."""
    own = links.consumption
    if vehicle.consumption != common.consumption and not np.isnan(own).all():
        if common.consumption == 0:
            raise InputError(
                "A link's own consumption is scaled for each class by the class's consumption over "
                "vehicle.consumption, which therefore cannot be 0."
            )
        own = own * (vehicle.consumption / common.consumption)
    by_grade = vehicle.consumption + vehicle.grade_consumption * links.grade
    return np.where(np.isnan(own), by_grade, own) * links.length


def _resolved(
    instance: InstanceContent, name: str, own: ClassSettings, arcs: Arcs, electrified: Bools
) -> VehicleClass:
    vehicle = own.over(instance.vehicle) if instance.classes else instance.vehicle
    battery = NO_RANGE_LIMIT
    if math.isfinite(vehicle.battery) and vehicle.electric_share > 0:
        battery = Battery(float(vehicle.battery), vehicle.battery * vehicle.initial_charge)
    charge_rate = min(instance.road.charge_rate, math.inf if own.charge_rate is None else own.charge_rate)
    energy = link_energy(instance.links, vehicle, instance.vehicle)
    recharge = charge_rate * instance.links.length

    is_new = arcs.optional[: len(energy)]  # such a link is built, but not electrified
    at_stops = -instance.stations.energy
    built_drain = np.append(np.where(is_new, energy, energy - recharge), at_stops)
    unbuilt_drain = np.append(np.where(electrified, energy - recharge, energy), at_stops)
    built_drain[arcs.closed] = np.inf
    unbuilt_drain[arcs.closed | arcs.optional] = np.inf
    return VehicleClass(name, vehicle, battery, energy, recharge, unbuilt_drain, built_drain)
