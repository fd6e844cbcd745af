"""Tracking of visits, which turns a search for walks into an exact search for simple routes.

This is decremental state-space relaxation on ng-routes. Each node has an ng-set: the nodes whose visits a
label remembers on arriving there. A label may not go on to a node that it remembers. The sets begin empty.
When a best walk repeats a node, that node is added to the ng-sets along the cycle, and the search runs again.
Labels forget a visit once they leave those nodes, so most can still dominate each other. No simple route is
ever ruled out, so a best walk that repeats nothing is the best simple route.
"""

import numpy as np

from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import EVERYWHERE, Labels, Network
from erbench.kernels.records import INDEX, NONE, Record, Records

MOST_HOLDERS = 12  # a node that is in so many ng-sets is a bottleneck, and is then put in all of them


@inline
def _word(bit: int) -> int:
    """Which word of a bit set has this bit. For NONE it is NONE."""
    return bit >> 6


@inline
def _mask(bit: int) -> np.uint64:
    return np.uint64(1) << np.uint64(bit & 63)


@inline
def _holders(space: Labels, entry: Record) -> range:
    """The nodes whose ng-sets an entry adds to."""
    node = np.int64(entry.node)
    return range(len(space.marks)) if node == EVERYWHERE else range(node, node + 1)


@inline
def start_tracking(network: Network, space: Labels, ng_entries: Records) -> int:
    """Fill in the ng-sets, and return the words in a bit set. That may be more than there is room for."""
    marks = space.marks
    bits = 0
    for entry in ng_entries:
        if marks[entry.tracked].bit == NONE:
            marks[entry.tracked].bit = bits
            bits += 1
    words = (bits + 63) // 64
    if words > space.ng_sets.shape[1]:
        return words
    for word in range(words):
        for node in range(len(marks)):
            space.ng_sets[node, word] = 0
    for entry in ng_entries:
        mark = marks[entry.tracked]
        furthest = np.inf
        if network.cycle_rules.tracks_globally:
            # From further on than this, a label could not come back within the tracked node's slack.
            furthest = mark.earliest * (1 + 1e-9) + mark.slack
        for node in _holders(space, entry):
            if not marks[node].earliest > furthest:
                space.ng_sets[node, _word(mark.bit)] |= _mask(mark.bit)
    return words


@inline
def has_visited(space: Labels, label: int, node: int) -> bool:
    bit = space.marks[node].bit
    return bit != NONE and space.visits[label, INDEX(_word(bit))] & _mask(bit) != 0


@inline
def inherit_visits(space: Labels, parent: int, child: int, words: int) -> None:
    """The child remembers its parent's visits and its parent's node, as far as they are in its ng-set."""
    bit = space.marks[space.labels[parent].node].bit
    for word in range(words):
        visits = space.visits[parent, word]
        if _word(bit) == word:
            visits |= _mask(bit)
        space.visits[child, word] = visits & space.ng_sets[space.labels[child].node, word]


@inline
def visits_within(space: Labels, label: int, other: int, words: int) -> bool:
    """Whether the other label remembers every visit that this one does."""
    extra = np.uint64(0)
    for word in range(words):
        extra |= space.visits[label, word] & ~space.visits[other, word]
    return bool(extra == 0)


@inline
def _add_to_ng_set(node: int, tracked: int, ng_entries: Records, count: int) -> int:
    """Returns the new number of entries, which may be more than there is room for."""
    holders = 0
    for entry in ng_entries[:count]:
        if entry.tracked == tracked:
            if entry.node == node or entry.node == EVERYWHERE:
                return count
            holders += 1
    if holders >= MOST_HOLDERS:
        node = EVERYWHERE
    if count < len(ng_entries):
        ng_entries[count].node = node
        ng_entries[count].tracked = tracked
    return count + 1


@inline
def _clear_places(space: Labels, label: int) -> None:
    while label != NONE:
        space.marks[space.labels[label].node].place = NONE
        label = space.labels[label].parent


@routine
def _forbid_each_cycle(space: Labels, last: int, ng_entries: Records, count: int) -> tuple[bool, int]:
    """Add each repeated node to the ng-sets of the nodes between its visits."""
    labels = space.labels
    marks = space.marks
    cyclic = False
    label = last
    while label != NONE:
        node = labels[label].node
        if marks[node].place != NONE:
            cyclic = True
            between = labels[marks[node].place].parent
            while between != label:
                count = _add_to_ng_set(labels[between].node, node, ng_entries, count)
                between = labels[between].parent
        marks[node].place = label
        label = labels[label].parent
    _clear_places(space, last)
    return cyclic, count


@inline
def _is_tracked(node: int, ng_entries: Records) -> bool:
    for entry in ng_entries:  # noqa: SIM110 (Numba compiles no generators here)
        if entry.tracked == node:
            return True
    return False


@inline
def _merit(network: Network, link: int, later_link: int) -> float:
    """Of tracking a node that a walk enters over both links. Charging on both counts far more than on one."""
    first_gain = max(-network.drain[link], 0.0)
    second_gain = max(-network.drain[later_link], 0.0)
    return first_gain + second_gain + 1e3 * min(first_gain, second_gain)


@routine
def _forbid_one_repeat(
    network: Network, space: Labels, last: int, ng_entries: Records, count: int
) -> tuple[bool, int]:
    """Add just one repeated node to all the ng-sets: if possible, the end of a charging link.

    A cycle is driven for its charge, so that node rules out many cycles at once. In a mesh of short links,
    each further node that is tracked can double the labels.
    """
    labels = space.labels
    marks = space.marks
    label = last
    chosen = NONE
    highest = -1.0
    dealt_with = False
    while label != NONE:
        node = labels[label].node
        later = marks[labels[label].node].place
        if later != NONE:
            if _is_tracked(node, ng_entries[:count]):  # since this search, for another destination's walk
                dealt_with = True
            merit = _merit(network, labels[label].link, labels[later].link)
            if merit > highest:
                chosen = node
                highest = merit
        marks[node].place = label
        label = labels[label].parent
    _clear_places(space, last)
    if chosen == NONE or dealt_with:
        return chosen != NONE, count
    if count < len(ng_entries):
        ng_entries[count].node = EVERYWHERE
        ng_entries[count].tracked = chosen
    return True, count + 1


@inline
def forbid_cycles(
    network: Network, space: Labels, last: int, ng_entries: Records, count: int
) -> tuple[bool, int]:
    """Add to a source's ``count`` entries, so that the walk which ends in label ``last`` is not found again.

    Returns whether it has a cycle, and the new number of entries, which may be more than there is room for.
    """
    if network.cycle_rules.tracks_globally:
        return _forbid_one_repeat(network, space, last, ng_entries, count)
    return _forbid_each_cycle(space, last, ng_entries, count)


@routine
def is_circling(space: Labels, last: int) -> bool:
    """Whether a label's walk has been at its last node twice before."""
    labels = space.labels
    earlier = 0
    label = labels[last].parent
    while label != NONE and earlier < 2:
        if labels[label].node == labels[last].node:
            earlier += 1
        label = labels[label].parent
    return earlier == 2
