"""An instance and a design as Python lists, with the model's rules for charge and travel time."""

import math
from collections.abc import Collection

from erbench.instance.model import Instance

CHARGE_TOLERANCE = 1e-9  # kWh; part of the definition of a usable route


class Network:
    def __init__(self, instance: Instance, built: Collection[int]) -> None:
        links, vehicle = instance.links, instance.vehicle
        self.instance = instance
        self.tail: list[int] = links.tail.tolist()
        self.head: list[int] = links.head.tolist()
        self.through: list[bool] = instance.nodes.through.tolist()
        self.closed: list[bool] = instance.closed.tolist()
        self.simple = vehicle.routes == "simple"
        self.battery = vehicle.battery
        self.initial_charge = vehicle.battery * vehicle.initial_charge
        self.drain: list[float] = instance.link_energy.tolist()  # kWh, net of what the road supplies
        for link in built:
            self.drain[link] -= float(instance.link_recharge[link])
        self.leaving: list[list[int]] = [[] for _ in self.through]
        self.entering: list[list[int]] = [[] for _ in self.through]
        for link, closed in enumerate(self.closed):
            if not closed:
                self.leaving[self.tail[link]].append(link)
                self.entering[self.head[link]].append(link)

    def lowest_charge(self, route: list[int]) -> float:
        charge, lowest = self.initial_charge, math.inf
        for link in route:
            charge = min(self.battery, charge - self.drain[link])
            if charge < lowest:
                lowest = charge
        return lowest

    def time_and_integral(self, link: int, flow: float) -> tuple[float, float]:
        """A link's travel time at this flow, and its term in the Beckmann function."""
        if self.closed[link]:
            return math.inf, 0.0
        links = self.instance.links
        free, b, power = float(links.free_flow_time[link]), float(links.b[link]), float(links.power[link])
        delay = b * (flow / float(links.capacity[link])) ** power if b else 0.0
        return free * (1 + delay), free * flow * (1 + delay / (power + 1))
