"""Column generation: price, judge the gap, merge the new routes, balance, and again."""

import numpy as np

from erbench.kernels.assignment.gradient_projection import balance
from erbench.kernels.assignment.link_times import load, overflows, totals
from erbench.kernels.assignment.warm_start import prepare_pricing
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
from erbench.kernels.routing.pricing import price
from erbench.kernels.routing.routes import append_route, copy_pool, links_of, links_used, route_time

GUESSED_GAP = 0.03  # of demand that has just been loaded
FINE_GAP = 1e-10  # below this, the rounding in link flows that were only updated would show
MOST_LISTINGS = 3  # of the shifts, in one round, where that is cheaper than another round

# An idle route stays in the pool if it is slower than the fastest by at most a share: this number, divided
# by the pool's routes beyond one for each commodity. It may save a round of pricing, but it slows the others.
IDLE_ALLOWANCE = 1.0
IDLE_ALLOWANCE_IF_COSTLY = 10.0
MOST_IDLE_DELAY = 0.1


@inline
def _has_skipped(trips: Trips) -> bool:
    for source in trips.sources:  # noqa: SIM110 (Numba compiles no generators here)
        if source.skipped:
            return True
    return False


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
def _is_below_cutoff(traffic: Traffic, progress: Record) -> bool:
    """After balancing. This side of the cutoff takes no pricing to show, and the last bound still holds."""
    if np.isnan(progress.cutoff):
        return False
    progress.total, progress.beckmann = totals(traffic)
    return bool(progress.beckmann < progress.cutoff)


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
def _merge(trips: Trips, traffic: Traffic, pool: Pool, spare: Pool, allowance: float) -> float:
    """Add the routes found, drop idle ones that are slow, and give any missing demand to the last route.

    Returns the share of the demand that was missing.
    """
    alternatives = max(1.0, float(pool.first[-1]) - len(trips.commodities))
    keep = 1.0 + min(allowance / alternatives, MOST_IDLE_DELAY)
    demand = 0.0
    placed = 0.0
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
            placed += missing
        demand += commodity.demand
        spare.first[index + 1] = count
    copy_pool(spare, pool)
    return placed / demand if placed else 0.0


@inline
def _next_gap(progress: Record) -> float:
    """Balancing is wasted on routes that the next pricing will outdo, so its precision follows the gap."""
    gap = progress.gap
    if progress.costly_pricing and progress.warm:
        reduction = 0.01 * gap
    else:
        # Under heavy load the gap falls slowly, however well the routes are balanced.
        last_reduction = min(1.0, gap / progress.last_gap)
        reduction = min(0.1, max(gap, 0.1 * last_reduction))
    return max(reduction * gap, 0.2 * progress.target_gap)


@kernel
def assign(space: Workspace, caller_prices: bool) -> int:
    """Go on from the current stage. With ``caller_prices``, pause whenever pricing is due."""
    progress = space.progress[0]
    cursor = space.search.cursor[0]
    while True:
        if progress.stage == PRICE:
            if caller_prices:
                return PAUSED
            progress.stage = PRICING
        if progress.stage == PRICING:
            left = progress.work_limit - progress.work
            outcome = price(space.network, space.traffic.time, space.trips, space.search, left)
            if outcome != DONE:
                return outcome
            progress.work += cursor.work
            progress.stage = JUDGE
        if progress.stage == JUDGE:
            outcome = _judge(space.trips, space.traffic, progress)
            if outcome != PAUSED and _has_skipped(space.trips):
                prepare_pricing(space, False)  # no answer may rest on a pass that skipped work
                continue
            if outcome != PAUSED:
                return UNDECIDED if overflows(space.traffic) else outcome
            progress.stage = MERGE
        if progress.stage == MERGE:
            if not _has_room(space.trips, space.pool):
                return NEEDS_POOL
            allowance = IDLE_ALLOWANCE_IF_COSTLY if progress.costly_pricing else IDLE_ALLOWANCE
            placed = _merge(space.trips, space.traffic, space.pool, space.spare, allowance)
            if not progress.loaded:
                load(space.pool, space.traffic)
                progress.loaded = True
                progress.gap = GUESSED_GAP * (placed if progress.costly_pricing else 1.0)
                progress.total = totals(space.traffic)[0]
            progress.stage = BALANCE
            progress.listings = 0
        outcome = balance(space.pool, space.traffic, space.shifts, progress.total, _next_gap(progress))
        if outcome == NEEDS_SHIFTS:
            return outcome
        progress.listings += 1
        if outcome != DONE and progress.costly_pricing and progress.listings < MOST_LISTINGS:
            continue
        if progress.target_gap < FINE_GAP:
            load(space.pool, space.traffic)
        progress.last_gap = progress.gap if progress.rounds else np.inf
        progress.rounds += 1
        if _is_below_cutoff(space.traffic, progress):
            return UNDECIDED if overflows(space.traffic) else DONE
        prepare_pricing(space, True)
