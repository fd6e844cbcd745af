"""Known routes in a prefix tree, which tells the gain of a design at fixed link times with no route search.

Each node is one arc further along than its parent, and holds the charge there under the present design.
Building or dropping a project revisits only the nodes whose charge changes.

A station that fills the battery is a node of every route that passes it, whether or not the route stopped
there when it was learnt. The driver decides in hindsight: where the charge runs out, the vehicle is taken to
have stopped at the last such station. That makes the fewest stops.
"""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.kernels.battery import after_arc, drain_under, runs_out
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.records import NONE, F, Records, S, U, record

UNUSABLE = -np.inf  # the charge at a node that the vehicle cannot reach

TRIE_NODE = record(
    charge=F,
    waited=F,  # the time of the stops that were needed so far
    refilled=F,  # the charge after one more stop, at the last station passed; UNUSABLE if there is none
    refill_time=F,  # of that stop
    floor=F,
    saving=F,  # the vehicle-hours that the route which ends here saves its pair, if it needs no stop
    vehicle=U,
    arc=S,
    parent=S,
    child=S,
    sibling=S,
    same_project=S,  # chains the nodes whose arcs belong to one project
    pair=S,  # whose route ends here, or NONE
    same_pair=S,  # chains the routes of one pair
)
# `saving` is that of the pair's best usable route, and `weight` turns its time into vehicle-hours.
# In this record and the next, `last` is where the chain begins.
TRIE_PAIR = record(saving=F, weight=F, root=S, last=S)
TRIE_PROJECT = record(cost=F, worth=F, last=S)  # worth: the savings on the routes over it, for its cost
TRIE_STATE = record(nodes=np.int64, gain=F, cost=F)
# A link has the first station at its tail, and a station the next at its node; or NONE.
TRIE_ARC = record(time=F, station=S)


class Trie(NamedTuple):
    nodes: Records
    pairs: Records
    projects: Records
    supplies: Records  # per vehicle class and arc of the instance
    arcs: Records
    design: Bools
    state: Records
    first_stop: int  # the arcs from here on are stops
    vehicles: Records


@inline
def fills(trie: Trie, vehicle: int, arc: int) -> bool:
    """Whether the arc is a stop that fills this vehicle's battery."""
    return arc >= trie.first_stop and -trie.supplies[vehicle, arc].built >= trie.vehicles[vehicle].capacity


@inline
def _drive(trie: Trie, index: int) -> bool:
    """Work out a node's charge and stops from its parent's. Returns whether they have changed."""
    node = trie.nodes[index]
    parent = trie.nodes[node.parent]
    charge = parent.charge
    waited = parent.waited
    refilled = parent.refilled
    refill_time = parent.refill_time
    if charge > UNUSABLE:
        battery = trie.vehicles[node.vehicle]
        drain = drain_under(trie.design, trie.supplies[node.vehicle, node.arc])
        is_stop = node.arc >= trie.first_stop
        if fills(trie, node.vehicle, node.arc):
            if drain < np.inf:
                refilled = battery.capacity
                refill_time = trie.arcs[node.arc].time
        else:
            charge = after_arc(battery, charge, drain)
            if refilled > UNUSABLE:
                refilled = after_arc(battery, refilled, drain)
                if runs_out(charge, node.floor, is_stop):
                    charge = refilled
                    waited += refill_time
                if charge >= refilled:  # the stop was made, or electric roads have made it pointless
                    refilled = UNUSABLE
                    refill_time = 0.0
            if drain == np.inf or runs_out(charge, node.floor, is_stop):
                charge = UNUSABLE
                waited = 0.0
    same_now = charge == node.charge and waited == node.waited
    if same_now and refilled == node.refilled and refill_time == node.refill_time:
        return False
    node.charge = charge
    node.waited = waited
    node.refilled = refilled
    node.refill_time = refill_time
    return True


@inline
def _present_saving(trie: Trie, index: int) -> float:
    """Of the route that ends at this node, under the present design."""
    node = trie.nodes[index]
    if node.charge == UNUSABLE:
        return 0.0
    return max(0.0, node.saving - trie.pairs[node.pair].weight * node.waited)


@inline
def _best_saving(trie: Trie, pair: int) -> float:
    saving = 0.0
    index = trie.pairs[pair].last
    while index != NONE:
        saving = max(saving, _present_saving(trie, index))
        index = trie.nodes[index].same_pair
    return saving


@inline
def _update_gain(trie: Trie, index: int, saved_before: float) -> None:
    """The route that ends at this node may save more or less than before."""
    pair = trie.pairs[trie.nodes[index].pair]
    saving = _present_saving(trie, index)
    if saving == saved_before:
        return
    if saving < pair.saving:
        if saved_before < pair.saving:  # the pair was not using it
            return
        saving = _best_saving(trie, trie.nodes[index].pair)
    trie.state[0].gain += saving - pair.saving
    pair.saving = saving


@inline
def _propagate(trie: Trie, top: int) -> None:
    """Update the charges from this node down, depth first. Below an unchanged node nothing changes."""
    nodes = trie.nodes
    index = top
    while True:
        node = nodes[index]
        saved_before = 0.0 if node.pair == NONE else _present_saving(trie, index)
        if _drive(trie, index):
            if node.pair != NONE:
                _update_gain(trie, index, saved_before)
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
    _drive(trie, index)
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


@inline
def _past_stations(trie: Trie, parent: int, link: int) -> np.int64:
    """The node from which the link is taken: that of the last station at its tail which fills the battery."""
    index = np.int64(parent)
    station = trie.arcs[link].station
    while station != NONE:
        if fills(trie, trie.nodes[parent].vehicle, station):
            index = _child(trie, index, station)
        station = trie.arcs[station].station
    return index


@kernel
def insert(trie: Trie, pair: Ints, saving: Floats, start: Ints, arcs: Ints) -> None:
    """Add the routes that save anything. The caller makes room for all their arcs and the stations passed."""
    for route in range(len(pair)):
        if not saving[route] > 0.0:
            continue
        own_pair = trie.pairs[pair[route]]
        index = np.int64(own_pair.root)
        vehicle = trie.nodes[index].vehicle
        without_stops = saving[route]
        for arc in arcs[start[route] : start[route + 1]]:
            if fills(trie, vehicle, arc):
                without_stops += own_pair.weight * trie.arcs[arc].time
                continue
            if arc < trie.first_stop:
                index = _past_stations(trie, index, arc)
            index = _child(trie, index, arc)
        end = trie.nodes[index]
        if end.pair == NONE:  # the route is new
            end.pair = pair[route]
            end.saving = without_stops
            end.same_pair = own_pair.last
            own_pair.last = index
            _update_gain(trie, index, 0.0)
