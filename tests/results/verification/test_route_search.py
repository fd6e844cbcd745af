import math
from contextlib import suppress
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from erbench import Instance
from erbench.results.verification.network import Network
from erbench.results.verification.route_search import LabelLimitError, OriginSearch

NODES = 7


def random_instance(rng):
    """Two-way roads, a centroid and short range, so that the best walks often circle."""
    graph = nx.connected_watts_strogatz_graph(NODES, 4, 0.5, seed=int(rng.integers(2**31))).to_directed()
    links = pd.DataFrame(graph.edges, columns=["from", "to"]).assign(
        free_flow_time=rng.uniform(1, 10, len(graph.edges)),
        length=rng.uniform(1, 10, len(graph.edges)),
        capacity=1.0,
    )
    demand = pd.DataFrame({"origin": [0], "destination": [next(iter(graph[0]))], "demand": [1.0]})
    instance = Instance.from_frames(
        links,
        demand,
        name="random",
        time_unit="min",
        length_unit="km",
        vehicle={"battery": 12.0, "initial_charge": 0.4, "consumption": 1.0},
        road={"charge_rate": 3.0, "unit_cost": 1.0, "min_length": 0, "budget": 0.0},
    )
    return replace(instance, nodes=replace(instance.nodes, through=np.arange(NODES) != rng.integers(NODES)))


def usable_times(network, times, origin, end, reserve):
    graph = nx.DiGraph(
        (*ends, {"link": i}) for i, ends in enumerate(zip(network.tail, network.head, strict=True))
    )
    for nodes in nx.all_simple_paths(graph, origin, end):
        route = [graph.edges[ends]["link"] for ends in nx.utils.pairwise(nodes)]
        if all(network.through[node] for node in nodes[1:-1]) and network.lowest_charge(route) >= reserve:
            yield sum(times[link] for link in route)


def test_the_search_agrees_with_enumeration_of_simple_routes():
    rng, faster_by_circling = np.random.default_rng(0), 0
    for _ in range(60):
        instance = random_instance(rng)
        times, reserve = instance.links.free_flow_time.tolist(), rng.uniform(0, 2)
        network = Network(instance, np.flatnonzero(rng.random(len(times)) < 0.25).tolist())
        for origin in range(3):
            options = {
                end: list(usable_times(network, times, origin, end, reserve)) for end in range(3, NODES)
            }
            best = {end: min(found, default=math.inf) for end, found in options.items()}
            slowest = {end: max(found, default=math.inf) for end, found in options.items()}
            search = OriginSearch(network, times, origin, 10**6)
            for known in dict.fromkeys(best, math.inf), slowest, best:
                assert search.fastest_usable(known, reserve) == pytest.approx(best)
            search.vehicle = search.vehicle._replace(simple=False)
            faster_by_circling += search.fastest_usable(best, reserve) != pytest.approx(best)
    assert faster_by_circling >= 10


def test_destinations_that_need_too_many_labels_together_are_searched_one_by_one():
    rng, rescued = np.random.default_rng(1), 0
    for _ in range(40):
        instance = random_instance(rng)
        times, unknown = instance.links.free_flow_time.tolist(), dict.fromkeys(range(1, NODES), math.inf)
        network = Network(instance, np.flatnonzero(rng.random(len(times)) < 0.25).tolist())
        best = OriginSearch(network, times, 0, 10**6).fastest_usable(unknown, 0.0)
        for limit in range(2, 30, 3):
            search = OriginSearch(network, times, 0, limit)
            with suppress(LabelLimitError):
                assert search.fastest_usable(unknown, 0.0) == pytest.approx(best)
                try:
                    search._fastest_routes(unknown, 0.0)
                except LabelLimitError:
                    rescued += 1
    assert rescued >= 5
