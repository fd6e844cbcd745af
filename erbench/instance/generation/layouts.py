"""Connected road maps: nodes with a position in km, and two-way roads, some of them motorways."""

import math
from collections.abc import Callable
from random import Random

import networkx as nx

SIDE = 200.0  # km; every family covers about this square's area, so more nodes mean shorter links


def grid(size: int, rng: Random) -> nx.Graph:
    """A jittered square lattice, in which every third row and column is a motorway."""
    columns = math.ceil(math.sqrt(size))
    roads = _lattice(size, columns, SIDE / columns, SIDE / columns, rng)
    for u, v, road in roads.edges(data=True):
        line = u[0] if u[0] == v[0] else u[1]
        road["motorway"] = line % 3 == 1
    return nx.convert_node_labels_to_integers(roads, 1)


def corridor(size: int, rng: Random) -> nx.Graph:
    """A long motorway between parallel roads, with crossings at most junctions."""
    lanes = max(3, round(math.sqrt(size / 4)))
    roads = _lattice(size, lanes, 2 * SIDE * lanes / size, SIDE / 2 / lanes, rng)
    for u, v, road in list(roads.edges(data=True)):
        road["motorway"] = u[1] == v[1] == lanes // 2
        # The first crossing stays whole, which keeps the parallel roads connected.
        if u[0] == v[0] != 0 and rng.random() < 0.2:
            roads.remove_edge(u, v)
    return nx.convert_node_labels_to_integers(roads, 1)


def intercity(size: int, rng: Random) -> nx.Graph:
    """Scattered towns joined to their neighbours, with motorways between a few of them."""
    spacing = SIDE / math.sqrt(size)
    towns = dict(enumerate(_scatter(size, 0.55 * spacing, rng), 1))
    radius = 2 * spacing
    while not nx.is_connected(near := nx.random_geometric_graph(towns, radius, pos=towns)):
        radius *= 1.2
    roads = nx.Graph()
    roads.add_nodes_from(near.nodes(data=True))
    for u, v in sorted(near.edges):
        # Gabriel's rule: no road where a third town lies between. It keeps the map planar and connected.
        km = math.dist(towns[u], towns[v])
        detours = ((math.dist(towns[u], towns[w]), math.dist(towns[w], towns[v])) for w in near[u] if w != v)
        if all(math.hypot(*legs) > km for legs in detours):
            roads.add_edge(u, v, km=km, motorway=False)
    for first in range(1, min(size, round(math.sqrt(size))), 2):
        route = nx.shortest_path(roads, first, first + 1, weight="km")
        nx.set_edge_attributes(roads, dict.fromkeys(nx.utils.pairwise(route), True), "motorway")
    return roads


LAYOUTS: dict[str, Callable[[int, Random], nx.Graph]] = {
    "grid": grid,
    "corridor": corridor,
    "intercity": intercity,
}


def _lattice(size: int, across: int, step_x: float, step_y: float, rng: Random) -> nx.Graph:
    """The first ``size`` nodes of a lattice that is ``across`` nodes high."""
    roads = nx.grid_2d_graph(math.ceil(size / across), across)
    roads.remove_nodes_from(list(roads)[size:])
    for (x, y), node in roads.nodes(data=True):
        node["pos"] = (x + rng.uniform(0.2, 0.8)) * step_x, (y + rng.uniform(0.2, 0.8)) * step_y
    return roads


def _scatter(size: int, separation: float, rng: Random) -> list[tuple[float, float]]:
    points: list[tuple[float, float]] = []
    while len(points) < size:
        point = rng.uniform(0, SIDE), rng.uniform(0, SIDE)
        if all(math.dist(point, other) >= separation for other in points):
            points.append(point)
    return points
