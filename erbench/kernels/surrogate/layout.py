"""Laying a route trie, and a search on it, out in the kernels' arrays."""

from collections.abc import Sequence

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.instance.model import Instance
from erbench.kernels.records import NONE, Records, supplies_of, vehicles_of
from erbench.kernels.surrogate.route_trie import (
    TRIE_ARC,
    TRIE_NODE,
    TRIE_PAIR,
    TRIE_PROJECT,
    TRIE_STATE,
    UNUSABLE,
    Trie,
)
from erbench.kernels.surrogate.trie_search import LONGEST_MOVE, WALK_STATE, Walk


def new_trie(instance: Instance, times: Floats) -> Trie:
    """With no routes, and a root for each origin, vehicle class and reserve. ``times`` are per arc."""
    vehicles = vehicles_of(instance)
    floors, floor_of_pair = np.unique(instance.pair_floor, return_inverse=True)
    origin_and_class = instance.pairs.origin * len(vehicles) + instance.pair_class
    source_of_pair = origin_and_class * len(floors) + floor_of_pair
    _, some_pair, root_of_pair = np.unique(source_of_pair, return_index=True, return_inverse=True)
    roots = np.zeros(len(some_pair), TRIE_NODE)
    roots["vehicle"] = instance.pair_class[some_pair]
    roots["charge"] = vehicles["initial_charge"][roots["vehicle"]]
    roots["refilled"] = UNUSABLE
    roots["floor"] = instance.pair_floor[some_pair]
    roots["parent"] = roots["child"] = roots["pair"] = NONE

    pairs = np.zeros(len(root_of_pair), TRIE_PAIR)
    pairs["root"] = root_of_pair
    # Where range is limited, the routes are those of the electric share, and only it gains by them.
    share = np.where(instance.pair_range_limited, instance.pair_electric_share, 1.0)
    pairs["weight"] = instance.pairs.demand * share * instance.hours_per_time_unit
    pairs["last"] = NONE

    projects = np.zeros(len(instance.projects), TRIE_PROJECT)
    projects["cost"] = [project.cost for project in instance.projects]
    projects["last"] = NONE

    state = np.zeros(1, TRIE_STATE)
    state["nodes"] = len(roots)
    return Trie(
        nodes=roots,
        pairs=pairs,
        projects=projects,
        supplies=supplies_of(instance),
        arcs=_arcs(instance, times),
        design=np.zeros(len(projects), np.bool_),
        state=state,
        first_stop=len(instance.links.ids),
        vehicles=vehicles,
    )


def _arcs(instance: Instance, times: Floats) -> Records:
    first_stop = len(instance.links.ids)
    arcs = np.zeros(len(times), TRIE_ARC)
    arcs["time"] = times
    first_station = np.full(len(instance.nodes.ids), NONE)
    for stop, node in enumerate(instance.stations.node.tolist(), first_stop):
        if not instance.arcs.closed[stop]:
            arcs["station"][stop] = first_station[node]
            first_station[node] = stop
    arcs["station"][:first_stop] = first_station[instance.links.tail]
    return arcs


def with_room(trie: Trie, extra: int) -> Trie:
    """The trie with room for so many more nodes."""
    used = int(trie.state["nodes"][0])
    if used + extra <= len(trie.nodes):
        return trie
    larger = np.zeros(2 * used + extra, TRIE_NODE)  # doubled, so that few calls copy
    # Through bytes, since NumPy copies structured arrays field by field.
    content = trie.nodes[:used].view(np.uint8)
    larger.view(np.uint8)[: len(content)] = content
    return trie._replace(nodes=larger)


def new_walk(neighbours: Sequence[Ints], limit: float, seed: int) -> Walk:
    """``neighbours`` has those of each project, and ``limit`` is the most that a design may cost."""
    state = np.zeros(1, WALK_STATE)
    state["random"] = seed
    state["limit"] = limit
    return Walk(
        ends=np.zeros(0, np.int64),
        cumulative=np.zeros(0),
        first_neighbour=np.cumsum([0, *map(len, neighbours)], dtype=np.int64),
        neighbours=np.concatenate([np.zeros(0, np.int64), *neighbours]),
        flipped=np.zeros(LONGEST_MOVE, np.int64),
        chosen=np.zeros(LONGEST_MOVE, np.int64),
        best=np.zeros(len(neighbours), np.bool_),
        state=state,
    )
