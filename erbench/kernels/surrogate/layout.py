"""Laying a route trie, and a search on it, out in the kernels' arrays."""

from collections import defaultdict

import numpy as np

from erbench.instance.model import Instance
from erbench.kernels.layout import CHARGE_TOLERANCE, NONE, SUPPLY
from erbench.kernels.surrogate.route_trie import TRIE_NODE, TRIE_PAIR, TRIE_PROJECT, TRIE_STATE, Trie
from erbench.kernels.surrogate.trie_search import LONGEST_MOVE, WALK_STATE, Walk


def new_trie(instance: Instance) -> Trie:
    """With no routes, and a root for each origin and reserve."""
    arcs, vehicle, limited = instance.arcs, instance.vehicle, instance.range_limited
    supplies = np.zeros(len(arcs.ids), SUPPLY)
    supplies["project"] = arcs.project
    for name, drain in (("unbuilt", arcs.unbuilt_drain), ("built", arcs.built_drain)):
        supplies[name] = drain if limited else np.where(drain == np.inf, np.inf, 0.0)
    reserves, level = np.unique(instance.pair_reserve * limited, return_inverse=True)
    sources, root = np.unique(instance.pairs.origin * len(reserves) + level, return_inverse=True)
    nodes = np.zeros(len(sources), TRIE_NODE)
    nodes["charge"] = vehicle.battery * vehicle.initial_charge if limited else 0.5
    nodes["floor"] = reserves[sources % len(reserves)] - CHARGE_TOLERANCE
    nodes["parent"] = nodes["child"] = nodes["pair"] = NONE
    pairs = np.zeros(len(root), TRIE_PAIR)
    pairs["root"], pairs["last"] = root, NONE
    projects = np.zeros(len(instance.projects), TRIE_PROJECT)
    projects["cost"], projects["last"] = [project.cost for project in instance.projects], NONE
    state = np.zeros(1, TRIE_STATE)
    state["nodes"] = len(nodes)
    design, battery = np.zeros(len(projects), np.bool_), float(vehicle.battery) if limited else 1.0
    return Trie(nodes, pairs, projects, supplies, design, state, len(instance.links.ids), battery)


def with_room(trie: Trie, nodes: int) -> Trie:
    if nodes <= len(trie.nodes):
        return trie
    larger = np.zeros(nodes, TRIE_NODE)
    larger.view(np.uint8)[: trie.nodes.nbytes] = trie.nodes.view(np.uint8)
    return trie._replace(nodes=larger)


def new_walk(instance: Instance, limit: float, seed: int) -> Walk:
    arcs, size = instance.arcs, len(instance.projects)
    touching: defaultdict[int, set[int]] = defaultdict(set)
    ends: list[set[int]] = [set() for _ in range(size)]
    for tail, head, project in zip(
        arcs.tail.tolist(), arcs.head.tolist(), arcs.project.tolist(), strict=True
    ):
        for node in (tail, head) if project >= 0 else ():
            touching[node].add(project)
            ends[project].add(node)
    near = [sorted({other for node in own for other in touching[node]} - {p}) for p, own in enumerate(ends)]
    state = np.zeros(1, WALK_STATE)
    state["random"], state["limit"] = seed, limit
    return Walk(
        ends=np.zeros(0, np.int64),
        cumulative=np.zeros(0),
        first_neighbour=np.cumsum([0, *map(len, near)], dtype=np.int64),
        neighbours=np.array([other for own in near for other in own], np.int64),
        flipped=np.zeros(LONGEST_MOVE, np.int64),
        chosen=np.zeros(LONGEST_MOVE, np.int64),
        best=np.zeros(size, np.bool_),
        state=state,
    )
