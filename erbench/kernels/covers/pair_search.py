"""A route search for one pair that goes on from where it stood when a project is added, or takes that back.

It answers whether a design has a usable route faster than a limit, and may err on one side only: it can take
a walk for a simple route, or give up, but it never misses a route.
"""

from typing import Any, NamedTuple

import numpy as np

from erbench.arrays import Bools, Ints
from erbench.instance.battery import Battery
from erbench.kernels.battery import after_arc
from erbench.kernels.heap import pop, push
from erbench.kernels.jit import inline, routine
from erbench.kernels.records import INDEX, NONE, F, Record, Records, S, U, record

GAVE_UP = -1.0  # in place of a time, and below every true one
MOST_TRACKED = 62
STOPPED = 1 << MOST_TRACKED  # among a label's visits: it has made this visit's one stop
SAME_CHARGE = 1e-12
LABEL_WORK = 10  # a new label counts as this many comparisons

# Arcs are in the order of their tails. One that belongs to no project has the number of projects.
ARC = record(tail=U, head=U, project=U, stop=np.bool_, time=F, unbuilt=F, built=F)

# `remaining` is the least time to the destination, whatever the range. `first` begins the list of the node's
# labels. `bit` stands for the node among a label's visits, and is 0 unless the node is tracked.
NODE = record(
    out_start=U, out_end=U, in_start=U, in_end=U, first=S, seen=S, remaining=F, bit=np.int64, through=np.bool_
)

# A label with infinite charge is a conventional vehicle. `barred` is the node to which it may not turn back.
LABEL = record(time=F, charge=F, visits=np.int64, node=U, parent=S, rival=S, barred=S)

# `penalty` is what a conventional vehicle adds to its time: 0 without a range limit, inf without a fallback.
# No design is faster than `ideal`, and times beyond `ceiling` are not told apart.
TRIP = record(origin=U, destination=U, group=U, floor=F, penalty=F, ideal=F, ceiling=F, weight=F)

# `complete` says that the labels stand for every route of the design that could end within the limit.
STATE = record(
    labels=np.int64,
    settled=np.int64,
    queued=np.int64,
    tracked=np.int64,
    work=np.int64,
    work_limit=np.int64,
    complete=np.bool_,
    simple=np.bool_,
)


class PairSearch(NamedTuple):
    nodes: Records
    arcs: Records
    incoming: Ints  # arcs, by head
    members: Ints  # arcs, by project
    member_start: Ints
    design: Bools
    labels: Records
    heap: Records
    settled: Ints  # the labels that the present attempt has put on their nodes' lists
    tracked: Ints  # the nodes that no label may visit twice
    state: Records
    battery: Battery


@routine
def aim_at(search: PairSearch, destination: int) -> None:
    """Dijkstra's method, backwards over every arc that some design has."""
    nodes = search.nodes
    for node in nodes:
        node.remaining = np.inf
    nodes[destination].remaining = 0.0
    queued = push(search.heap, 0, 0.0, destination)
    while queued:
        time, index, queued = pop(search.heap, queued)
        node = nodes[index]
        if time == node.remaining and (node.through or index == destination):
            for place in range(node.in_start, node.in_end):
                arc = search.arcs[search.incoming[place]]
                if time + arc.time < nodes[arc.tail].remaining:
                    nodes[arc.tail].remaining = time + arc.time
                    queued = push(search.heap, queued, time + arc.time, arc.tail)


@inline
def _as_good(one: Record, other: Record) -> bool:
    return (
        (one.time <= other.time)
        & (one.charge + SAME_CHARGE >= other.charge)
        & (one.visits & ~other.visits == 0)
    )


@inline
def _is_dominated(search: PairSearch, label: Record) -> bool:
    """Two labels with different bars go everywhere between them."""
    index, barred, compared = search.nodes[label.node].first, NONE, 0
    while index != NONE:
        rival = search.labels[INDEX(index)]
        if _as_good(rival, label):
            if rival.barred == NONE or rival.barred == label.barred or NONE != barred != rival.barred:
                break
            barred = rival.barred
        index, compared = rival.rival, compared + 1
    search.state[0].work += compared
    return index != NONE


@inline
def _extend(search: PairSearch, trip: Record, index: int, arc: Record, limit: float) -> None:
    state, label, head = search.state[0], search.labels[INDEX(index)], search.nodes[arc.head]
    time, drain = label.time + arc.time, arc.built if search.design[arc.project] else arc.unbuilt
    if time + head.remaining >= limit or drain == np.inf:
        return
    if not (arc.stop or head.through or arc.head == trip.destination):
        return
    child = search.labels[INDEX(state.labels)]
    child.time, child.node, child.parent, child.barred, child.visits = time, arc.head, index, NONE, 0
    child.charge = np.inf if label.charge == np.inf else after_arc(search.battery, label.charge, drain)
    if arc.stop:
        if label.visits & STOPPED or child.charge <= label.charge:
            return
        child.barred, child.visits = label.barred, label.visits | STOPPED
    elif child.charge < trip.floor:
        return
    elif state.simple and child.charge < np.inf:
        if arc.head == trip.origin or arc.head == arc.tail:
            return
        if arc.head == label.barred or label.visits & head.bit:
            return
        if drain < 0.0 or label.barred != NONE:  # turning back cannot pay before the vehicle has charged
            child.barred = arc.tail
        child.visits = head.bit
        for place in range(state.tracked if label.visits else 0):
            visited = search.nodes[search.tracked[place]]
            if time + visited.remaining < limit:  # otherwise it is too late to return there anyway
                child.visits |= label.visits & visited.bit
    if _is_dominated(search, child):
        return
    state.work += LABEL_WORK
    if state.labels + 1 == len(search.labels):
        state.complete = False
        return
    # Where all times are zero, the fullest label goes first.
    key = time + head.remaining
    if search.battery.capacity < np.inf:
        key -= 1e-16 * min(child.charge, search.battery.capacity)
    state.queued = push(search.heap, state.queued, key, state.labels)
    state.labels += 1


@routine
def _run(search: PairSearch, trip: Record, limit: float, project: Any) -> Any:
    """Extend the labels over the project's arcs, if one is given, and then settle all that are queued.

    Returns the first label to arrive, or NONE.
    """
    state, labels = search.state[0], search.labels
    state.settled = 0
    if project != NONE:
        for place in range(search.member_start[project], search.member_start[project + 1]):
            arc = search.arcs[search.members[place]]
            index = np.int64(search.nodes[arc.tail].first)
            while index != NONE:
                _extend(search, trip, index, arc, limit)
                index = np.int64(labels[INDEX(index)].rival)
    while state.queued and state.complete:
        _, item, state.queued = pop(search.heap, state.queued)
        label = labels[item]
        if label.node == trip.destination:
            return np.int64(item)
        if not _is_dominated(search, label):
            node = search.nodes[label.node]
            label.rival, node.first = node.first, item
            search.settled[state.settled] = item
            state.settled += 1
            for place in range(node.out_start, node.out_end):
                _extend(search, trip, np.int64(item), search.arcs[place], limit)
            state.complete &= state.work < state.work_limit
    return NONE


@routine
def _track_cycle(search: PairSearch, last: Any, most: Any) -> bool:
    """Track a node that the label's walk repeats, unless ``most`` are tracked. Returns whether it did."""
    state, repeated = search.state[0], np.int64(NONE)
    if not state.simple or state.tracked >= most:
        return False
    for mark in (1, 0):
        index = last
        while index != NONE:
            label = search.labels[index]
            node = search.nodes[label.node]
            if not label.visits & STOPPED:
                if mark and node.seen and not node.bit:
                    repeated = np.int64(label.node)
                node.seen = mark
            index = np.int64(label.parent)
    if repeated != NONE:
        search.nodes[repeated].bit, search.tracked[state.tracked] = 1 << state.tracked, repeated
        state.tracked += 1
    return repeated != NONE


@inline
def stop_tracking(search: PairSearch) -> None:
    for place in range(search.state[0].tracked):
        search.nodes[search.tracked[place]].bit = 0
    search.state[0].tracked = 0


@routine
def search_afresh(search: PairSearch, trip: Record, limit: float) -> float:
    """The design's fastest time, or inf if that is not below the limit. Only then can projects be added."""
    state = search.state[0]
    while True:
        for node in search.nodes:
            node.first = NONE
        state.labels, state.queued, state.complete = 0, 0, True
        for time, charge in ((0.0, search.battery.initial_charge), (trip.penalty, np.inf)):
            key = time + search.nodes[trip.origin].remaining
            if key < limit:
                label = search.labels[state.labels]
                label.time, label.charge, label.visits, label.node = time, charge, 0, trip.origin
                label.parent = label.barred = NONE
                state.queued = push(search.heap, state.queued, key, state.labels)
                state.labels += 1
        last = _run(search, trip, limit, np.int64(NONE))
        if last == NONE:
            return np.inf if state.complete else GAVE_UP
        state.complete = False
        if not _track_cycle(search, last, np.int64(MOST_TRACKED)):
            return search.labels[last].time


@inline
def _drop_dominated(search: PairSearch) -> None:
    for place in range(search.state[0].settled):
        before = search.settled[place]
        label = search.labels[before]
        while search.labels[before].rival != NONE:
            index = search.labels[before].rival
            rival = search.labels[INDEX(index)]
            if _as_good(label, rival) and (label.barred == NONE or label.barred == rival.barred):
                search.labels[before].rival = rival.rival
            else:
                before = INDEX(index)


@routine
def add_if_no_route(search: PairSearch, trip: Record, limit: float, project: int, most_tracked: int) -> float:
    """Add the project and return inf, unless it opens a route below the limit: then return that time."""
    state = search.state[0]
    while state.complete:
        count, state.queued, search.design[project] = state.labels, 0, True
        last = _run(search, trip, limit, project)
        if last == NONE and state.complete:
            _drop_dominated(search)
            return np.inf
        for place in range(state.settled - 1, -1, -1):
            label = search.labels[search.settled[place]]
            search.nodes[label.node].first = label.rival
        state.labels, state.complete, search.design[project] = count, state.work < state.work_limit, False
        if last == NONE:
            break
        if not _track_cycle(search, last, most_tracked):
            return search.labels[last].time
        search_afresh(search, trip, limit)
    return GAVE_UP
