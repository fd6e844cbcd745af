"""Pricing: for each commodity, the fastest usable route, if it beats all those in the pool."""

import numpy as np

from erbench.arrays import Floats
from erbench.kernels.heap import push
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.layout import (
    DONE,
    NEEDS_FOUND,
    NEEDS_NG_ENTRIES,
    NEEDS_WORDS,
    PAUSED,
    UNDECIDED,
    Network,
    Pool,
    Search,
    Trips,
)
from erbench.kernels.records import NONE, Record, Records
from erbench.kernels.routing.cycle_elimination import (
    forbid_cycles,
    start_tracking,
    stop_tracking,
)
from erbench.kernels.routing.label_setting import LABEL_WORK, set_labels, spread_slack
from erbench.kernels.routing.routes import is_usable, links_of, route_time
from erbench.kernels.routing.shortest_paths import grow_tree, keep_tree, write_tree_route

FASTER = 1 - 1e-14  # a new route must win by more than rounding
ORDINARY_LABELS = 8  # per link and search; only work beyond that counts towards the limit


@inline
def _time_known_routes(time: Floats, trips: Trips, pool: Pool, source: Record) -> None:
    for index in range(source.start, source.end):
        known = np.inf
        for route in pool.routes[pool.first[index] : pool.first[index + 1]]:
            known = min(known, route_time(time, links_of(pool, route)))
        commodity = trips.commodities[index]
        commodity.known = known
        commodity.fastest = known
        commodity.found_start = 0
        commodity.found_end = 0


@inline
def _accept(commodity: Record, cursor: Record, end: int, time: float) -> None:
    """Give the commodity the route that was just written, from the cursor up to ``end``."""
    commodity.found_start = cursor.found
    commodity.found_end = end
    commodity.fastest = time
    cursor.found = end


@inline
def _offer_fallback(time: Floats, trips: Trips, commodity: Record, search: Search, end: int) -> None:
    """Accept the path just written as the fallback, if that beats the pool. It limits the label search."""
    if commodity.penalty != NONE:
        duration = search.tree.time[commodity.destination] + time[commodity.penalty]
        if duration < commodity.known * FASTER:
            trips.found[end] = commodity.penalty
            _accept(commodity, search.cursor[0], end + 1, duration)


@inline
def _take_tree_routes(network: Network, time: Floats, trips: Trips, source: Record, search: Search) -> int:
    """Accept the fastest paths that are usable. Returns how many are not, or NONE if out of room."""
    tree = search.tree
    cursor = search.cursor[0]
    wanted = 0
    for commodity in trips.commodities[source.start : source.end]:
        node = commodity.destination
        if not tree.time[node] < commodity.known * FASTER:
            continue
        if cursor.found + len(tree.time) > cursor.found_end:
            return NONE
        end = write_tree_route(network, tree, source.origin, node, trips.found, cursor.found)
        if is_usable(network, source.floor, trips.found[cursor.found : end]):
            _accept(commodity, cursor, end, tree.time[node])
        else:
            _offer_fallback(time, trips, commodity, search, end)
            search.labels.marks[node].wanted = True
            wanted += 1
    return wanted


@inline
def _limit_delays(network: Network, time: Floats, commodities: Records, search: Search) -> None:
    """Set each node's slack, which keeps the label search to where it could beat a known route."""
    tree = search.tree
    marks = search.labels.marks
    unlimited = False
    for commodity in commodities:
        if marks[commodity.destination].wanted and commodity.fastest == np.inf:
            unlimited = True
    for mark in marks:
        mark.slack = np.inf if unlimited else 0.0
    if unlimited:
        return
    queued = 0
    for commodity in commodities:
        node = commodity.destination
        if marks[node].wanted:
            marks[node].slack = commodity.fastest * FASTER - tree.time[node]
            queued = push(tree.heap, queued, -marks[node].slack, node)
    spread_slack(network, time, tree, search.labels, queued)


@inline
def _write_walk(labels: Records, last: int, trips: Trips, cursor: Record) -> int:
    """Write a label's arcs after the routes found so far. Returns where they end, or NONE if out of room."""
    end = cursor.found
    label = last
    while label != 0:
        end += 1 if labels[label].stop == NONE else 2
        label = labels[label].parent
    if end > cursor.found_end:
        return NONE
    place = end
    label = last
    while label != 0:
        place -= 1
        trips.found[place] = labels[label].link
        if labels[label].stop != NONE:
            place -= 1
            trips.found[place] = labels[label].stop
        label = labels[label].parent
    return end


@inline
def _take_arrivals(
    network: Network, time: Floats, trips: Trips, index: int, search: Search, ng_count: int
) -> tuple[int, int]:
    """Accept the walks that are routes, and track the cycles of the rest.

    Returns how many destinations are still wanted, or NONE if out of room, and the number of ng-set entries.
    """
    source = trips.sources[index]
    space = search.labels
    cursor = search.cursor[0]
    wanted = 0
    for commodity in trips.commodities[source.start : source.end]:
        mark = space.marks[commodity.destination]
        if not mark.wanted:
            continue
        mark.wanted = False
        if mark.arrival == NONE:
            continue
        end = _write_walk(space.labels, np.int64(mark.arrival), trips, cursor)
        if end == NONE:
            return NONE, ng_count
        duration = route_time(time, trips.found[cursor.found : end])
        if not duration < commodity.fastest * FASTER:
            continue
        if network.simple:
            last = np.int64(mark.arrival)
            mark.wanted, ng_count = forbid_cycles(network, space, last, trips.ng_entries[index], ng_count)
        if mark.wanted:
            wanted += 1
        else:
            _accept(commodity, cursor, end, duration)
    return wanted, ng_count


@routine
def _search_usable(
    network: Network, time: Floats, trips: Trips, index: int, search: Search, wanted: int, limit: int
) -> int:
    """Search for walks to the wanted nodes, again and again, until the best have no cycles."""
    source = trips.sources[index]
    space = search.labels
    cursor = search.cursor[0]
    allowance = ORDINARY_LABELS * LABEL_WORK * len(network.tail)
    ng_count = np.int64(source.ng_count)
    work = 0
    while wanted:
        tracked = trips.ng_entries[index, :ng_count]
        _limit_delays(network, time, trips.commodities[source.start : source.end], search)
        words = start_tracking(network, search.tree, space, tracked)
        outcome = NEEDS_WORDS
        circling = NONE
        if words <= space.visits.shape[1]:
            left = limit + allowance - work
            outcome, spent, circling = set_labels(
                network, time, search.tree, source, space, wanted, words, left
            )
            work += spent
        if circling != NONE:
            _, ng_count = forbid_cycles(network, space, circling, trips.ng_entries[index], ng_count)
        elif outcome == DONE:
            wanted, ng_count = _take_arrivals(network, time, trips, index, search, ng_count)
        stop_tracking(space, tracked)
        if outcome != DONE:
            return outcome
        if wanted == NONE:
            return NEEDS_FOUND
        if ng_count > trips.ng_entries.shape[1]:
            return NEEDS_NG_ENTRIES
    source.ng_count = ng_count
    cursor.work += max(0, work - allowance)
    return DONE


@inline
def improve_source(
    network: Network, time: Floats, trips: Trips, index: int, search: Search, limit: int
) -> int:
    """Find each commodity of a source the fastest route that beats its known time."""
    source = trips.sources[index]
    # A source beyond the stored trees has one of size zero, for which any row will do.
    kept = trips.trees[min(index, len(trips.trees) - 1)]
    moved = grow_tree(network, time, source.origin, kept[: source.tree_size], search.tree)
    wanted = _take_tree_routes(network, time, trips, source, search)
    outcome = NEEDS_FOUND if wanted == NONE else DONE
    if wanted > 0:
        outcome = _search_usable(network, time, trips, index, search, wanted, limit)
    if outcome != DONE:
        for mark in search.labels.marks:
            mark.wanted = False
    elif index < len(trips.trees):
        source.tree_size = keep_tree(network, search.tree, moved, kept, np.int64(source.tree_size))
    return outcome


@inline
def pause_is_due(network: Network, cursor: Record) -> bool:
    """Call this before each source. Time limits and Ctrl-C are noticed only when a kernel returns."""
    if cursor.since_pause >= cursor.between_pauses:
        cursor.since_pause = 0
        return True
    cursor.since_pause += 1 + len(network.drain)
    return False


@inline
def rewind(trips: Trips, cursor: Record) -> None:
    """Begin a pass over all the sources."""
    cursor.source = 0
    cursor.end = len(trips.sources)
    cursor.found = 0
    cursor.found_end = len(trips.found)
    cursor.work = 0


@kernel
def price(network: Network, time: Floats, trips: Trips, pool: Pool, search: Search, work_limit: int) -> int:
    """Price the sources from the cursor on.

    A source that runs out of room leaves no trace and is priced again on resuming, and sources share no
    state. So results depend neither on the size of the arrays nor on how sources are divided among threads.
    """
    cursor = search.cursor[0]
    while cursor.source < cursor.end:
        if pause_is_due(network, cursor):
            return PAUSED
        found = cursor.found
        _time_known_routes(time, trips, pool, trips.sources[cursor.source])
        outcome = improve_source(network, time, trips, cursor.source, search, work_limit - cursor.work)
        if outcome != DONE:
            cursor.found = found
            return outcome
        cursor.source += 1
    return DONE if cursor.work <= work_limit else UNDECIDED
