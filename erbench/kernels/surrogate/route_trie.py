"""Known routes in a prefix tree, which tells the gain of a design at fixed link times with no route search.

Each node is one arc further along than its parent, and holds the charge there under the present design.
Building or dropping a project revisits only the nodes whose charge changes.
"""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.layout import NONE, F, Records, S, record

# The charge is -inf where the route has run out. `same_project` and `same_pair` chain nodes into lists.
# A route ends at a node that has a pair, and saves that pair `saving` vehicle-hours while it is usable.
TRIE_NODE = record(
    charge=F, floor=F, saving=F, arc=S, parent=S, child=S, sibling=S, same_project=S, pair=S, same_pair=S
)
TRIE_PAIR = record(saving=F, root=S, last=S)
TRIE_PROJECT = record(cost=F, worth=F, last=S)  # worth: the savings on the routes over it, for its cost
TRIE_STATE = record(nodes=np.int64, gain=F, cost=F)


class Trie(NamedTuple):
    nodes: Records
    pairs: Records
    projects: Records
    supplies: Records  # per arc of the instance
    design: Bools
    state: Records
    first_stop: int
    battery: float


@inline
def _charge_at(trie: Trie, index: int) -> float:
    node = trie.nodes[index]
    before, supply = trie.nodes[node.parent].charge, trie.supplies[node.arc]
    if before == -np.inf:
        return before
    built = supply.project >= 0 and trie.design[supply.project]
    charge = min(trie.battery, before - (supply.built if built else supply.unbuilt))
    return charge if charge >= node.floor or node.arc >= trie.first_stop else -np.inf


@inline
def _note_route(trie: Trie, index: int) -> None:
    """A route has become usable or unusable. Its pair gains what the best of its usable routes saves."""
    node = trie.nodes[index]
    pair = trie.pairs[node.pair]
    saving = max(pair.saving, node.saving)
    if node.charge == -np.inf:
        if node.saving < pair.saving:
            return
        saving, other = 0.0, pair.last
        while other != NONE:
            if trie.nodes[other].charge > -np.inf:
                saving = max(saving, trie.nodes[other].saving)
            other = trie.nodes[other].same_pair
    trie.state[0].gain += saving - pair.saving
    pair.saving = saving


@inline
def _propagate(trie: Trie, top: int) -> None:
    nodes, index = trie.nodes, top
    while True:
        node, charge = nodes[index], _charge_at(trie, index)
        if charge != node.charge:
            switched = min(charge, node.charge) == -np.inf
            node.charge = charge
            if switched and node.pair != NONE:
                _note_route(trie, index)
            if node.child != NONE:
                index = node.child
                continue
        while index != top and nodes[index].sibling == NONE:
            index = nodes[index].parent
        if index == top:
            return
        index = nodes[index].sibling


@routine
def flip(trie: Trie, project: int) -> None:
    trie.design[project] = not trie.design[project]
    trie.state[0].cost += trie.projects[project].cost * (1 if trie.design[project] else -1)
    index = np.int64(trie.projects[project].last)
    while index != NONE:
        _propagate(trie, index)
        index = trie.nodes[index].same_project


@kernel
def move_to(trie: Trie, design: Bools) -> None:
    state, cost = trie.state[0], 0.0
    for project in range(len(design)):
        if trie.design[project] != design[project]:
            flip(trie, project)
        cost += trie.projects[project].cost * design[project]
    state.cost = cost  # summed afresh, which sheds rounding


@inline
def _child(trie: Trie, parent: int, arc: int) -> np.int64:
    """The node after `parent` along this arc, which is made if there is none."""
    nodes, state = trie.nodes, trie.state[0]
    index = np.int64(nodes[parent].child)
    while index != NONE and nodes[index].arc != arc:
        index = nodes[index].sibling
    if index == NONE:
        index, state.nodes = state.nodes, state.nodes + 1
        node, project = nodes[index], trie.supplies[arc].project
        node.arc, node.parent, node.floor, node.child, node.pair = (
            arc,
            parent,
            nodes[parent].floor,
            NONE,
            NONE,
        )
        node.sibling, nodes[parent].child = nodes[parent].child, index
        node.charge = _charge_at(trie, index)
        if project >= 0:
            node.same_project, trie.projects[project].last = trie.projects[project].last, index
    return index


@kernel
def insert(trie: Trie, pair: Ints, saving: Floats, start: Ints, arcs: Ints) -> None:
    """Add the routes that save anything, for as long as there is room."""
    for route in range(len(pair)):
        own = arcs[start[route] : start[route + 1]]
        if not saving[route] > 0.0 or trie.state[0].nodes + len(own) > len(trie.nodes):
            continue
        index = np.int64(trie.pairs[pair[route]].root)
        for arc in own:
            index = _child(trie, index, arc)
        node = trie.nodes[index]
        if node.pair == NONE:
            node.pair, node.saving = pair[route], saving[route]
            node.same_pair, trie.pairs[pair[route]].last = trie.pairs[pair[route]].last, index
            if node.charge > -np.inf:
                _note_route(trie, index)
