"""Fastest paths with range ignored, for a batch of sources at once: each has one lane of every node's row.

This is label correcting with two queues (Pallottino 1984). It scans a node several times, where Dijkstra's
method would scan it once for each source, but one scan serves all the lanes and needs no heap.

Link times change little from one pass to the next. So the links that improved some path are kept as a script,
and the next pass replays that first, which leaves little to correct.
"""

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import LANES, Forest, Network, Trips
from erbench.kernels.records import INDEX, Records
from erbench.kernels.routing.lanes import lower_lanes, set_lanes

# A node's state. One that paths do not pass through counts as waiting, so that it is never queued.
UNSEEN = 0
WAITING = 1
SCANNED = 2

FIRST_SCANS = 64  # in a row, before the nodes that have improved since their scan take their turn
_JUST_UNDER = 1 - 1e-9


@inline
def _links_at(network: Network, node: int, backward: bool) -> range:
    place = network.nodes[node]
    return range(place.in_start, place.in_end) if backward else range(place.out_start, place.out_end)


@inline
def _follow(network: Network, index: int, backward: bool) -> tuple[int, int]:
    """The link at an index from ``_links_at``, and its other end."""
    if backward:
        link = network.incoming[index]
        return link, network.tail[link]
    return index, network.head[index]


@inline
def _ends(network: Network, link: int, backward: bool) -> tuple[int, int]:
    """The end that the search comes from, and the one that it goes to."""
    if backward:
        return network.head[link], network.tail[link]
    return network.tail[link], network.head[link]


@inline
def _see(forest: Forest, node: int, improved: bool, seen: int) -> int:
    """A node that has improved must be scanned. Returns the new length of the queue of first scans.

    For speed, neither this nor its callers branch: an entry is always written, and counted if it is due.
    """
    state = forest.state[node]
    forest.state[node] = WAITING if improved else state
    forest.queue[INDEX(seen)] = node
    return seen + (improved & (state == UNSEEN))


@inline
def _seed(
    network: Network,
    time: Floats,
    forest: Forest,
    lane: int,
    node: int,
    value: float,
    backward: bool,
    seen: int,
) -> int:
    """Scan a node in one lane: the others may not pass through it. Returns the new length of the queue."""
    table = forest.lead if backward else forest.time
    for index in _links_at(network, node, backward):
        link, other = _follow(network, index, backward)
        if value + time[link] < table[other, lane]:
            table[other, lane] = value + time[link]
            if not backward:
                forest.parent[other, lane] = link
            seen = _see(forest, other, True, seen)
    return seen


@inline
def _relax(forest: Forest, time: Floats, link: int, node: int, other: int, backward: bool) -> int:
    """Offer one end of a link the paths of the other. Returns the lanes that have improved."""
    lanes = lower_lanes(forest.lead if backward else forest.time, node, other, time[link])
    if not backward:
        set_lanes(forest.parent, other, lanes, link)
    return int(lanes)


@inline
def _replay(
    network: Network, time: Floats, forest: Forest, script: Records, backward: bool, seen: int
) -> int:
    """Take the script's steps again. Returns the new length of the queue."""
    for step in script[1 : 1 + script[0].link]:
        node, other = _ends(network, step.link, backward)
        lanes = _relax(forest, time, step.link, node, other, backward)
        step.lanes = lanes
        seen = _see(forest, other, lanes != 0, seen)
    return seen


@inline
def _prune(network: Network, forest: Forest, script: Records, length: int, backward: bool) -> None:
    """Of the first so many steps, keep those that gave some lane of a node its final value."""
    for node in range(len(forest.explained)):
        forest.explained[node] = 0
    steps = script[1 : 1 + length]
    for step in steps[::-1]:
        _, node = _ends(network, step.link, backward)
        step.lanes &= ~forest.explained[node]
        forest.explained[node] |= step.lanes
    kept = 0
    for step in steps:
        steps[INDEX(kept)].link = step.link
        kept += step.lanes != 0
    script[0].link = kept


@inline
def _correct(
    network: Network, time: Floats, forest: Forest, script: Records, backward: bool, seen: int
) -> None:
    """Scan the queued nodes, and all that improve, until none does."""
    seen = _replay(network, time, forest, script, backward, seen)
    written = int(np.int64(script[0].link))
    wrap = len(forest.requeue) - 1
    scanned = 0
    requeued = 0
    rescanned = 0
    turn_ends = FIRST_SCANS
    while scanned < seen or rescanned < requeued:
        if rescanned < requeued and scanned >= min(turn_ends, seen):
            node = forest.requeue[INDEX(rescanned & wrap)]
            rescanned += 1
        else:
            if scanned >= turn_ends:
                turn_ends += FIRST_SCANS
            node = forest.queue[INDEX(scanned)]
            scanned += 1
        forest.state[node] = SCANNED
        for index in _links_at(network, node, backward):
            link, other = _follow(network, index, backward)
            lanes = _relax(forest, time, link, node, other, backward)
            improved = lanes != 0
            step = script[INDEX(written + 1)]
            step.link = link
            step.lanes = lanes
            written = min(written + improved, len(script) - 2)
            forest.requeue[INDEX(requeued & wrap)] = other
            requeued += improved & (forest.state[other] == SCANNED)
            seen = _see(forest, other, improved, seen)
    if len(script) > 2:
        _prune(network, forest, script, written, backward)


@routine
def grow_trees(
    network: Network, time: Floats, trips: Trips, forest: Forest, script: Records, lanes: int
) -> None:
    """Fill in the times and parents of the first so many lanes."""
    for node in range(len(network.nodes)):
        forest.state[node] = WAITING if network.nodes[node].leaf else UNSEEN
        for lane in range(LANES):
            forest.time[node, lane] = np.inf
    seen = 0
    for lane in range(lanes):
        origin = trips.sources[forest.sources[lane]].origin
        forest.time[origin, lane] = 0.0
        seen = _seed(network, time, forest, lane, origin, 0.0, False, seen)
    _correct(network, time, forest, script, False, seen)


@routine
def spread_deadlines(
    network: Network, time: Floats, trips: Trips, forest: Forest, script: Records, start: int, end: int
) -> None:
    """For a range of lanes: how late a route can be at each node, and still meet a wanted deadline."""
    for node in range(len(network.nodes)):
        forest.state[node] = WAITING if network.nodes[node].dead_end else UNSEEN
        for lane in range(INDEX(start), INDEX(end)):
            # No route is earlier than the tree, so an earlier deadline need not spread.
            forest.lead[node, lane] = -forest.time[node, lane] * _JUST_UNDER
    seen = 0
    for lane in range(start, end):
        source = trips.sources[forest.sources[lane]]
        if source.wanted == 0:
            continue
        for commodity in trips.commodities[source.start : source.end]:
            if commodity.wanted:
                seen = _seed(
                    network, time, forest, lane, commodity.destination, -commodity.horizon, True, seen
                )
    _correct(network, time, forest, script, True, seen)


@inline
def write_tree_route(
    network: Network, forest: Forest, lane: int, origin: int, node: int, links: Ints, start: int
) -> int:
    """Write the path to a node at ``links[start:]``, and return where it ends."""
    end = start
    while node != origin:
        link = forest.parent[node, lane]
        links[np.uint64(end)] = link
        node = network.tail[link]
        end += 1
    for offset in range((end - start) // 2):  # it was written backwards
        left = np.uint64(start + offset)
        right = np.uint64(end - 1 - offset)
        link = links[left]
        links[left] = links[right]
        links[right] = link
    return end
