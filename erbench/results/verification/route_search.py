"""Fastest usable routes at given times of the links and the stops."""

import math
from collections.abc import Mapping
from heapq import heapify, heappop, heappush

from erbench.results.verification.network import CHARGE_TOLERANCE, Network

DEFAULT_LABEL_LIMIT = 2_000_000

ROUNDING = 1e-13  # relative; times that differ by less are equal
CHARGE_ROUNDING = 1e-12  # kWh; a cycle that gains less gains nothing

Trail = tuple[int, "Trail"] | None  # a node, and the trail that led to it


class LabelLimitError(Exception):
    """The search gave up, so it says nothing either way."""


class OriginSearch:
    def __init__(
        self, network: Network, times: list[float], origin: int, label_limit: int, vehicle_class: int = 0
    ) -> None:
        self.network, self.times, self.origin, self.label_limit = network, times, origin, label_limit
        self.vehicle = network.vehicles[vehicle_class]
        self.drain = network.drains[vehicle_class]
        self.earliest = [math.inf] * len(network.through)  # ignoring range
        self._lowest_charge = [-math.inf] * len(network.through)  # along a route that takes that time
        self._dijkstra()

    def fastest_usable(self, known: Mapping[int, float], reserve: float) -> dict[int, float]:
        """The time to each destination, given that of a usable route or the fallback, or else inf."""
        floor = reserve - CHARGE_TOLERANCE
        fastest, unsettled = dict(known), {}
        for end, time in known.items():
            if self._lowest_charge[end] >= floor:
                fastest[end] = self.earliest[end]
            elif self.earliest[end] < time * (1 - ROUNDING):
                unsettled[end] = time * (1 - ROUNDING)
        try:
            return fastest | self._fastest_routes(unsettled, floor)
        except LabelLimitError:
            if len(unsettled) == 1 or not self.vehicle.simple:
                raise
        # One search for all is far quicker as a rule, but each destination alone needs fewer guarded nodes.
        for end, deadline in unsettled.items():
            fastest |= self._fastest_routes({end: deadline}, floor)
        return fastest

    def _fastest_routes(self, deadlines: Mapping[int, float], floor: float) -> dict[int, float]:
        """The times that beat their deadlines. Nodes that a best walk repeats are guarded, until none does.

        Every simple route stays allowed, so a best walk that is simple is the best simple route.
        """
        fastest: dict[int, float] = {}
        guarded: dict[int, int] = {}
        while deadlines:
            circling = {}
            for end, (time, trail) in self._fastest_walks(deadlines, floor, guarded).items():
                if self.vehicle.simple and (repeated := _repeated_nodes(trail)):
                    circling[end] = deadlines[end]
                    for node in repeated:
                        guarded.setdefault(node, 1 << len(guarded))
                else:
                    fastest[end] = time
            deadlines = circling
        return fastest

    def _dijkstra(self) -> None:
        network, times, earliest = self.network, self.times, self.earliest
        vehicle = self.vehicle
        drain = self.drain
        earliest[self.origin] = 0.0
        heap = [(0.0, self.origin, vehicle.initial_charge, math.inf)]
        while heap:
            time, node, charge, lowest = heappop(heap)
            if time > earliest[node]:
                continue
            self._lowest_charge[node] = lowest
            if node != self.origin and not network.through[node]:
                continue
            for link in network.leaving[node]:
                head, arrival = network.head[link], time + times[link]
                if arrival < earliest[head]:
                    earliest[head] = arrival
                    left = min(vehicle.battery, charge - drain[link])
                    heappush(heap, (arrival, head, left, min(lowest, left)))

    def _latest(self, deadlines: Mapping[int, float]) -> dict[int, float]:
        """The last moment at each node from which some destination can still be reached by its deadline."""
        network, latest = self.network, dict(deadlines)
        heap = [(-deadline, end) for end, deadline in deadlines.items()]
        heapify(heap)
        while heap:
            negated, node = heappop(heap)
            if -negated < latest[node]:
                continue
            for link in network.entering[node]:
                tail, time = network.tail[link], -negated - self.times[link]
                if network.through[tail] and self.earliest[tail] <= time > latest.get(tail, -math.inf):
                    latest[tail] = time
                    heappush(heap, (-time, tail))
        return latest

    def _fastest_walks(
        self, deadlines: Mapping[int, float], floor: float, guarded: Mapping[int, int]
    ) -> dict[int, tuple[float, Trail]]:
        """The fastest usable walks that beat their deadlines and visit each guarded node at most once.

        An arrival at a node makes one label without a stop and one for each station there, so that no visit
        has two stops. Labels that have not yet left the origin have serial numbers below 1.
        """
        network, latest = self.network, self._latest(deadlines)
        vehicle = self.vehicle
        drain = self.drain
        arrivals: dict[int, tuple[float, Trail]] = {}
        settled: dict[int, dict[int, float]] = {}  # per node, the most charge for each set of guarded visits
        start: Trail = (self.origin, None)
        heap = [(0.0, -vehicle.initial_charge, 0, self.origin, guarded.get(self.origin, 0), start)]
        for stop in network.stops[self.origin]:
            charged = min(vehicle.battery, vehicle.initial_charge - drain[stop])
            heappush(
                heap, (self.times[stop], -charged, -stop, self.origin, guarded.get(self.origin, 0), start)
            )
        labels = 0
        while heap and len(arrivals) < len(deadlines):
            time, negated, serial, node, visits, trail = heappop(heap)
            # Labels leave the heap in order of time, so every settled one is at least as fast.
            rivals, enough = settled.setdefault(node, {}), -negated - CHARGE_ROUNDING
            if any(charge >= enough and not seen & ~visits for seen, charge in rivals.items()):
                continue
            rivals[visits] = -negated
            if node not in arrivals and time < deadlines.get(node, -math.inf):
                arrivals[node] = time, trail
            if serial > 0 and not network.through[node]:
                continue
            for link in network.leaving[node]:
                head, arrival = network.head[link], time + self.times[link]
                if arrival > latest.get(head, -math.inf) or visits & (guard := guarded.get(head, 0)):
                    continue
                left = min(vehicle.battery, -negated - drain[link])
                if left < floor:
                    continue
                labels += 1
                heappush(heap, (arrival, -left, labels, head, visits | guard, (head, trail)))
                for stop in network.stops[head]:
                    if (departure := arrival + self.times[stop]) <= latest[head]:
                        labels += 1
                        charged = min(vehicle.battery, left - drain[stop])
                        heappush(heap, (departure, -charged, labels, head, visits | guard, (head, trail)))
            if labels > self.label_limit:
                raise LabelLimitError
        return arrivals


def _repeated_nodes(trail: Trail) -> set[int]:
    seen: set[int] = set()
    repeated: set[int] = set()
    while trail:
        node, trail = trail
        (repeated if node in seen else seen).add(node)
    return repeated
