"""A first look at an instance: how far its trips go, and who is stranded with nothing built."""

import math
from dataclasses import dataclass

import numpy as np

from erbench.instance.model import Instance
from erbench.instance.reachability import unroutable
from erbench.oracle.oracle import Oracle


@dataclass(frozen=True)
class InstanceSummary:
    median_trip: float  # by demand, along the fastest routes at free flow, in the distance unit
    longest_trip: float
    starting_range: float  # on level road, down to the reserve
    share_beyond_range: float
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
    vehicle = instance.vehicle
    reach = math.inf
    if instance.range_limited and vehicle.consumption > 0:
        reach = max(0.0, instance.fleet[0].battery.initial_charge - vehicle.reserve) / vehicle.consumption
    times, taken = oracle.fastest_routes(np.zeros(oracle.problem.size, dtype=bool))
    # A pair that needs a new link strands all of its trips, and not just the electric ones.
    unjoined = unroutable(
        instance.nodes, instance.links, instance.pairs, ~instance.closed & ~instance.new_links
    )
    stranded = np.isinf(times) | unjoined
    trips = float(instance.pairs.demand @ np.where(unjoined, 1.0, stranded * vehicle.electric_share))
    by_fallback = instance.pairs.demand[taken.pair[~taken.electric]].sum() if instance.has_fallback else 0.0
    return InstanceSummary(
        median_trip=float(np.quantile(lengths, 0.5, weights=demand, method="inverted_cdf")),
        longest_trip=float(lengths.max()),
        starting_range=reach,
        share_beyond_range=float(demand[lengths > reach].sum() / demand.sum()),
        stranded_trips=None if np.isnan(times).any() else trips,
        stranded_pairs=int(stranded.sum()),
        fallback_trips=float(by_fallback) * vehicle.electric_share,
    )
