"""The equilibrium with a fallback, stations and new links, from the model's definition and the raw columns.

A route is a tuple of steps: ("link", index), ("stop", index) or ("penalty", pair).
"""

import heapq
import itertools
import math
from collections import Counter

import networkx as nx
from scipy.optimize import brentq


class BruteForce:
    def __init__(self, instance, built_ids):
        self.instance, self.vehicle = instance, instance.vehicle
        links, stations = instance.links, instance.stations
        self.leaving = {node: [] for node in range(len(instance.nodes.ids))}
        self.stops = {node: [None] for node in self.leaving}
        self.curves = {}
        for link, name in enumerate(links.ids):
            if links.closed[link] or (links.new[link] and name not in built_ids):
                continue
            rate = links.consumption[link]
            if math.isnan(rate):
                rate = self.vehicle.consumption + self.vehicle.grade_consumption * links.grade[link]
            if links.built[link] or (name in built_ids and not links.new[link]):
                rate -= instance.road.charge_rate
            self.leaving[links.tail[link]].append((link, int(links.head[link]), rate * links.length[link]))
            self.curves["link", link] = _curve(links, links.free_flow_time, link)
        for station, name in enumerate(stations.ids):
            if stations.built[station] or name in built_ids:
                self.stops[stations.node[station]].append(station)
                self.curves["stop", station] = _curve(stations, stations.stop_time, station)
        for pair in range(len(instance.pairs.demand)):
            self.curves["penalty", pair] = (self._penalty(pair), 1.0, 0.0, 1.0)
        self.flows = Counter()

    def _penalty(self, pair):
        instance, links, pairs = self.instance, self.instance.links, self.instance.pairs
        if not math.isnan(pairs.fallback_penalty[pair]):
            return pairs.fallback_penalty[pair]
        if self.vehicle.fallback_penalty is None:
            return math.inf
        graph = nx.MultiDiGraph()
        for link in (~links.closed).nonzero()[0]:
            if instance.nodes.through[links.tail[link]] or links.tail[link] == pairs.origin[pair]:
                graph.add_edge(links.tail[link], links.head[link], weight=links.length[link])
        distance = nx.dijkstra_path_length(graph, pairs.origin[pair], pairs.destination[pair])
        return self.vehicle.fallback_penalty * distance

    def time(self, route):
        total = 0.0
        for step in route:
            free, capacity, b, power = self.curves[step]
            total += free * (1 + b * (max(self.flows[step], 0.0) / capacity) ** power)
        return total

    def fastest(self, pair, electric):
        """Tries routes in order of time. A walk that comes later with no more charge leads nowhere new."""
        instance, battery = self.instance, self.vehicle.battery
        origin, destination = int(instance.pairs.origin[pair]), instance.pairs.destination[pair]
        walks = electric and self.vehicle.routes == "walks"
        queue, fullest = [(0.0, (), (origin,), battery * self.vehicle.initial_charge)], {}
        while queue:
            time, route, nodes, charge = heapq.heappop(queue)
            node = nodes[-1]
            if node == destination:
                return route
            if route and not instance.nodes.through[node]:
                continue
            if walks and charge <= fullest.get(node, -math.inf) + 1e-12:
                continue
            fullest[node] = charge
            for stop, (link, head, drain) in itertools.product(
                self.stops[node] if electric else [None], self.leaving[node]
            ):
                steps = (("link", link),) if stop is None else (("stop", stop), ("link", link))
                level = charge if stop is None else min(battery, charge + instance.stations.energy[stop])
                level = min(battery, level - drain)
                if (walks or head not in nodes) and (
                    not electric or level >= instance.pair_reserve[pair] - 1e-9
                ):
                    heapq.heappush(queue, (time + self.time(steps), route + steps, (*nodes, head), level))
        return None

    def choice(self, pair, electric):
        routes = [self.fastest(pair, electric)]
        if electric and self.curves["penalty", pair][0] < math.inf and (free := self.fastest(pair, False)):
            routes.append((*free, ("penalty", pair)))
        return min(filter(None, routes), key=self.time, default=None)

    def solve(self):
        """The total in vehicle-hours (inf if infeasible), and the unserved demand."""
        share = self.vehicle.electric_share
        demands = {
            (pair, electric): part * demand
            for pair, demand in enumerate(self.instance.pairs.demand.tolist())
            for electric, part in ((True, share), (False, 1 - share))
            if part
        }
        first = {trips: self.choice(*trips) for trips in demands}
        if unserved := sum(demands[trips] for trips, route in first.items() if route is None):
            return math.inf, unserved
        used = {trips: Counter({route: demands[trips]}) for trips, route in first.items()}
        for trips, route in first.items():
            for step in route:
                self.flows[step] += demands[trips]
        for _ in range(5000):
            best = {trips: self.choice(*trips) for trips in demands}
            total = sum(flow * self.time([step]) for step, flow in self.flows.items())
            if sum(demands[trips] * self.time(route) for trips, route in best.items()) >= total * (1 - 1e-11):
                return total * self.instance.hours_per_time_unit, 0.0
            for trips, routes in used.items():
                routes[best[trips]] += 0.0
            for routes in [*used.values()] * 5:
                target = min(routes, key=self.time)
                for route in routes:
                    if routes[route] and route != target:
                        self._shift(routes, route, target)
        raise AssertionError("no equilibrium")

    def _shift(self, routes, source, target):
        moved = 0.0

        def lead(amount):
            nonlocal moved
            for route, sign in ((source, -1), (target, 1)):
                for step in route:
                    self.flows[step] += sign * (amount - moved)
            moved = amount
            return self.time(source) - self.time(target)

        if lead(0.0) > 0 and lead(routes[source]) < 0:
            lead(brentq(lead, 0.0, routes[source], xtol=1e-13) if lead(0.0) > 0 else 0.0)
        routes[source] -= moved
        routes[target] += moved


def _curve(table, times, row):
    return float(times[row]), float(table.capacity[row]), float(table.b[row]), float(table.power[row])
