"""Known routes in a prefix tree, which tells the gain of a design at fixed link times with no route search.

Each node is one arc further along than its parent, and holds the charge there under the present design.
Building or dropping a project revisits only the nodes whose charge changes.
"""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.kernels.battery import after_arc, drain_under, runs_out
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.records import NONE, F, Records, S, U, record

UNUSABLE = -np.inf  # the charge at a node that the vehicle cannot reach

# A route ends at a node that has a `pair`, and saves that pair `saving` vehicle-hours while it is usable.
# `same_project` chains the nodes whose arcs belong to one project, and `same_pair` the routes of one pair.
TRIE_NODE = record(
    charge=F,
    floor=F,
    saving=F,
    vehicle=U,
    arc=S,
    parent=S,
    child=S,
    sibling=S,
    same_project=S,
    pair=S,
    same_pair=S,
)
# `saving` is that of the pair's best usable route. In these two records `last` is where the chain begins.
TRIE_PAIR = record(saving=F, root=S, last=S)
TRIE_PROJECT = record(cost=F, worth=F, last=S)  # worth: the savings on the routes over it, for its cost
TRIE_STATE = record(nodes=np.int64, gain=F, cost=F)


class Trie(NamedTuple):
    nodes: Records
    pairs: Records
    projects: Records
    supplies: Records  # per vehicle class and arc of the instance
    design: Bools
    state: Records
    first_stop: int  # the arcs from here on are stops
    vehicles: Records


@inline
def _charge_at(trie: Trie, index: int) -> float:
    """Work out a node's charge from its parent's."""
    node = trie.nodes[index]
    before = trie.nodes[node.parent].charge
    if before == UNUSABLE:
        return UNUSABLE
    drain = drain_under(trie.design, trie.supplies[node.vehicle, node.arc])
    charge = after_arc(trie.vehicles[node.vehicle], before, drain)
    if drain == np.inf or runs_out(charge, node.floor, node.arc >= trie.first_stop):
        return UNUSABLE
    return charge


@inline
def _best_usable_saving(trie: Trie, pair: int) -> float:
    saving = 0.0
    index = trie.pairs[pair].last
    while index != NONE:
        if trie.nodes[index].charge > UNUSABLE:
            saving = max(saving, trie.nodes[index].saving)
        index = trie.nodes[index].same_pair
    return saving


@inline
def _update_gain(trie: Trie, index: int) -> None:
    """The route that ends at this node has become usable or unusable."""
    node = trie.nodes[index]
    pair = trie.pairs[node.pair]
    if node.charge > UNUSABLE:
        saving = max(pair.saving, node.saving)
    elif node.saving < pair.saving:  # the pair was not using it
        return
    else:
        saving = _best_usable_saving(trie, node.pair)
    trie.state[0].gain += saving - pair.saving
    pair.saving = saving


@inline
def _propagate(trie: Trie, top: int) -> None:
    """Update the charges from this node down, depth first. Below an unchanged charge nothing changes."""
    nodes = trie.nodes
    index = top
    while True:
        node = nodes[index]
        charge = _charge_at(trie, index)
        if charge != node.charge:
            usability_changed = min(charge, node.charge) == UNUSABLE
            node.charge = charge
            if usability_changed and node.pair != NONE:
                _update_gain(trie, index)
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
    """Build the project, or drop it if it is built."""
    trie.design[project] = not trie.design[project]
    cost = trie.projects[project].cost
    trie.state[0].cost += cost if trie.design[project] else -cost
    index = np.int64(trie.projects[project].last)
    while index != NONE:
        _propagate(trie, index)
        index = trie.nodes[index].same_project


@kernel
def move_to(trie: Trie, design: Bools) -> None:
    cost = 0.0
    for project in range(len(design)):
        if trie.design[project] != design[project]:
            flip(trie, project)
        if design[project]:
            cost += trie.projects[project].cost
    trie.state[0].cost = cost  # summed afresh, which sheds rounding


@kernel
def measure_moves(trie: Trie, projects: Ints, length: int, gains: Floats) -> None:
    """Each run of ``length`` projects is a move. Write down what flipping them gains, and flip them back."""
    state = trie.state[0]
    gain = state.gain
    cost = state.cost
    for move in range(len(gains)):
        flipped = projects[move * length : (move + 1) * length]
        for project in flipped:
            flip(trie, project)
        gains[move] = state.gain - gain
        for project in flipped:
            flip(trie, project)
        # Without this, rounding would leave a trace of the move.
        state.gain = gain
        state.cost = cost


@inline
def _add_child(trie: Trie, parent: int, arc: int) -> np.int64:
    index = trie.state[0].nodes
    trie.state[0].nodes += 1
    node = trie.nodes[index]
    node.arc = arc
    node.parent = parent
    node.floor = trie.nodes[parent].floor
    node.vehicle = trie.nodes[parent].vehicle
    node.child = NONE
    node.pair = NONE
    node.sibling = trie.nodes[parent].child
    trie.nodes[parent].child = index
    node.charge = _charge_at(trie, index)
    project = trie.supplies[node.vehicle, arc].project
    if project != NONE:
        node.same_project = trie.projects[project].last
        trie.projects[project].last = index
    return index


@inline
def _child(trie: Trie, parent: int, arc: int) -> np.int64:
    """The node after ``parent`` along this arc, which is made if there is none."""
    index = np.int64(trie.nodes[parent].child)
    while index != NONE and trie.nodes[index].arc != arc:
        index = trie.nodes[index].sibling
    return _add_child(trie, parent, arc) if index == NONE else index


@kernel
def insert(trie: Trie, pair: Ints, saving: Floats, start: Ints, arcs: Ints) -> None:
    """Add the routes that save anything, for as long as there is room."""
    for route in range(len(pair)):
        own_arcs = arcs[start[route] : start[route + 1]]
        if not saving[route] > 0.0 or trie.state[0].nodes + len(own_arcs) > len(trie.nodes):
            continue
        own_pair = trie.pairs[pair[route]]
        index = np.int64(own_pair.root)
        for arc in own_arcs:
            index = _child(trie, index, arc)
        end = trie.nodes[index]
        if end.pair == NONE:  # the route is new
            end.pair = pair[route]
            end.saving = saving[route]
            end.same_pair = own_pair.last
            own_pair.last = index
            if end.charge > UNUSABLE:
                _update_gain(trie, index)
