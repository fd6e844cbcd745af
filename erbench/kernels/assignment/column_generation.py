"""Column generation: price, judge the gap, merge the new routes, balance, and again."""

import numpy as np

from erbench.kernels.assignment.gradient_projection import balance
from erbench.kernels.assignment.link_times import load, overflows, totals
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.layout import (
    BALANCE,
    DONE,
    INFEASIBLE,
    JUDGE,
    MERGE,
    NEEDS_POOL,
    NEEDS_SHIFTS,
    PAUSED,
    PRICE,
    PRICING,
    UNDECIDED,
    Pool,
    Traffic,
    Trips,
    Workspace,
)
from erbench.kernels.records import Record
from erbench.kernels.routing.pricing import price, rewind
from erbench.kernels.routing.routes import append_route, copy_pool, links_of, links_used, route_time

GAP_REDUCTION = 0.02  # that balancing aims for in one round
GUESSED_GAP = 0.05  # of demand that has just been loaded
NEARLY_FASTEST = 1.1  # times the fastest
SMALL_POOL = 64  # routes beyond one for each commodity


@inline
def _judge(trips: Trips, traffic: Traffic, progress: Record) -> int:
    """After pricing: the answer, or PAUSED if there is none yet."""
    fastest = 0.0  # the total if all took their fastest route
    progress.unserved = 0.0
    for commodity in trips.commodities:
        fastest += commodity.demand * commodity.fastest
        if commodity.fastest == np.inf:
            progress.unserved += commodity.demand
    if progress.unserved > 0.0:
        return INFEASIBLE
    progress.total, progress.beckmann = totals(traffic)
    # The Beckmann function lies above its tangent at any link flows, whether or not they meet the demand.
    progress.bound = progress.beckmann - progress.total + fastest
    if progress.bound >= progress.cutoff:
        return DONE
    if progress.loaded:
        progress.gap = max(0.0, 1.0 - fastest / progress.total) if progress.total > 0.0 else 0.0
        if progress.gap <= progress.target_gap or progress.beckmann < progress.cutoff:
            return DONE
    return PAUSED if progress.rounds < progress.round_limit else UNDECIDED


@inline
def _has_room(trips: Trips, pool: Pool) -> bool:
    routes = np.int64(pool.first[-1])
    links = links_used(pool, routes)
    for commodity in trips.commodities:
        if commodity.found_end > commodity.found_start:
            routes += 1
        links += commodity.found_end - commodity.found_start
    return bool(routes <= len(pool.routes) and links <= len(pool.links))


@routine
def _merge(trips: Trips, traffic: Traffic, pool: Pool, spare: Pool) -> None:
    """Add the routes found, drop idle ones that are slow, and give any missing demand to the last route."""
    # An idle route that is kept may save a round of pricing, but in a large pool it costs more than that.
    keep = NEARLY_FASTEST if pool.first[-1] < len(trips.commodities) + SMALL_POOL else 1.0
    count = 0
    for index in range(len(trips.commodities)):
        commodity = trips.commodities[index]
        missing = commodity.demand
        for route in pool.routes[pool.first[index] : pool.first[index + 1]]:
            links = links_of(pool, route)
            if route.flow > 0.0 or route_time(traffic.time, links) <= commodity.fastest * keep:
                count = append_route(spare, count, links, route.flow)
                missing -= route.flow
        if commodity.found_end > commodity.found_start:
            count = append_route(spare, count, trips.found[commodity.found_start : commodity.found_end], 0.0)
        if missing > 1e-13 * commodity.demand:
            spare.routes[count - 1].flow += missing
        spare.first[index + 1] = count
    copy_pool(spare, pool)


@inline
def _next_gap(progress: Record) -> float:
    """Balancing is wasted on routes that the next pricing will outdo, so its precision follows the gap."""
    return max(min(GAP_REDUCTION, progress.gap) * progress.gap, 0.2 * progress.target_gap)


@kernel
def assign(space: Workspace, caller_prices: bool) -> int:
    """Go on from the current stage. With ``caller_prices``, pause whenever pricing is due."""
    progress = space.progress[0]
    cursor = space.search.cursor[0]
    while True:
        if progress.stage == PRICE:
            if caller_prices:
                return PAUSED
            rewind(space.trips, cursor)
            progress.stage = PRICING
        if progress.stage == PRICING:
            left = progress.work_limit - progress.work
            outcome = price(space.network, space.traffic.time, space.trips, space.pool, space.search, left)
            if outcome != DONE:
                return outcome
            progress.work += cursor.work
            progress.stage = JUDGE
        if progress.stage == JUDGE:
            outcome = _judge(space.trips, space.traffic, progress)
            if outcome != PAUSED:
                return UNDECIDED if overflows(space.traffic) else outcome
            progress.stage = MERGE
        if progress.stage == MERGE:
            if not _has_room(space.trips, space.pool):
                return NEEDS_POOL
            _merge(space.trips, space.traffic, space.pool, space.spare)
            if not progress.loaded:
                load(space.pool, space.traffic)
                progress.loaded = True
                progress.gap = GUESSED_GAP
                progress.total = totals(space.traffic)[0]
            progress.stage = BALANCE
        if not balance(space.pool, space.traffic, space.shifts, progress.total, _next_gap(progress)):
            return NEEDS_SHIFTS
        load(space.pool, space.traffic)
        progress.rounds += 1
        progress.stage = PRICE
