"""Fastest routes straight from the model's definition, sharing no code with the solver."""

import heapq
import math

import networkx as nx
import numpy as np


def levels(instance, electrified, route):
    vehicle, links = instance.vehicle, instance.links
    level, found = vehicle.battery * vehicle.initial_charge, []
    for link in route:
        rate = links.consumption[link]
        if math.isnan(rate):
            rate = vehicle.consumption + vehicle.grade_consumption * links.grade[link]
        rate -= instance.road.charge_rate * electrified[link]
        level = min(vehicle.battery, level - rate * links.length[link])
        found.append(level)
    return found


def usable(instance, electrified, pair, route):
    return min(levels(instance, electrified, route)) >= instance.pair_reserve[pair] - 1e-9


def check_route(instance, electrified, pair, route, electric):
    links = instance.links
    nodes = [instance.pairs.origin[pair], *links.head[route]]
    assert links.tail[route].tolist() == nodes[:-1]
    assert nodes[-1] == instance.pairs.destination[pair]
    assert instance.nodes.through[nodes[1:-1]].all()
    assert not instance.closed[route].any()
    assert instance.vehicle.routes == "walks" or len(set(nodes)) == len(nodes)
    assert not electric or usable(instance, electrified, pair, route)


def fastest_time(instance, electrified, pair, times, electric=True):
    """inf where there is no usable route."""
    origin, destination = instance.pairs.origin[pair], instance.pairs.destination[pair]
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(len(instance.nodes.ids)))
    for link in np.flatnonzero(~instance.closed):
        tail, head = instance.links.tail[link], instance.links.head[link]
        if instance.nodes.through[head] or head == destination:
            graph.add_edge(tail, head, link)
    if electric and instance.vehicle.routes == "walks":
        return _fastest_walk(instance, electrified, pair, times, graph)
    routes = ([link for *_, link in path] for path in nx.all_simple_edge_paths(graph, origin, destination))
    allowed = [route for route in routes if not electric or usable(instance, electrified, pair, route)]
    return min((times[route].sum() for route in allowed), default=math.inf)


def _fastest_walk(instance, electrified, pair, times, graph):
    """Walks in order of time. One that reaches a node later and with no more charge leads nowhere new."""
    queue, fullest = [(0.0, instance.pairs.origin[pair], [])], {}
    while queue:
        time, node, walk = heapq.heappop(queue)
        if node == instance.pairs.destination[pair]:
            return time
        for _, head, link in graph.out_edges(node, keys=True):
            if not walk or levels(instance, electrified, walk)[-1] > fullest.get(link, -math.inf) + 1e-12:
                longer = [*walk, link]
                if walk:
                    fullest[link] = levels(instance, electrified, walk)[-1]
                if usable(instance, electrified, pair, longer):
                    heapq.heappush(queue, (time + times[link], head, longer))
    return math.inf
