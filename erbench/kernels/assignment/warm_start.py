"""Where an assignment starts: the design's effect on the links, and the routes carried over."""

import numpy as np

from erbench.arrays import Bools
from erbench.kernels.assignment.link_times import load, refresh, totals
from erbench.kernels.battery import drain_under
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.layout import PRICE, Network, Pool, Traffic, Workspace, as_driven_by
from erbench.kernels.routing.pricing import rewind
from erbench.kernels.routing.routes import append_route, is_usable, links_of, route_time


@inline
def apply_design(network: Network, traffic: Traffic, design: Bools) -> None:
    fleet = network.fleet
    for vehicle in range(len(fleet.vehicles)):
        for arc in range(len(network.drain)):
            fleet.drains[vehicle, arc] = drain_under(design, fleet.supplies[vehicle, arc])
    for optional in network.optional:
        traffic.curves[optional.arc].free = np.inf if network.drain[optional.arc] == np.inf else optional.free
        refresh(traffic, optional.arc)


@inline
def drop_hints(space: Workspace, cold: bool) -> None:
    """A cold start drops all that pricing has learnt, and a warm one the ng-sets that have grown large."""
    if cold:
        for commodity in space.trips.commodities:
            commodity.contested = False
        for batch in range(len(space.trips.scripts)):
            space.trips.scripts[batch, 0, 0].link = 0
            space.trips.scripts[batch, 1, 0].link = 0
    for source in space.trips.sources:
        if cold or source.ng_count > space.network.cycle_rules.most_inherited:
            source.ng_count = 0


@inline
def _keep_usable(space: Workspace, saved: Pool) -> bool:
    """Copy the saved routes that are still usable. Returns whether all that carry flow are."""
    count = 0
    whole = True
    for source in space.trips.sources:
        network = as_driven_by(space.network, source.vehicle)
        for commodity in range(source.start, source.end):
            for route in saved.routes[saved.first[commodity] : saved.first[commodity + 1]]:
                if is_usable(network, source.floor, links_of(saved, route)):
                    count = append_route(space.pool, count, links_of(saved, route), route.flow)
                elif route.flow > 0.0:
                    whole = False
            space.pool.first[commodity + 1] = count
    return whole


@routine
def prepare_pricing(space: Workspace, may_skip: bool) -> None:
    """Time the routes in the pool, and make every commodity due."""
    trips = space.trips
    pool = space.pool
    least_total = 0.0
    for index in range(len(trips.commodities)):
        known = np.inf
        for route in pool.routes[pool.first[index] : pool.first[index + 1]]:
            known = min(known, route_time(space.traffic.time, links_of(pool, route)))
        commodity = trips.commodities[index]
        commodity.known = known
        commodity.due = True
        least_total += commodity.demand * known
    for source in trips.sources:
        source.due = True
        source.skipped = False
    progress = space.progress[0]
    progress.stage = PRICE
    cursor = space.search.cursor[0]
    rewind(cursor, 0, len(trips.sources))
    cursor.found = 0
    cursor.found_end = len(trips.found)
    # A cutoff needs the bound of every pass.
    if may_skip and np.isnan(progress.cutoff):
        cursor.allowed_gain = least_total - (1.0 - progress.target_gap) * totals(space.traffic)[0]
        # Threads, which start from cold, could not share the count and give the same result.
        cursor.counts_gains = progress.warm


@kernel
def begin(space: Workspace, design: Bools, saved: Pool, cutoff: float) -> None:
    """Start from saved routes and their link times. With none, the start is cold."""
    warm = saved.first[-1] > 0
    drop_hints(space, not warm)
    apply_design(space.network, space.traffic, design)
    load(saved, space.traffic)
    progress = space.progress[0]
    progress.loaded = _keep_usable(space, saved) and warm
    progress.warm = warm
    progress.last_gap = np.inf
    progress.rounds = 0
    progress.work = 0
    progress.cutoff = cutoff
    prepare_pricing(space, False)
