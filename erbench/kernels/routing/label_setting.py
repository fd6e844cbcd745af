"""Label setting on (time, charge), for the destinations whose fastest path is not usable.

A label's time is kept as its delay: how far it is behind the fastest path to its node. Delay never falls
along a route, so labels can be settled in its order, and a known route limits the delay worth exploring.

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
ANYWHERE = -2


@routine
def spread_slack(network: Network, time: Floats, tree: Tree, space: Labels, queued: int) -> None:
    """From the destinations in the tree's heap, work out the delay with which each node can still help."""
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

    All labels to come are later than those listed, so one that the new label outdoes but for time can go.
    """
    labels, own = space.labels, space.labels[label]
    mark, compared = space.marks[own.node], 0
    before, index = np.int64(NONE), np.int64(mark.settled)
    while index != NONE and labels[index].charge > own.charge:
        before, index = index, labels[index].rival
    if before == NONE:
        mark.settled = label
    else:
        labels[before].rival = label
    kept = np.int64(label)
    while index != NONE and labels[index].charge > mark.free_charge:
        compared += 1
        as_free = own.barred == NONE or own.barred == labels[index].barred
        if not (as_free and visits_within(space, label, index, words)):
            labels[kept].rival, kept = index, index
        index = labels[index].rival
    labels[kept].rival = NONE
    return compared


@inline
def _settle(space: Labels, label: int, words: int) -> int:
    """Returns the comparisons made."""
    own = space.labels[label]
    mark, charge = space.marks[own.node], own.charge + SAME_CHARGE
    # A label with no visits to remember, like the first, dominates by charge alone and needs no list.
    if not visits_within(space, label, 0, words):
        return _enlist(space, label, words)
    elif own.barred == NONE or charge <= mark.barred_charge:
        mark.free_charge = charge
    else:
        if own.barred != mark.barred:  # two labels with different bars go everywhere between them
            mark.free_charge = max(mark.free_charge, mark.barred_charge)
        mark.barred_charge, mark.barred = charge, own.barred
    return 0


@inline
def _ways_on(space: Labels, label: int, words: int) -> tuple[Any, int]:
    """Where a label can go that no earlier and fuller one could: ANYWHERE, one node, or NONE.

    Also returns the comparisons made.
    """
    labels = space.labels
    mark, charge, barred = space.marks[labels[label].node], labels[label].charge, labels[label].barred
    only = np.int64(mark.barred if charge <= mark.barred_charge else ANYWHERE)
    if charge <= mark.free_charge or only == barred:
        return NONE, 1
    index, compared = mark.settled, 1
    while index != NONE and labels[INDEX(index)].charge + SAME_CHARGE >= charge:
        compared += 1
        rival = labels[INDEX(index)]
        if visits_within(space, INDEX(index), label, words):
            if rival.barred == NONE or rival.barred == barred or (only != ANYWHERE and only != rival.barred):
                return NONE, compared
            only = rival.barred
        index = rival.rival
    return only, compared


@inline
def _start(network: Network, origin: int, space: Labels, words: int) -> None:
    for mark in space.marks:
        mark.free_charge, mark.settled, mark.arrival = -np.inf, NONE, NONE
        mark.barred_charge = -np.inf
    first = space.labels[0]
    first.node, first.charge, first.parent, first.barred = origin, network.battery.initial_charge, NONE, NONE
    for word in range(words):
        space.visits[0, word] = 0


@inline
def _leave(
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
    """Extend a label over each link. Gives the counts of labels (NONE if out of room) and of those queued."""
    labels, marks = space.labels, space.marks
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
        child.node, child.link, child.stop, child.parent, child.charge = head, link, stop, label, level
        charged = network.drain[link] < 0.0 or labels[label].barred != NONE
        child.barred = np.int64(node) if network.bars_turns and charged else NONE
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
    labels, marks = space.labels, space.marks
    _start(network, source.origin, space, words)
    count, work, next_look = 1, 0, 2 * len(network.tail)
    queued = push(space.heap, 0, 0.0, 0)
    while queued and wanted:
        delay, label, queued = pop(space.heap, queued)
        only, compared = _ways_on(space, label, words)
        work += compared + LABEL_WORK
        if work + LABEL_WORK * queued > limit:
            return UNDECIDED, limit + 1, NONE
        if only == NONE:
            continue
        work += _settle(space, label, words)
        node, charge = labels[label].node, labels[label].charge
        if marks[node].wanted and marks[node].arrival == NONE:
            marks[node].arrival = label
            wanted -= 1
        if network.simple and count >= next_look:
            next_look = count + 64
            if is_circling(space, np.int64(label)):
                return DONE, work, np.int64(label)
        if label and not network.nodes[node].through:
            continue
        count, queued = _leave(
            network, time, tree, source, space, label, only, NONE, delay, charge, words, count, queued
        )
        # A stop belongs to the step that leaves its node. So a visit has one at most, and all the labels at
        # a node are arrivals, which can be compared.
        for stop in range(network.nodes[node].stop_start, network.nodes[node].stop_end):
            filled, later = after_arc(network.battery, charge, network.drain[stop]), delay + time[stop]
            if filled > charge and count != NONE:
                count, queued = _leave(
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
