"""Label setting on (time, charge), for the destinations whose fastest path is not usable.

A label's time is kept as its delay: how far it is behind the fastest path to its node. Delay never falls
along a route, so labels can be settled in its order, and a known route limits the delay worth exploring.

A label dominates a later one at its node if it has as much charge, remembers no visit that the other does
not, and may go wherever the other may.

The commonest cycle turns back to drive a charging link again. A label that has charged can be barred from
turning back (2-cycle elimination), which leaves few cycles to be found and tracked one by one.
"""

from typing import Any

import numpy as np

from erbench.arrays import Floats
from erbench.kernels.battery import after_arc
from erbench.kernels.heap import pop, push
from erbench.kernels.jit import inline
from erbench.kernels.layout import DONE, NEEDS_LABELS, PAUSED, UNDECIDED, Labels, Network
from erbench.kernels.records import INDEX, NONE, Record
from erbench.kernels.routing.cycle_elimination import (
    has_visited,
    inherit_visits,
    is_circling,
    visits_within,
)

LABEL_WORK = 20  # a new label counts as this many comparisons, so that the work limit also limits memory
SAME_CHARGE = 1e-12  # a cycle must not look like a gain through rounding
ANYWHERE = -2  # in place of the one node to which a label may go on


@inline
def _enlist(space: Labels, label: int, words: int) -> int:
    """Put a label in its node's list, which is by falling charge. Returns the comparisons made.

    The list serves to dominate labels to come, which are later than all in it. So a listed label is dropped
    if the new one dominates it in all but time.
    """
    labels = space.labels
    own = space.labels[label]
    mark = space.marks[own.node]
    compared = 0
    before = np.int64(NONE)
    index = np.int64(mark.settled)
    while index != NONE and labels[index].charge > own.charge:
        before = index
        index = labels[index].next
    if before == NONE:
        mark.settled = label
    else:
        labels[before].next = label
    kept = np.int64(label)
    while index != NONE and labels[index].charge > mark.free_charge:
        compared += 1
        goes_as_far = own.barred == NONE or own.barred == labels[index].barred
        if not (goes_as_far and visits_within(space, label, index, words)):
            labels[kept].next = index
            kept = index
        index = labels[index].next
    labels[kept].next = NONE
    return compared


@inline
def _settle(space: Labels, label: int, words: int) -> int:
    """Record a label at its node, so that it dominates later ones. Returns the comparisons made."""
    own = space.labels[label]
    mark = space.marks[own.node]
    charge = own.charge + SAME_CHARGE
    if not visits_within(space, label, 0, words):  # label 0, at the origin, remembers none
        return _enlist(space, label, words)
    # A label that remembers no visits dominates by its charge and its bar alone, and needs no list.
    if own.barred == NONE or charge <= mark.barred_charge:
        mark.free_charge = charge
    else:
        # Where one of two labels is barred, the other may go. Together they dominate up to the lower charge.
        if own.barred != mark.barred:
            mark.free_charge = max(mark.free_charge, mark.barred_charge)
        mark.barred_charge = charge
        mark.barred = own.barred
    return 0


@inline
def _undominated_moves(space: Labels, label: int, words: int) -> tuple[Any, int]:
    """The dominance test. Returns where the label is worth extending to: ANYWHERE, one node, or NONE.

    A label that dominates it but is barred from some node leaves it just that node. Also returns the
    comparisons made.
    """
    labels = space.labels
    mark = space.marks[labels[label].node]
    charge = labels[label].charge
    barred = labels[label].barred
    only = np.int64(mark.barred if charge <= mark.barred_charge else ANYWHERE)
    if charge <= mark.free_charge or only == barred:
        return NONE, 1
    index = mark.settled
    compared = 1
    while index != NONE and labels[INDEX(index)].charge + SAME_CHARGE >= charge:
        compared += 1
        rival = labels[INDEX(index)]
        if visits_within(space, INDEX(index), label, words):
            if rival.barred == NONE or rival.barred == barred or (only != ANYWHERE and only != rival.barred):
                return NONE, compared
            only = rival.barred
        index = rival.next
    return only, compared


@inline
def clear_mark(mark: Record) -> None:
    mark.free_charge = -np.inf
    mark.barred_charge = -np.inf
    mark.settled = NONE
    mark.arrival = NONE
    mark.bit = NONE
    mark.wanted = False


@inline
def start_labels(network: Network, source: Record, space: Labels, cursor: Record) -> None:
    """Queue the label at the origin. The marks must be ready."""
    first = space.labels[0]
    first.node = source.origin
    first.charge = network.battery.initial_charge
    first.parent = NONE
    first.next = NONE
    first.barred = NONE
    for word in range(cursor.words):
        space.visits[0, word] = 0
    cursor.labels = 1
    cursor.queued = 0
    cursor.delay = 0.0
    cursor.ready = 0
    cursor.wanted = source.wanted
    cursor.circling = NONE
    cursor.next_circling_check = 2 * len(network.tail)
    cursor.until_pause -= len(space.marks)


@inline
def _queue(space: Labels, cursor: Record, label: int, delay: float) -> None:
    """A label that follows a fastest path has its parent's delay, and so its turn has come already."""
    if delay == cursor.delay:
        space.labels[label].next = cursor.ready
        cursor.ready = label
    else:
        cursor.queued = push(space.heap, cursor.queued, delay, label)


@inline
def _take_next(space: Labels, cursor: Record) -> int:
    """The label with the least delay, which is then the cursor's."""
    if cursor.ready == NONE:
        cursor.delay, label, cursor.queued = pop(space.heap, cursor.queued)
    else:
        label = INDEX(cursor.ready)
        cursor.ready = space.labels[label].next
    return label


@inline
def _extend(
    network: Network,
    time: Floats,
    source: Record,
    space: Labels,
    cursor: Record,
    label: int,
    only: int,
    stop: int,
    delay: float,
    charge: float,
) -> None:
    """Extend a label over each link, or just to the node ``only``, with this delay and charge."""
    labels = space.labels
    marks = space.marks
    node = labels[label].node
    barred = labels[label].barred
    for link in range(network.nodes[node].out_start, network.nodes[node].out_end):
        head = network.head[link]
        level = after_arc(network.battery, charge, network.drain[link])
        later = delay + max(0.0, marks[node].earliest + time[link] - marks[head].earliest)
        # For speed, these tests share one branch.
        is_useful = (later < marks[head].slack) & (level >= source.floor) & (level > marks[head].free_charge)
        is_allowed = (head != barred) & ((only == ANYWHERE) | (head == only))
        if not is_useful & is_allowed:
            continue
        if network.simple and (head == source.origin or head == node or has_visited(space, label, head)):
            continue
        number = INDEX(cursor.labels)
        child = labels[number]
        child.node = head
        child.link = link
        child.stop = stop
        child.parent = label
        child.charge = level
        charged = network.drain[link] < 0.0 or barred != NONE
        child.barred = np.int64(node) if network.cycle_rules.bars_turns and charged else NONE
        inherit_visits(space, label, number, cursor.words)
        cursor.labels += 1
        _queue(space, cursor, number, later)


@inline
def _spend(cursor: Record, work: int) -> None:
    cursor.source_work += work
    cursor.until_pause -= work


@inline
def set_labels(
    network: Network, time: Floats, source: Record, space: Labels, cursor: Record, limit: int
) -> int:
    """Go on until a label has arrived at each wanted node that can be reached in time.

    A search for simple routes gives up if walks are circling: a cycle that gains little charge would be
    driven thousands of times. The cursor then has the label that showed it.
    """
    labels = space.labels
    while (cursor.queued or cursor.ready != NONE) and cursor.wanted and cursor.circling == NONE:
        if cursor.until_pause <= 0:
            return PAUSED
        if cursor.labels + network.most_moves > len(labels):
            return NEEDS_LABELS
        label = _take_next(space, cursor)
        only, compared = _undominated_moves(space, label, cursor.words)
        _spend(cursor, compared + LABEL_WORK)
        if cursor.source_work + LABEL_WORK * cursor.queued > limit:
            return UNDECIDED
        if only == NONE:
            continue
        _spend(cursor, _settle(space, label, cursor.words))
        node = labels[label].node
        charge = labels[label].charge
        mark = space.marks[node]
        if mark.wanted and mark.arrival == NONE:
            mark.arrival = label
            cursor.wanted -= 1
        if network.simple and cursor.labels >= cursor.next_circling_check:
            cursor.next_circling_check = cursor.labels + 64
            if is_circling(space, np.int64(label)):
                cursor.circling = label
        if label != 0 and network.nodes[node].dead_end:
            mark.slack = 0.0  # later labels have nothing to do here
            continue
        _extend(network, time, source, space, cursor, label, only, NONE, cursor.delay, charge)
        # A stop belongs to the step that leaves its node. So a visit has one at most, and all the labels at
        # a node are arrivals, which can be compared.
        for stop in range(network.nodes[node].stop_start, network.nodes[node].stop_end):
            filled = after_arc(network.battery, charge, network.drain[stop])
            if filled > charge:
                later = cursor.delay + time[stop]
                _extend(network, time, source, space, cursor, label, only, np.int64(stop), later, filled)
    return DONE
