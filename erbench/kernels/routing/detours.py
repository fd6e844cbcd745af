"""The second step in pricing a source: usable routes for the commodities whose fastest path is not usable."""

import numpy as np

from erbench.arrays import Floats
from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import (
    DONE,
    NEEDS_FOUND,
    NEEDS_NG_ENTRIES,
    NEEDS_WORDS,
    Network,
    Search,
    Trips,
)
from erbench.kernels.records import NONE, Record, Records
from erbench.kernels.routing.cycle_elimination import forbid_cycles, start_tracking
from erbench.kernels.routing.label_setting import LABEL_WORK, clear_mark, set_labels, start_labels
from erbench.kernels.routing.routes import accept, deadline, route_time
from erbench.kernels.routing.shortest_paths import spread_deadlines

ORDINARY_LABELS = 8  # per link and source; only work beyond that counts towards the limit


@inline
def _mark_nodes(network: Network, commodities: Records, search: Search, lane: int) -> None:
    """Set each node's slack, which keeps the label search to where it could beat a known route."""
    forest = search.forest
    marks = search.labels.marks
    for node in range(len(marks)):
        mark = marks[node]
        clear_mark(mark)
        mark.earliest = forest.time[node, lane]
        latest = -forest.lead[node, lane]
        mark.slack = 0.0 if network.nodes[node].dead_end else latest - mark.earliest
    for commodity in commodities:
        if commodity.wanted:
            mark = marks[commodity.destination]
            mark.wanted = True
            mark.slack = max(mark.slack, commodity.horizon - mark.earliest)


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
def _take_arrivals(network: Network, time: Floats, trips: Trips, index: int, search: Search) -> int:
    """Accept the walks that are routes, and track the cycles of the rest, which stay wanted.

    Returns the source's new number of ng-set entries, or NONE if out of room for the routes.
    """
    source = trips.sources[index]
    space = search.labels
    cursor = search.cursor[0]
    ng_count = np.int64(source.ng_count)
    for commodity in trips.commodities[source.start : source.end]:
        if not commodity.wanted:
            continue
        last = np.int64(space.marks[commodity.destination].arrival)
        cyclic = False
        commodity.contested = False
        if last != NONE:
            end = _write_walk(space.labels, last, trips, cursor)
            if end == NONE:
                return NONE
            duration = route_time(time, trips.found[cursor.found : end])
            commodity.contested = duration < commodity.horizon
            if duration < deadline(commodity):
                if network.simple:
                    cyclic, ng_count = forbid_cycles(network, space, last, trips.ng_entries[index], ng_count)
                if not cyclic:
                    accept(commodity, cursor, end, duration)
        if not cyclic:
            commodity.wanted = False
            source.wanted -= 1
    return int(ng_count)


@routine
def find_detours(network: Network, time: Floats, trips: Trips, search: Search, work_limit: int) -> int:
    """For the cursor's lane: search for walks to the wanted nodes, again and again, until none has a cycle.

    After a pause, or a request for room, the same call goes on from where it was.
    """
    space = search.labels
    cursor = search.cursor[0]
    forest = search.forest
    index = forest.sources[cursor.lane]
    source = trips.sources[index]
    ng_entries = trips.ng_entries[index]
    allowance = ORDINARY_LABELS * LABEL_WORK * len(network.tail)
    while source.wanted:
        if cursor.labels == 0:
            _mark_nodes(network, trips.commodities[source.start : source.end], search, cursor.lane)
            cursor.words = start_tracking(network, space, ng_entries[: source.ng_count])
            if cursor.words > space.visits.shape[1]:
                return NEEDS_WORDS
            start_labels(network, source, space, cursor)
        outcome = set_labels(network, time, source, space, cursor, work_limit - cursor.work + allowance)
        if outcome != DONE:
            return outcome
        if cursor.circling == NONE:
            ng_count = _take_arrivals(network, time, trips, index, search)
        else:
            _, ng_count = forbid_cycles(
                network, space, cursor.circling, ng_entries, np.int64(source.ng_count)
            )
        if ng_count == NONE:
            return NEEDS_FOUND
        if ng_count > len(ng_entries):
            return NEEDS_NG_ENTRIES
        source.ng_count = ng_count
        cursor.labels = 0
        if source.wanted:
            spread_deadlines(network, time, trips, forest, forest.no_scripts[0], cursor.lane, cursor.lane + 1)
    cursor.work += max(0, cursor.source_work - allowance)
    cursor.source_work = 0
    return DONE
