"""Pricing: for each commodity, the fastest usable route, if it beats all those in the pool."""

import numpy as np

from erbench.arrays import Floats
from erbench.kernels.heap import push
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.layout import (
    DONE,
    NEEDS_FOUND,
    NEEDS_REMINDERS,
    NEEDS_WORDS,
    UNDECIDED,
    Labels,
    Network,
    Pool,
    Search,
    Trips,
)
from erbench.kernels.records import NONE, Record, Records
from erbench.kernels.routing.cycle_elimination import (
    forbid_cycles,
    forbid_one_repeat,
    start_tracking,
    stop_tracking,
)
from erbench.kernels.routing.label_setting import LABEL_WORK, set_labels, spread_slack
from erbench.kernels.routing.routes import is_usable, links_of, route_time
from erbench.kernels.routing.shortest_paths import grow_tree, keep_tree, write_tree_route

FASTER = 1 - 1e-14  # a new route must win by more than rounding
ORDINARY_LABELS = 8  # per link and search; only work beyond that counts towards the limit


@inline
def _recall(time: Floats, trips: Trips, pool: Pool, source: Record) -> None:
    for index in range(source.start, source.end):
        known = np.inf
        for route in pool.routes[pool.first[index] : pool.first[index + 1]]:
            known = min(known, route_time(time, links_of(pool, route)))
        commodity = trips.commodities[index]
        commodity.known = commodity.fastest = known
        commodity.found_start = commodity.found_end = 0


@inline
def _accept(commodity: Record, cursor: Record, end: int, time: float) -> None:
    commodity.found_start, commodity.found_end, commodity.fastest = cursor.found, end, time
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
    tree, cursor, wanted = search.tree, search.cursor[0], 0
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
    tree, marks = search.tree, search.labels.marks
    unlimited = False
    for commodity in commodities:
        unlimited |= marks[commodity.destination].wanted and commodity.fastest == np.inf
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
    end, label = cursor.found, last
    while label:
        end, label = end + 1 + (labels[label].stop != NONE), labels[label].parent
    if end > cursor.found_end:
        return NONE
    place, label = end, last
    while label:
        place -= 1
        trips.found[place] = labels[label].link
        if labels[label].stop != NONE:
            place -= 1
            trips.found[place] = labels[label].stop
        label = labels[label].parent
    return end


@inline
def _forbid(network: Network, space: Labels, last: int, reminders: Records, count: int) -> tuple[bool, int]:
    if network.bars_turns:
        return forbid_one_repeat(network, space, last, reminders, count)
    return forbid_cycles(space, last, reminders, count)


@inline
def _take_arrivals(
    network: Network, time: Floats, trips: Trips, index: int, search: Search, reminders: int
) -> tuple[int, int]:
    """Accept the walks that are routes, and track the cycles of the rest.

    Returns how many destinations are still wanted, or NONE if out of room, and the number of reminders.
    """
    source, space, cursor = trips.sources[index], search.labels, search.cursor[0]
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
            return NONE, reminders
        duration = route_time(time, trips.found[cursor.found : end])
        if not duration < commodity.fastest * FASTER:
            continue
        if network.simple:
            last = np.int64(mark.arrival)
            mark.wanted, reminders = _forbid(network, space, last, trips.reminders[index], reminders)
        if mark.wanted:
            wanted += 1
        else:
            _accept(commodity, cursor, end, duration)
    return wanted, reminders


@routine
def _search_usable(
    network: Network, time: Floats, trips: Trips, index: int, search: Search, wanted: int, limit: int
) -> int:
    source, space, cursor = trips.sources[index], search.labels, search.cursor[0]
    allowance = ORDINARY_LABELS * LABEL_WORK * len(network.tail)
    reminders, work = np.int64(source.reminders), 0
    while wanted:
        tracked = trips.reminders[index, :reminders]
        _limit_delays(network, time, trips.commodities[source.start : source.end], search)
        words = start_tracking(network, search.tree, space, tracked)
        outcome, circling = NEEDS_WORDS, NONE
        if words <= space.visits.shape[1]:
            left = limit + allowance - work
            outcome, spent, circling = set_labels(
                network, time, search.tree, source, space, wanted, words, left
            )
            work += spent
        if circling != NONE:
            _, reminders = _forbid(network, space, circling, trips.reminders[index], reminders)
        elif outcome == DONE:
            wanted, reminders = _take_arrivals(network, time, trips, index, search, reminders)
        stop_tracking(space, tracked)
        if outcome != DONE:
            return outcome
        if wanted == NONE:
            return NEEDS_FOUND
        if reminders > trips.reminders.shape[1]:
            return NEEDS_REMINDERS
    source.reminders = reminders
    cursor.work += max(0, work - allowance)
    return DONE


@inline
def improve_source(
    network: Network, time: Floats, trips: Trips, index: int, search: Search, limit: int
) -> int:
    """Find each commodity of a source the fastest route that beats its known time."""
    source = trips.sources[index]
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
def rewind(trips: Trips, cursor: Record) -> None:
    cursor.source, cursor.end = 0, len(trips.sources)
    cursor.found, cursor.found_end, cursor.work = 0, len(trips.found), 0


@kernel
def price(network: Network, time: Floats, trips: Trips, pool: Pool, search: Search, work_limit: int) -> int:
    """Price the sources from the cursor on.

    A source that runs out of room leaves no trace and is priced again on resuming, and sources share no
    state. So results depend neither on the size of the arrays nor on how sources are divided among threads.
    """
    cursor = search.cursor[0]
    while cursor.source < cursor.end:
        found = cursor.found
        _recall(time, trips, pool, trips.sources[cursor.source])
        outcome = improve_source(network, time, trips, cursor.source, search, work_limit - cursor.work)
        if outcome != DONE:
            cursor.found = found
            return outcome
        cursor.source += 1
    return DONE if cursor.work <= work_limit else UNDECIDED
