"""Long trips from a few origins, in numbers that congest their fastest routes."""

import math
from collections import Counter
from itertools import pairwise
from random import Random
from typing import NamedTuple

import networkx as nx

from erbench.instance.generation.settings import GeneratorSettings

Link = tuple[int, int]


class Trip(NamedTuple):
    origin: int
    destination: int
    demand: float
    route: list[Link]  # the fastest at free flow
    least_energy: float  # over all routes, with nothing built


def draw_trips(network: nx.DiGraph, settings: GeneratorSettings, rng: Random) -> list[Trip]:
    trips = []
    for rank, origin in enumerate(sorted(_sample(list(network), settings.origins, rng))):
        times, routes = nx.single_source_dijkstra(network, origin, weight="free_flow_time")
        energy = nx.single_source_dijkstra_path_length(network, origin, weight="energy")
        far = sorted(network, key=times.__getitem__)[-(settings.nodes // 2) :]
        count = len(range(rank, settings.pairs, settings.origins))
        for end in sorted(_sample(far, count, rng)):
            trips.append(Trip(origin, end, rng.uniform(1, 3), list(pairwise(routes[end])), energy[end]))
    scale = (settings.congestion / _delay(network, trips)) ** 0.25
    return [trip._replace(demand=max(1, round(trip.demand * scale))) for trip in trips]


def _delay(network: nx.DiGraph, trips: list[Trip]) -> float:
    """Delay as a share of free-flow time if everyone keeps to that route. It grows as demand ** 4."""
    flows: Counter[Link] = Counter()
    for trip in trips:
        flows.update(dict.fromkeys(trip.route, trip.demand))
    free, delayed = [], []
    for link, flow in flows.items():
        free.append(flow * network.edges[link]["free_flow_time"])
        delayed.append(free[-1] * 0.15 * (flow / network.edges[link]["capacity"]) ** 4)
    return math.fsum(delayed) / math.fsum(free)


def _sample(nodes: list[int], count: int, rng: Random) -> list[int]:
    # Python promises the same stream in every version for random() alone, and not for sample().
    return sorted(nodes, key=lambda _: rng.random())[:count]
