"""An instance and a design as Python lists, with the model's rules for charge and travel time.

It starts from the instance's tables of links and stations, and not from the arcs that the solver is given.
"""

import math
from collections.abc import Collection

from erbench.instance.model import Instance
from erbench.results.verification.vehicles import vehicles_of

CHARGE_TOLERANCE = 1e-9  # kWh; part of the definition of a usable route


class Network:
    """An arc is a link or, from `link_count` on, a stop at a station. `built` holds the design's arcs."""

    def __init__(self, instance: Instance, built: Collection[int]) -> None:
        links, stations = instance.links, instance.stations
        self.instance = instance
        self.link_count = len(links.ids)
        self.ids = links.ids + stations.ids
        self.tail: list[int] = links.tail.tolist() + stations.node.tolist()
        self.head: list[int] = links.head.tolist() + stations.node.tolist()
        self.through: list[bool] = instance.nodes.through.tolist()
        self.closed: list[bool] = links.closed.tolist() + [False] * len(stations.ids)
        self.vehicles = vehicles_of(instance)
        self.free_flow_time: list[float] = links.free_flow_time.tolist() + stations.stop_time.tolist()
        self._capacity: list[float] = links.capacity.tolist() + stations.capacity.tolist()
        self._b: list[float] = links.b.tolist() + stations.b.tolist()
        self._power: list[float] = links.power.tolist() + stations.power.tolist()

        # For each vehicle class and arc, in kWh, net of what the road or the station supplies.
        self.drains = [vehicle.spent + (-stations.energy).tolist() for vehicle in self.vehicles]
        self.unbuilt = [False] * len(self.ids)  # new links and stations that the design lacks
        chosen = set(built)
        for link in range(self.link_count):
            already = links.built is not None and bool(links.built[link])
            if links.new is not None and links.new[link] and not already:
                self.unbuilt[link] = link not in chosen
            elif already or link in chosen:
                for vehicle, drain in zip(self.vehicles, self.drains, strict=True):
                    drain[link] -= vehicle.charge_rate * float(links.length[link])
        for stop, already in enumerate(stations.built.tolist(), start=self.link_count):
            self.unbuilt[stop] = not already and stop not in chosen

        self.leaving: list[list[int]] = [[] for _ in self.through]
        self.entering: list[list[int]] = [[] for _ in self.through]
        self.stops: list[list[int]] = [[] for _ in self.through]
        for arc in filter(self.is_open, range(len(self.ids))):
            if arc < self.link_count:
                self.leaving[self.tail[arc]].append(arc)
                self.entering[self.head[arc]].append(arc)
            else:
                self.stops[self.tail[arc]].append(arc)

    def is_open(self, arc: int) -> bool:
        return not self.closed[arc] and not self.unbuilt[arc]

    def name(self, arc: int) -> str:
        return f"{'link' if arc < self.link_count else 'station'} {self.ids[arc]}"

    def lowest_charge(self, route: list[int], vehicle_class: int = 0) -> float:
        """At the end of any of its links."""
        vehicle = self.vehicles[vehicle_class]
        drain = self.drains[vehicle_class]
        charge, lowest = vehicle.initial_charge, math.inf
        for arc in route:
            charge = min(vehicle.battery, charge - drain[arc])
            if charge < lowest and arc < self.link_count:
                lowest = charge
        return lowest

    def time_and_integral(self, arc: int, flow: float) -> tuple[float, float]:
        """An arc's time at this flow, and its term in the Beckmann function."""
        if not self.is_open(arc):
            return math.inf, 0.0
        free, b, power = self.free_flow_time[arc], self._b[arc], self._power[arc]
        delay = b * (flow / self._capacity[arc]) ** power if b else 0.0
        return free * (1 + delay), free * flow * (1 + delay / (power + 1))
