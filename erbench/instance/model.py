"""An instance in memory: a network, its demand, the vehicle and the road technology."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.parameters import Road, Vehicle

HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0}


@dataclass(frozen=True, eq=False)
class Nodes:
    ids: tuple[str, ...]
    x: Floats  # NaN where unknown
    y: Floats
    through: Bools  # False for a centroid


@dataclass(frozen=True, eq=False)
class Links:
    ids: tuple[str, ...]
    tail: Ints  # index into the nodes
    head: Ints
    free_flow_time: Floats  # in the instance's time unit
    capacity: Floats
    length: Floats  # in the instance's distance unit
    b: Floats
    power: Floats
    grade: Floats
    width: Floats  # width, consumption and cost are NaN where the link has no value of its own
    consumption: Floats
    cost: Floats
    candidate: Bools  # False where the file rules the link out
    project: tuple[str, ...]  # empty where the link is built alone


@dataclass(frozen=True, eq=False)
class Pairs:
    """Origin-destination pairs: each once, between distinct nodes, with positive demand."""

    origin: Ints
    destination: Ints
    demand: Floats  # already scaled
    reserve: Floats  # NaN where the vehicle's reserve applies
    intrazonal: float = 0.0  # demand left out because it never enters the network


@dataclass(frozen=True)
class Project:
    """Candidate links that are built together, as one decision."""

    name: str
    links: tuple[int, ...]
    cost: float


@dataclass(frozen=True, eq=False)
class Instance:
    name: str
    time_unit: str
    distance_unit: str
    nodes: Nodes
    links: Links
    pairs: Pairs
    vehicle: Vehicle
    road: Road

    @property
    def hours_per_time_unit(self) -> float:
        return HOURS[self.time_unit]

    @property
    def range_limited(self) -> bool:
        return math.isfinite(self.vehicle.battery) and self.vehicle.electric_share > 0

    @cached_property
    def closed(self) -> Bools:
        """Links that no route may use."""
        return np.isinf(self.links.free_flow_time) | (self.links.capacity == 0)

    @cached_property
    def link_energy(self) -> Floats:
        """The kWh spent on each link; negative where a descent recharges the battery."""
        links, vehicle = self.links, self.vehicle
        by_grade = vehicle.consumption + vehicle.grade_consumption * links.grade
        return np.where(np.isnan(links.consumption), by_grade, links.consumption) * links.length

    @cached_property
    def link_recharge(self) -> Floats:
        """The kWh that each link supplies once it is electrified."""
        return self.road.charge_rate * self.links.length

    @cached_property
    def link_cost(self) -> Floats:
        links, road = self.links, self.road
        width = np.where(np.isnan(links.width), road.default_width, links.width)
        return np.where(np.isnan(links.cost), width * links.length * road.unit_cost, links.cost)

    @cached_property
    def pair_reserve(self) -> Floats:
        return np.where(np.isnan(self.pairs.reserve), self.vehicle.reserve, self.pairs.reserve)

    @property
    def min_length(self) -> float:
        road = self.road
        if road.min_length != "full-charge":
            return road.min_length
        return self.vehicle.battery / road.charge_rate if road.charge_rate else math.inf

    @cached_property
    def candidates(self) -> Bools:
        length = self.links.length
        # The slack keeps a link of exactly the minimum length after a change of unit.
        long_enough = (length > 0) & (length >= self.min_length * (1 - 1e-12))
        return long_enough & self.links.candidate & ~self.closed

    @cached_property
    def projects(self) -> tuple[Project, ...]:
        """The decisions of the design problem, in the order of their first links."""
        members: dict[tuple[bool, str], list[int]] = {}
        for link in np.flatnonzero(self.candidates).tolist():
            project = self.links.project[link]
            members.setdefault((bool(project), project or self.links.ids[link]), []).append(link)
        return tuple(
            Project(name, tuple(links), float(self.link_cost[links].sum()))
            for (_, name), links in members.items()
        )
