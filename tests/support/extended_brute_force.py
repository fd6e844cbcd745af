"""The equilibrium with every extension, from the model's definition and the raw columns.

A route is a tuple of steps: ("link", index), ("stop", index) or ("penalty", pair).
"""

import heapq
import itertools
import math
from collections import Counter
from types import SimpleNamespace
from typing import NamedTuple

import networkx as nx
from scipy.optimize import brentq


class Row(NamedTuple):
    """As in a demand file, with nodes by their indices."""

    origin: int
    destination: int
    demand: float
    reserve: float
    fallback_penalty: float
    vehicle_class: str = ""


class BruteForce:
    def __init__(self, instance, built_ids, rows=None):
        """With classes it needs the ``rows`` that were read. Here, a pair is one class of one row."""
        self.instance = instance
        self.vehicles = {name: _vehicle(instance, dict(own)) for name, own in instance.classes.items()}
        self.vehicles = self.vehicles or {"": _vehicle(instance, {"share": 1.0})}
        self.pairs = [
            row._replace(vehicle_class=name, demand=share * row.demand)
            for row in rows or _rows(instance.pairs)
            for name, vehicle in self.vehicles.items()
            if (share := row.vehicle_class == name if row.vehicle_class else vehicle.share)
        ]
        self.class_totals = Counter()
        links, stations = instance.links, instance.stations
        self.leaving = {node: [] for node in range(len(instance.nodes.ids))}
        self.stops = {node: [None] for node in self.leaving}
        self.curves = {}
        is_new = [False] * len(links.ids) if links.new is None else links.new
        is_built = [False] * len(links.ids) if links.built is None else links.built
        for link, name in enumerate(links.ids):
            if links.closed[link] or (is_new[link] and name not in built_ids):
                continue
            electrified = is_built[link] or (name in built_ids and not is_new[link])
            drains = {key: self._drain(vehicle, link, electrified) for key, vehicle in self.vehicles.items()}
            self.leaving[links.tail[link]].append((link, int(links.head[link]), drains))
            self.curves["link", link] = _curve(links, links.free_flow_time, link)
        for station, name in enumerate(stations.ids):
            if stations.built[station] or name in built_ids:
                self.stops[stations.node[station]].append(station)
                self.curves["stop", station] = _curve(stations, stations.stop_time, station)
        for pair, row in enumerate(self.pairs):
            self.curves["penalty", pair] = (self._penalty(row), 1.0, 0.0, 1.0)
        self.flows = Counter()

    def _drain(self, vehicle, link, electrified):
        links = self.instance.links
        rate = links.consumption[link] * vehicle.consumption / self.instance.vehicle.consumption
        if math.isnan(rate):
            rate = vehicle.consumption + vehicle.grade_consumption * links.grade[link]
        if electrified:
            rate -= min(self.instance.road.charge_rate, vehicle.charge_rate)
        return float(rate * links.length[link])

    def _penalty(self, row):
        instance, links, vehicle = self.instance, self.instance.links, self.vehicles[row.vehicle_class]
        if not math.isnan(row.fallback_penalty):
            return row.fallback_penalty
        if vehicle.fallback_penalty is None:
            return math.inf
        graph = nx.MultiDiGraph()
        for link in (~links.closed).nonzero()[0]:
            if instance.nodes.through[links.tail[link]] or links.tail[link] == row.origin:
                graph.add_edge(links.tail[link], links.head[link], weight=links.length[link])
        distance = nx.dijkstra_path_length(graph, row.origin, row.destination)
        return vehicle.fallback_penalty * distance

    def time(self, route):
        total = 0.0
        for step in route:
            free, capacity, b, power = self.curves[step]
            total += free * (1 + b * (max(self.flows[step], 0.0) / capacity) ** power)
        return total

    def fastest(self, pair, electric):
        """Tries routes in order of time. A walk that comes later with no more charge leads nowhere new."""
        instance, row = self.instance, self.pairs[pair]
        vehicle = self.vehicles[row.vehicle_class]
        battery = vehicle.battery
        reserve = vehicle.reserve if math.isnan(row.reserve) else row.reserve
        walks = electric and vehicle.routes == "walks"
        queue, fullest = [(0.0, (), (row.origin,), battery * vehicle.initial_charge)], {}
        while queue:
            time, route, nodes, charge = heapq.heappop(queue)
            node = nodes[-1]
            if node == row.destination:
                return route
            if route and not instance.nodes.through[node]:
                continue
            if walks and charge <= fullest.get(node, -math.inf) + 1e-12:
                continue
            fullest[node] = charge
            for stop, (link, head, drains) in itertools.product(
                self.stops[node] if electric else [None], self.leaving[node]
            ):
                steps = (("link", link),) if stop is None else (("stop", stop), ("link", link))
                level = charge if stop is None else min(battery, charge + instance.stations.energy[stop])
                level = min(battery, level - drains[row.vehicle_class])
                if (walks or head not in nodes) and (not electric or level >= reserve - 1e-9):
                    heapq.heappush(queue, (time + self.time(steps), route + steps, (*nodes, head), level))
        return None

    def choice(self, pair, electric):
        routes = [self.fastest(pair, electric)]
        if electric and self.curves["penalty", pair][0] < math.inf and (free := self.fastest(pair, False)):
            routes.append((*free, ("penalty", pair)))
        return min(filter(None, routes), key=self.time, default=None)

    def solve(self):
        """The total in vehicle-hours (inf if infeasible), and the unserved demand."""
        demands = {}
        for pair, row in enumerate(self.pairs):
            vehicle = self.vehicles[row.vehicle_class]
            share = vehicle.electric_share if vehicle.battery < math.inf else 0.0
            parts = {True: share, False: 1 - share}
            demands |= {(pair, electric): part * row.demand for electric, part in parts.items() if part}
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
                hours = self.instance.hours_per_time_unit
                for (pair, electric), route in best.items():
                    name = self.pairs[pair].vehicle_class
                    self.class_totals[name] += demands[pair, electric] * self.time(route) * hours
                return total * hours, 0.0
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


def _vehicle(instance, stated):
    keys = {"charge_rate": math.inf, **dict(instance.vehicle)}
    return SimpleNamespace(**keys | {key: value for key, value in stated.items() if value is not None})


def _rows(pairs):
    columns = pairs.origin, pairs.destination, pairs.demand, pairs.reserve, pairs.fallback_penalty
    return [Row(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _curve(table, times, row):
    return float(times[row]), float(table.capacity[row]), float(table.b[row]), float(table.power[row])
