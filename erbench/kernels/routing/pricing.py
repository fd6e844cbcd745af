"""Pricing: for each commodity, the fastest usable route, if it beats its known time."""

import numpy as np

from erbench.arrays import Floats
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.layout import (
    DONE,
    LANES,
    NEEDS_FOUND,
    PAUSED,
    UNDECIDED,
    Network,
    Search,
    Trips,
    as_driven_by,
)
from erbench.kernels.records import Record
from erbench.kernels.routing.detours import find_detours
from erbench.kernels.routing.shortest_paths import grow_trees, spread_deadlines
from erbench.kernels.routing.tree_routes import take_tree_routes


@inline
def _open_batch(network: Network, time: Floats, trips: Trips, search: Search) -> int:
    """Put the next sources that are due in the lanes, and do all for them that needs no labels."""
    forest = search.forest
    cursor = search.cursor[0]
    lanes = 0
    index = cursor.source
    while index < cursor.end and lanes < LANES:
        if trips.sources[index].due:
            forest.sources[lanes] = index
            lanes += 1
        index += 1
    is_whole = cursor.source % LANES == 0 and lanes == index - cursor.source
    scripts = trips.scripts[cursor.source // LANES] if is_whole else forest.no_scripts
    if not cursor.has_trees:
        grow_trees(network, time, trips, forest, scripts[0], lanes)
        cursor.has_trees = True
    found = cursor.found
    allowed_gain = cursor.allowed_gain
    wanted = 0
    for lane in range(lanes):
        source = trips.sources[forest.sources[lane]]
        if not take_tree_routes(as_driven_by(network, source.vehicle), time, trips, forest, lane, cursor):
            cursor.found = found
            cursor.allowed_gain = allowed_gain
            return NEEDS_FOUND
        wanted += source.wanted
    cursor.source = index
    cursor.has_trees = False
    cursor.until_pause -= lanes * len(network.drain)
    if wanted:
        spread_deadlines(network, time, trips, forest, scripts[1], 0, lanes)
        cursor.lane = 0
        cursor.lanes = lanes
    return DONE


@inline
def rewind(cursor: Record, start: int, end: int) -> None:
    """Begin a pass over a range of sources, and drop whatever is left of the pass before."""
    cursor.source = start
    cursor.end = end
    cursor.has_trees = False
    cursor.lane = 0
    cursor.lanes = 0
    cursor.labels = 0
    cursor.work = 0
    cursor.source_work = 0
    cursor.allowed_gain = np.inf
    cursor.counts_gains = False


@routine
def price(network: Network, time: Floats, trips: Trips, search: Search, work_limit: int) -> int:
    """Price the sources from the cursor on.

    Work that is interrupted goes on from exactly where it was, and batches share no state. So results depend
    neither on the size of the arrays nor on how batches are divided among threads.
    """
    cursor = search.cursor[0]
    while cursor.lane < cursor.lanes or cursor.source < cursor.end:
        if cursor.until_pause <= 0:
            outcome = PAUSED
        elif cursor.lane == cursor.lanes:
            outcome = _open_batch(network, time, trips, search)
        else:
            source = trips.sources[search.forest.sources[cursor.lane]]
            outcome = find_detours(as_driven_by(network, source.vehicle), time, trips, search, work_limit)
            if outcome == DONE:
                cursor.lane += 1
        if outcome == PAUSED:
            cursor.until_pause = cursor.between_pauses
        if outcome != DONE:
            return outcome
    return DONE if cursor.work <= work_limit else UNDECIDED


@kernel
def price_sources(network: Network, time: Floats, trips: Trips, search: Search, work_limit: int) -> int:
    """``price``, for Python to call."""
    return price(network, time, trips, search, work_limit)
