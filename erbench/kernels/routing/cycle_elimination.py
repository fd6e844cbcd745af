"""Visit tracking, which turns a search for walks into an exact search for simple routes.

When a best walk repeats a node, the nodes on that cycle are told to remember it, and the search runs again
(decremental state-space relaxation, with the local memory of ng-routes). Labels forget a visit once they
leave those nodes, so few become incomparable. Every simple route survives, so a best walk that repeats
nothing is the best simple route.
"""

import numpy as np

from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import EVERYWHERE, Labels, Network, Tree
from erbench.kernels.records import INDEX, NONE, Record, Records

MOST_HOLDERS = 12  # a node that so many must remember is a bottleneck, and is then remembered everywhere


@inline
def _mask(bit: int) -> np.uint64:
    return np.uint64(1) << np.uint64(bit & 63)


@inline
def _holders(space: Labels, reminder: Record) -> range:
    node = np.int64(reminder.node)
    return range(len(space.marks)) if node == EVERYWHERE else range(node, node + 1)


@inline
def start_tracking(network: Network, tree: Tree, space: Labels, reminders: Records) -> int:
    """Set up the reminders, and return the words in a visit set. That may be more than there is room for."""
    bits = 0
    for reminder in reminders:
        mark = space.marks[reminder.tracked]
        if mark.bit == NONE:
            mark.bit = bits
            bits += 1
        if mark.bit >> 6 < space.remembered.shape[1]:
            # From further on than this, a label could not come back within the tracked node's slack.
            furthest = tree.time[reminder.tracked] * (1 + 1e-9) + mark.slack if network.bars_turns else np.inf
            for node in _holders(space, reminder):
                if not tree.time[node] > furthest:
                    space.remembered[node, mark.bit >> 6] |= _mask(mark.bit)
    return (bits + 63) >> 6


@inline
def stop_tracking(space: Labels, reminders: Records) -> None:
    for reminder in reminders:
        space.marks[reminder.tracked].bit = NONE
        for node in _holders(space, reminder):
            for word in range(space.remembered.shape[1]):
                space.remembered[node, word] = 0


@inline
def has_visited(space: Labels, label: int, node: int) -> bool:
    bit = space.marks[node].bit
    return bit != NONE and space.visits[label, INDEX(bit >> 6)] & _mask(bit) != 0


@inline
def inherit_visits(space: Labels, parent: int, child: int, words: int) -> None:
    """The child remembers its parent's visits and its parent's node, as far as its own node asks it to."""
    bit = space.marks[space.labels[parent].node].bit
    for word in range(words):
        visits = space.visits[parent, word] | (_mask(bit) if bit >> 6 == word else np.uint64(0))
        space.visits[child, word] = visits & space.remembered[space.labels[child].node, word]


@inline
def visits_within(space: Labels, label: int, other: int, words: int) -> bool:
    extra = np.uint64(0)
    for word in range(words):
        extra |= space.visits[label, word] & ~space.visits[other, word]
    return bool(extra == 0)


@inline
def _remind(node: int, tracked: int, reminders: Records, count: int) -> int:
    holders = 0
    for reminder in reminders[:count]:
        if reminder.tracked == tracked:
            if reminder.node == node or reminder.node == EVERYWHERE:
                return count
            holders += 1
    if holders >= MOST_HOLDERS:
        node = EVERYWHERE
    if count < len(reminders):
        reminders[count].node, reminders[count].tracked = node, tracked
    return count + 1


@inline
def _clear_places(space: Labels, label: int) -> None:
    while label != NONE:
        space.marks[space.labels[label].node].place = NONE
        label = space.labels[label].parent


@routine
def forbid_cycles(space: Labels, last: int, reminders: Records, count: int) -> tuple[bool, int]:
    """Add reminders against the cycles of the walk that ends in a label.

    Returns whether it has any, and the new number of reminders, which may be more than there is room for.
    """
    labels, marks, cyclic = space.labels, space.marks, False
    label = last
    while label != NONE:
        node = labels[label].node
        if marks[node].place != NONE:
            cyclic = True
            between = labels[marks[node].place].parent
            while between != label:
                count = _remind(labels[between].node, node, reminders, count)
                between = labels[between].parent
        marks[node].place = label
        label = labels[label].parent
    _clear_places(space, last)
    return cyclic, count


@inline
def _is_tracked(node: int, reminders: Records) -> bool:
    tracked = False
    for reminder in reminders:
        tracked |= reminder.tracked == node
    return tracked


@routine
def forbid_one_repeat(
    network: Network, space: Labels, last: int, reminders: Records, count: int
) -> tuple[bool, int]:
    """Like ``forbid_cycles``, but it tracks just one repeated node, if it can the end of a charging link.

    A cycle is driven for its charge, so that node rules out many cycles at once. In a mesh of short links,
    each further node that is tracked can double the labels.
    """
    labels, marks = space.labels, space.marks
    label, chosen, highest, dealt_with = last, NONE, -1.0, False
    while label != NONE:
        node, later = labels[label].node, marks[labels[label].node].place
        if later != NONE:
            dealt_with |= _is_tracked(node, reminders[:count])  # just now, for another destination
            first, second = -network.drain[labels[label].link], -network.drain[labels[later].link]
            # A link that charges on both visits counts far more than one that does so once.
            merit = max(first, 0.0) + max(second, 0.0) + 1e3 * max(min(first, second), 0.0)
            if merit > highest:
                chosen, highest = node, merit
        marks[node].place = label
        label = labels[label].parent
    _clear_places(space, last)
    if chosen == NONE or dealt_with:
        return chosen != NONE, count
    if count < len(reminders):
        reminders[count].node, reminders[count].tracked = EVERYWHERE, chosen
    return True, count + 1


@routine
def is_circling(space: Labels, last: int) -> bool:
    """Whether a label's walk has been at its last node twice before."""
    labels, earlier = space.labels, 0
    label = labels[last].parent
    while label != NONE and earlier < 2:
        earlier += labels[label].node == labels[last].node
        label = labels[label].parent
    return earlier == 2
