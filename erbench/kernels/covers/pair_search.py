"""A route search for one pair that goes on from where it stood when a project is added, or takes that back.

It answers whether a design has a usable route faster than a limit, and may err on one side only: it can take
a walk for a simple route, or give up, but it never misses a route.

The method is label setting with A* keys, where a *label* is a walk from the origin with its time and charge.
Where routes must be simple, two rules keep walks from cycling for charge. A label may not turn straight back
(2-cycle elimination). And it may not visit a *tracked* node twice: a node is tracked once a walk that arrived
has repeated it, and the search is then made again (decremental state-space relaxation).
"""

from typing import Any, NamedTuple

import numpy as np

from erbench.arrays import Bools, Ints
from erbench.kernels.battery import after_arc, runs_out
from erbench.kernels.heap import pop, push
from erbench.kernels.jit import inline, routine
from erbench.kernels.records import INDEX, NONE, F, Record, Records, S, U, record

GAVE_UP = -1.0  # in place of a time, and below every true one
MOST_TRACKED = 62
STOPPED = 1 << MOST_TRACKED  # a bit among a label's visits: it has stopped at this node, and may not again
SAME_CHARGE = 1e-12  # a cycle must not look like a gain through rounding
LABEL_WORK = 10  # a new label counts as this many comparisons

# Arcs are in the order of their tails.
ARC = record(
    tail=U,
    head=U,
    project=U,  # the number of projects, if it belongs to none
    stop=np.bool_,  # whether it is a stop at a station, and so a loop
    time=F,
    unbuilt=F,  # what it takes from the battery without its project; inf if it is then absent
    built=F,
)

NODE = record(
    out_start=U,  # its slice of the arcs
    out_end=U,
    in_start=U,  # its slice of `incoming`
    in_end=U,
    first_label=S,  # begins the list of its settled labels, the newest first
    seen=S,  # a mark, while a walk is checked for cycles
    remaining=F,  # the least time to the destination, whatever the range
    bit=np.int64,  # stands for it among a label's visits; 0 unless it is tracked
    through=np.bool_,  # whether a route may pass through it
)

LABEL = record(
    time=F,
    charge=F,  # inf for a conventional vehicle
    visits=np.int64,  # the bits of the tracked nodes that it has visited
    node=U,
    parent=S,  # the label that it extends
    next_label=S,  # in its node's list
    barred=S,  # the node to which it may not turn back, or NONE
)

TRIP = record(
    origin=U,
    destination=U,
    vehicle=U,  # its class
    group=U,  # of the trips whose delays are one variable
    floor=F,  # the least charge on any arrival
    penalty=F,  # a conventional vehicle's extra time: 0 without a range limit, inf without a fallback
    ideal=F,  # no design gives it a lower time
    ceiling=F,  # times beyond this are not told apart
    weight=F,  # vehicle-hours for each unit of its time
)

STATE = record(
    labels=np.int64,  # this and the next three: how much of the search's array is in use
    settled=np.int64,
    queued=np.int64,
    tracked=np.int64,
    work=np.int64,  # comparisons of labels so far
    work_limit=np.int64,
    complete=np.bool_,  # the labels stand for every route of the design that could end within the limit
)


class PairSearch(NamedTuple):
    nodes: Records
    arcs: Records  # a row for each vehicle class; they differ only in the drains
    incoming: Ints  # arcs, by head
    members: Ints  # arcs, by project
    member_start: Ints  # where each project's arcs begin among those
    design: Bools
    labels: Records
    heap: Records
    settled: Ints  # the labels that the present attempt has put on their nodes' lists
    tracked: Ints  # the nodes that no label may visit twice
    state: Records
    vehicles: Records


@routine
def aim_at(search: PairSearch, destination: int) -> None:
    """Set each node's remaining time, by Dijkstra's method backwards over every arc that some design has."""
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
                arc = search.arcs[0, search.incoming[place]]
                via_arc = time + arc.time
                if via_arc < nodes[arc.tail].remaining:
                    nodes[arc.tail].remaining = via_arc
                    queued = push(search.heap, queued, via_arc, arc.tail)


@inline
def _weakly_dominates(one: Record, other: Record) -> bool:
    """Whether one label is as good as the other in all but its barred node. `&` spares the branches."""
    is_as_early = one.time <= other.time
    is_as_full = one.charge + SAME_CHARGE >= other.charge
    is_as_free = one.visits & ~other.visits == 0
    return is_as_early & is_as_full & is_as_free


@inline
def _goes_wherever(one: Record, other: Record) -> bool:
    """Whether one label may go on to every node that the other may."""
    return one.barred == NONE or one.barred == other.barred


@inline
def _is_dominated(search: PairSearch, label: Record) -> bool:
    """Whether, for each node that this label may go on to, a settled label as good may go there too.

    Two that are barred from different nodes are enough, since each may go where the other may not.
    """
    index = search.nodes[label.node].first_label
    barred_before = NONE  # of the last label that was as good
    compared = 0
    while index != NONE:
        other = search.labels[INDEX(index)]
        if _weakly_dominates(other, label):
            if _goes_wherever(other, label) or (barred_before != NONE and barred_before != other.barred):
                break
            barred_before = other.barred
        index = other.next_label
        compared += 1
    search.state[0].work += compared
    return index != NONE


@inline
def _extend(search: PairSearch, trip: Record, index: int, arc: Record, limit: float) -> None:
    """Queue the label's extension over the arc, unless that is not allowed, too slow or dominated."""
    state = search.state[0]
    vehicle = search.vehicles[trip.vehicle]
    label = search.labels[INDEX(index)]
    head = search.nodes[arc.head]
    time = label.time + arc.time
    drain = arc.built if search.design[arc.project] else arc.unbuilt
    if time + head.remaining >= limit or drain == np.inf:
        return
    if not (arc.stop or head.through or arc.head == trip.destination):
        return
    # The child is written to the first free record, which is only taken if it is queued.
    child = search.labels[INDEX(state.labels)]
    child.time = time
    child.node = arc.head
    child.parent = index
    child.barred = NONE
    child.visits = 0
    child.charge = np.inf if label.charge == np.inf else after_arc(vehicle, label.charge, drain)
    if runs_out(child.charge, trip.floor, arc.stop):
        return
    if arc.stop:
        if label.visits & STOPPED or child.charge <= label.charge:
            return
        child.barred = label.barred
        child.visits = label.visits | STOPPED
    elif vehicle.simple and child.charge < np.inf:
        if arc.head == trip.origin or arc.head == arc.tail:
            return
        if arc.head == label.barred or label.visits & head.bit:
            return
        if drain < 0.0 or label.barred != NONE:  # turning back cannot pay before the vehicle has charged
            child.barred = arc.tail
        child.visits = head.bit
        if label.visits:
            for place in range(state.tracked):
                tracked = search.nodes[search.tracked[place]]
                if time + tracked.remaining < limit:  # otherwise it is too late to return there anyway
                    child.visits |= label.visits & tracked.bit
    if _is_dominated(search, child):
        return
    state.work += LABEL_WORK
    if state.labels + 1 == len(search.labels):
        state.complete = False
        return
    key = time + head.remaining
    if vehicle.capacity < np.inf:  # where all times are zero, the fullest label goes first
        key -= 1e-16 * min(child.charge, vehicle.capacity)
    state.queued = push(search.heap, state.queued, key, state.labels)
    state.labels += 1


@routine
def _run(search: PairSearch, trip: Record, limit: float, project: Any) -> Any:
    """Extend the labels over the project's arcs, unless it is NONE, and then settle all that are queued.

    Returns the first label to arrive, or NONE.
    """
    state = search.state[0]
    labels = search.labels
    state.settled = 0
    if project != NONE:
        for place in range(search.member_start[project], search.member_start[project + 1]):
            arc = search.arcs[trip.vehicle, search.members[place]]
            index = np.int64(search.nodes[arc.tail].first_label)
            while index != NONE:
                _extend(search, trip, index, arc, limit)
                index = np.int64(labels[INDEX(index)].next_label)
    while state.queued and state.complete:
        _, item, state.queued = pop(search.heap, state.queued)
        label = labels[item]
        if label.node == trip.destination:
            return np.int64(item)
        if not _is_dominated(search, label):
            node = search.nodes[label.node]
            label.next_label = node.first_label
            node.first_label = item
            search.settled[state.settled] = item
            state.settled += 1
            for place in range(node.out_start, node.out_end):
                _extend(search, trip, np.int64(item), search.arcs[trip.vehicle, place], limit)
            if state.work >= state.work_limit:
                state.complete = False
    return NONE


@inline
def _repeated_node(search: PairSearch, last: Any) -> Any:
    """The first untracked node that the walk of the label ``last`` comes back to, or NONE."""
    repeated = np.int64(NONE)
    index = last
    while index != NONE:
        label = search.labels[index]
        node = search.nodes[label.node]
        if not label.visits & STOPPED:  # a stop is no second visit
            if node.seen and not node.bit:
                repeated = np.int64(label.node)
            node.seen = 1
        index = np.int64(label.parent)
    index = last
    while index != NONE:
        label = search.labels[index]
        search.nodes[label.node].seen = 0
        index = np.int64(label.parent)
    return repeated


@routine
def _track_cycle(search: PairSearch, trip: Record, last: Any, most: Any) -> bool:
    """Track a node that the label's walk repeats, unless ``most`` are tracked. Returns whether it did."""
    state = search.state[0]
    if not search.vehicles[trip.vehicle].simple or state.tracked >= most:
        return False
    repeated = _repeated_node(search, last)
    if repeated == NONE:
        return False
    search.nodes[repeated].bit = 1 << state.tracked
    search.tracked[state.tracked] = repeated
    state.tracked += 1
    return True


@inline
def stop_tracking(search: PairSearch) -> None:
    state = search.state[0]
    for place in range(state.tracked):
        search.nodes[search.tracked[place]].bit = 0
    state.tracked = 0


@inline
def _start(search: PairSearch, trip: Record, time: float, charge: float, limit: float) -> None:
    """Queue a label at the origin, unless it cannot arrive within the limit."""
    state = search.state[0]
    key = time + search.nodes[trip.origin].remaining
    if key < limit:
        label = search.labels[state.labels]
        label.time = time
        label.charge = charge
        label.visits = 0
        label.node = trip.origin
        label.parent = NONE
        label.barred = NONE
        state.queued = push(search.heap, state.queued, key, state.labels)
        state.labels += 1


@routine
def search_afresh(search: PairSearch, trip: Record, limit: float) -> float:
    """The trip's fastest time under the search's design, inf if that is not below the limit, or GAVE_UP.

    Only after inf can projects be added.
    """
    state = search.state[0]
    while True:
        for node in search.nodes:
            node.first_label = NONE
        state.labels = 0
        state.queued = 0
        state.complete = True
        _start(search, trip, 0.0, search.vehicles[trip.vehicle].initial_charge, limit)
        _start(search, trip, trip.penalty, np.inf, limit)  # a conventional vehicle
        last = _run(search, trip, limit, np.int64(NONE))
        if last == NONE:
            return np.inf if state.complete else GAVE_UP
        state.complete = False
        if not _track_cycle(search, trip, last, np.int64(MOST_TRACKED)):
            return search.labels[last].time


@inline
def _drop_dominated(search: PairSearch) -> None:
    """Take the labels that the last attempt's labels dominate off their nodes' lists."""
    for place in range(search.state[0].settled):
        before = search.settled[place]
        label = search.labels[before]
        while search.labels[before].next_label != NONE:
            index = search.labels[before].next_label
            older = search.labels[INDEX(index)]
            if _weakly_dominates(label, older) and _goes_wherever(label, older):
                search.labels[before].next_label = older.next_label
            else:
                before = INDEX(index)


@inline
def _unsettle(search: PairSearch) -> None:
    """Take the last attempt's labels off their nodes' lists, at whose fronts they are."""
    for place in range(search.state[0].settled - 1, -1, -1):
        label = search.labels[search.settled[place]]
        search.nodes[label.node].first_label = label.next_label


@routine
def add_if_no_route(search: PairSearch, trip: Record, limit: float, project: int, most_tracked: int) -> float:
    """Add the project to the search's design and return inf, unless it opens a route below the limit.

    Then the project is refused, and the result is that route's time, or GAVE_UP. Once ``most_tracked`` nodes
    are tracked, a walk is taken for a route.
    """
    state = search.state[0]
    while state.complete:
        labels_before = state.labels
        state.queued = 0
        search.design[project] = True
        last = _run(search, trip, limit, project)
        if last == NONE and state.complete:
            _drop_dominated(search)
            return np.inf
        _unsettle(search)
        search.design[project] = False
        state.labels = labels_before
        state.complete = state.work < state.work_limit
        if last == NONE:
            break
        if not _track_cycle(search, trip, last, most_tracked):
            return search.labels[last].time
        search_afresh(search, trip, limit)
    return GAVE_UP
