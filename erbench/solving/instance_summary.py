"""A first look at an instance: how far its trips go, and who is stranded with nothing built."""

import math
from dataclasses import dataclass

import numpy as np

from erbench.arrays import Floats
from erbench.instance.fleet import VehicleClass
from erbench.instance.model import Instance
from erbench.instance.reachability import unroutable
from erbench.oracle.oracle import Oracle


@dataclass(frozen=True)
class ClassSummary:
    name: str  # empty for the one class of an instance that has no [classes]
    trips: float
    starting_range: float  # on level road, down to the reserve
    share_beyond_range: float  # of its own trips


@dataclass(frozen=True)
class InstanceSummary:
    median_trip: float  # by demand, along the fastest routes at free flow, in the distance unit
    longest_trip: float
    classes: list[ClassSummary]
    stranded_trips: float | None  # None if the route search reached its work limit
    stranded_pairs: int
    fallback_trips: float  # that take the fallback at free flow, with nothing built


def summarise_instance(instance: Instance) -> InstanceSummary:
    oracle = Oracle(instance)
    routes = oracle.fastest_routes(None).routes
    lengths = np.array(
        [instance.links.length[routes.links_of(route)].sum() for route in range(len(routes.pair))]
    )
    demand = instance.pairs.demand[routes.pair]
    classes = []
    for index, vehicle_class in enumerate(instance.fleet):
        own = instance.pair_class[routes.pair] == index
        classes.append(_summarise_class(vehicle_class, demand[own], lengths[own]))
    times, taken = oracle.fastest_routes(np.zeros(oracle.problem.size, dtype=bool))
    # A pair that needs a new link strands all of its trips, and not just the electric ones.
    unjoined = unroutable(
        instance.nodes, instance.links, instance.pairs, ~instance.closed & ~instance.new_links
    )
    stranded = np.isinf(times) | unjoined
    trips = float(instance.pairs.demand @ np.where(unjoined, 1.0, stranded * instance.pair_electric_share))
    may_fall_back = instance.pairs.demand * instance.pair_electric_share * np.isfinite(instance.pair_penalty)
    return InstanceSummary(
        median_trip=float(np.quantile(lengths, 0.5, weights=demand, method="inverted_cdf")),
        longest_trip=float(lengths.max()),
        classes=classes,
        stranded_trips=None if np.isnan(times).any() else trips,
        stranded_pairs=instance.pairs.count(stranded),
        fallback_trips=float(may_fall_back[taken.pair[~taken.electric]].sum()),
    )


def _summarise_class(vehicle_class: VehicleClass, demand: Floats, lengths: Floats) -> ClassSummary:
    vehicle = vehicle_class.vehicle
    reach = math.inf
    if vehicle_class.range_limited and vehicle.consumption > 0:
        reach = max(0.0, vehicle_class.battery.initial_charge - vehicle.reserve) / vehicle.consumption
    trips = float(demand.sum())
    beyond_range = float(demand[lengths > reach].sum())
    return ClassSummary(vehicle_class.name, trips, reach, beyond_range / trips if trips else 0.0)
