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
from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import DONE, NEEDS_LABELS, UNDECIDED, Labels, Network, Tree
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


@routine
def spread_slack(network: Network, time: Floats, tree: Tree, space: Labels, queued: int) -> None:
    """Work out each node's slack, by Dijkstra's method backwards from the destinations in the tree's heap."""
    marks = space.marks
    while queued:
        key, node, queued = pop(tree.heap, queued)
        if -key < marks[node].slack:
            continue
        for link in network.incoming[network.nodes[node].in_start : network.nodes[node].in_end]:
            tail = network.tail[link]
            slack = -key - max(0.0, tree.time[tail] + time[link] - tree.time[node])
            if slack > marks[tail].slack and network.nodes[tail].through:
                marks[tail].slack = slack
                queued = push(tree.heap, queued, -slack, tail)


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
        index = labels[index].next_settled
    if before == NONE:
        mark.settled = label
    else:
        labels[before].next_settled = label
    kept = np.int64(label)
    while index != NONE and labels[index].charge > mark.free_charge:
        compared += 1
        goes_as_far = own.barred == NONE or own.barred == labels[index].barred
        if not (goes_as_far and visits_within(space, label, index, words)):
            labels[kept].next_settled = index
            kept = index
        index = labels[index].next_settled
    labels[kept].next_settled = NONE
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
        index = rival.next_settled
    return only, compared


@inline
def _start(network: Network, origin: int, space: Labels, words: int) -> None:
    for mark in space.marks:
        mark.free_charge = -np.inf
        mark.settled = NONE
        mark.arrival = NONE
        mark.barred_charge = -np.inf
    first = space.labels[0]
    first.node = origin
    first.charge = network.battery.initial_charge
    first.parent = NONE
    first.barred = NONE
    for word in range(words):
        space.visits[0, word] = 0


@inline
def _extend(
    network: Network,
    time: Floats,
    tree: Tree,
    source: Record,
    space: Labels,
    label: int,
    only: int,
    stop: int,
    delay: float,
    charge: float,
    words: int,
    count: int,
    queued: int,
) -> tuple[int, int]:
    """Extend a label over each link, or just to the node ``only``, with its delay and charge after ``stop``.

    Returns the new number of labels, or NONE if out of room, and the new size of the heap.
    """
    labels = space.labels
    marks = space.marks
    node = labels[label].node
    for link in range(network.nodes[node].out_start, network.nodes[node].out_end):
        head = network.head[link]
        level = after_arc(network.battery, charge, network.drain[link])
        later = delay + max(0.0, tree.time[node] + time[link] - tree.time[head])
        if later >= marks[head].slack or level < source.floor or level <= marks[head].free_charge:
            continue
        if head == labels[label].barred or (only != ANYWHERE and head != only):
            continue
        if network.simple and (head == source.origin or head == node or has_visited(space, label, head)):
            continue
        if count == len(labels):
            return NONE, queued
        child = labels[INDEX(count)]
        child.node = head
        child.link = link
        child.stop = stop
        child.parent = label
        child.charge = level
        charged = network.drain[link] < 0.0 or labels[label].barred != NONE
        child.barred = np.int64(node) if network.cycle_rules.bars_turns and charged else NONE
        inherit_visits(space, label, INDEX(count), words)
        queued = push(space.heap, queued, later, count)
        count += 1
    return count, queued


@routine
def set_labels(
    network: Network,
    time: Floats,
    tree: Tree,
    source: Record,
    space: Labels,
    wanted: int,
    words: int,
    limit: int,
) -> tuple[int, int, int | np.int64]:
    """Find the first label to arrive at each wanted node.

    Returns the outcome, the work done, and NONE or the label at which a search for simple routes gave up
    because walks were circling: a cycle that gains little charge would be driven thousands of times.
    """
    labels = space.labels
    marks = space.marks
    _start(network, source.origin, space, words)
    count = 1
    work = 0
    next_circling_check = 2 * len(network.tail)
    queued = push(space.heap, 0, 0.0, 0)
    while queued and wanted:
        delay, label, queued = pop(space.heap, queued)
        only, compared = _undominated_moves(space, label, words)
        work += compared + LABEL_WORK
        if work + LABEL_WORK * queued > limit:
            return UNDECIDED, limit + 1, NONE
        if only == NONE:
            continue
        work += _settle(space, label, words)
        node = labels[label].node
        charge = labels[label].charge
        if marks[node].wanted and marks[node].arrival == NONE:
            marks[node].arrival = label
            wanted -= 1
        if network.simple and count >= next_circling_check:
            next_circling_check = count + 64
            if is_circling(space, np.int64(label)):
                return DONE, work, np.int64(label)
        if label != 0 and not network.nodes[node].through:
            continue
        count, queued = _extend(
            network, time, tree, source, space, label, only, NONE, delay, charge, words, count, queued
        )
        # A stop belongs to the step that leaves its node. So a visit has one at most, and all the labels at
        # a node are arrivals, which can be compared.
        for stop in range(network.nodes[node].stop_start, network.nodes[node].stop_end):
            filled = after_arc(network.battery, charge, network.drain[stop])
            later = delay + time[stop]
            if filled > charge and count != NONE:
                count, queued = _extend(
                    network,
                    time,
                    tree,
                    source,
                    space,
                    label,
                    only,
                    np.int64(stop),
                    later,
                    filled,
                    words,
                    count,
                    queued,
                )
        if count == NONE:
            return NEEDS_LABELS, work, NONE
    return DONE, work, NONE
