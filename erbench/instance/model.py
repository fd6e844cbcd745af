"""An instance in memory: a network, its demand, the vehicle and the road technology."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.arcs import Arcs, arcs_of
from erbench.instance.battery import CHARGE_TOLERANCE
from erbench.instance.content import InstanceContent
from erbench.instance.distances import shortest_distances
from erbench.instance.fleet import VehicleClass, fleet_of, link_energy
from erbench.instance.kinds import NEW_LINKS, ROADS, STATIONS
from erbench.instance.network import NO_STATIONS, Links, Nodes, Pairs, Stations
from erbench.instance.parameters import Road, Specification, Vehicle
from erbench.instance.plausibility import check_budget, check_load
from erbench.instance.units import HOURS
from erbench.summary import Rows, Summarised, as_line
from erbench.wording import amount

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


@dataclass(frozen=True)
class Project:
    """Candidate links and stations that are built together, as one decision.

    - `name`, `cost`: the name is the id of its one member, unless the files give it another.
    - `links`, `stations`: its members, as indices into the instance's `links` and `stations`.
    """

    name: str
    links: tuple[int, ...]
    cost: float
    stations: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Instance(InstanceContent, Summarised):
    """A road network with its demand, the vehicle, the road technology and the budget.

    - `name`, `time_unit`, `distance_unit`: times and lengths below are in these units.
    - `nodes`: the columns `ids`, `x`, `y` and `through`. Like all columns, they are arrays or tuples.
    - `links`: `ids`, `tail` and `head` (indices of nodes), `free_flow_time`, `capacity`, `length` and the
      other columns of the links file.
    - `pairs`: `origin` and `destination` (indices of nodes) and `demand`. With vehicle classes, a pair
      has a row for each class that travels it, and all that is given per pair is given per row.
    - `classes`: the [classes.NAME] tables, by name. `pair_class`: per pair, its class's place among them.
    - `stations`: `ids`, `node`, `stop_time`, `energy`, `capacity`, `cost` and `built`.
    - `vehicle`, `road`: the tables of instance.toml, with their keys as attributes.
    - `budget`: as an amount. `hours_per_time_unit`: turns times into the hours of a total.
    - `range_limited`: whether any vehicle has a battery that can run out.
    - `pair_penalty`: per pair, the time that the fallback adds to a trip; inf where there is none.
    - `pair_electric_share`: per pair, the share of its trips that are electric.
    - `has_fallback`: whether any pair has one.
    - `new_links`: per link, whether it exists only once it is built.
    """

    @classmethod
    def specified(
        cls, spec: Specification, nodes: Nodes, links: Links, pairs: Pairs, stations: Stations = NO_STATIONS
    ) -> Self:
        """The instance, with a warning if its amounts cannot be meant."""
        instance = super().specified(spec, nodes, links, pairs, stations)
        if spec.network.overload is None:
            check_load(spec.name, nodes, links, pairs)
        copy = replace(instance)  # so that the instance itself caches nothing yet
        if spec.classes:
            _ = copy.fleet  # which refuses a consumption that cannot be scaled
        check_budget(spec.name, spec.road.budget, sum(project.cost for project in copy.projects_of_any_kind))
        return instance

    @classmethod
    def from_frames(
        cls,
        links: "pd.DataFrame",
        demand: "pd.DataFrame | Mapping[tuple[Any, Any], float]",
        nodes: "pd.DataFrame | None" = None,
        *,
        stations: "pd.DataFrame | None" = None,
        name: str = "instance",
        time_unit: str,
        length_unit: str,
        vehicle: Mapping[str, Any] | Vehicle,
        road: Mapping[str, Any] | Road,
        classes: Mapping[str, Mapping[str, Any]] | None = None,
        distance_unit: str | None = None,
        **network: Any,
    ) -> Self:
        """An instance from frames with the columns of the CSV files, checked in the same way.

        ``demand`` may also be a matrix, or map (origin, destination) to trips. ``vehicle``, ``road`` and
        ``classes`` are the tables of instance.toml, and ``network`` takes the other keys of its [network]
        table, such as ``demand_scale``.
        """
        from erbench.instance.readers.formats.toml_file import validate
        from erbench.instance.readers.sources.frames import read_frames  # pandas is slow to import

        network |= {"links": "", "demand": "", "time_unit": time_unit, "length_unit": length_unit}
        tables = {"network": network, "vehicle": vehicle, "road": road, "classes": classes or {}}
        values = {"name": name, "distance_unit": distance_unit, **tables}
        spec = validate(Specification, values, lambda at: "In the arguments")
        return cls.specified(spec, *read_frames(links, demand, nodes, spec, stations))

    @classmethod
    def from_networkx(
        cls,
        graph: "nx.Graph",
        demand: "pd.DataFrame | Mapping[tuple[Any, Any], float]",
        *,
        time_unit: str,
        length_unit: str,
        **settings: Any,
    ) -> Self:
        """An instance from a graph whose edge and node attributes are named like the CSV columns.

        An undirected edge gives a link each way. ``settings`` are the keywords of ``from_frames``,
        such as ``stations``.
        """
        from erbench.instance.readers.sources.graphs import graph_frames  # NetworkX is slow to import

        links, nodes = graph_frames(graph, time_unit, length_unit, settings.get("headings"))
        if crs := graph.graph.get("crs"):
            settings.setdefault("crs", str(crs))
        return cls.from_frames(links, demand, nodes, time_unit=time_unit, length_unit=length_unit, **settings)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write instance.toml and CSV files, from which `load_instance(folder)` gives this instance back.

        An earlier save is replaced, but other files of those names only with `overwrite`. Where CSV cannot
        hold the instance exactly, as with an id that ends in a space, one JSON file takes their place.
        """
        from erbench.instance.saving import save_instance  # it loads every reader

        save_instance(self, Path(folder).expanduser(), overwrite)

    def __repr__(self) -> str:
        sizes = {"nodes": len(self.nodes.ids), "links": len(self.links.ids), "pairs": self.pairs.count()}
        return as_line(self, name=self.name, **sizes, projects=len(self.projects))

    def summary_rows(self) -> Rows:
        stations = f", {len(self.stations.ids):,} stations" if self.stations.ids else ""
        cost = sum(project.cost for project in self.projects)
        return [
            ("Instance", self.name),
            ("Network", f"{len(self.nodes.ids):,} nodes, {len(self.links.ids):,} links{stations}"),
            ("Demand", f"{self.pairs.demand.sum():,.0f} trips between {self.pairs.count():,} pairs"),
            *((f"Battery, {one.name}" if one.name else "Battery", _battery_text(one)) for one in self.fleet),
            ("Projects", f"{len(self.projects):,}, costing {amount(cost)} in all"),
            ("Budget", self.budget_text),
        ]

    def pair_name(self, pair: int) -> str:
        """For messages and titles: "A to B", or with classes "A to B (truck)"."""
        nodes = self.nodes.ids
        ends = f"{nodes[self.pairs.origin[pair]]} to {nodes[self.pairs.destination[pair]]}"
        return f"{ends} ({self.class_of(pair).name})" if self.classes else ends

    @property
    def hours_per_time_unit(self) -> float:
        return HOURS[self.time_unit]

    @cached_property
    def fleet(self) -> tuple[VehicleClass, ...]:
        """The vehicle classes. An instance without [classes] has one, which is [vehicle]."""
        return fleet_of(self, self.arcs, self.built_links)

    @cached_property
    def pair_class(self) -> Ints:
        classes = self.pairs.vehicle_class
        return np.zeros(len(self.pairs.demand), np.int64) if classes is None else classes

    def class_of(self, pair: int) -> VehicleClass:
        return self.fleet[self.pair_class[pair]]

    def by_pair(self, value_of: Callable[[VehicleClass], Any]) -> np.ndarray:
        """For each pair, this value of its class."""
        return np.array([value_of(one) for one in self.fleet])[self.pair_class]

    @cached_property
    def pair_electric_share(self) -> Floats:
        return self.by_pair(lambda one: float(one.vehicle.electric_share))

    @cached_property
    def pair_range_limited(self) -> Bools:
        """Whether each pair has electric trips whose battery can run out."""
        return self.by_pair(lambda one: one.range_limited)

    @cached_property
    def range_limited(self) -> bool:
        return bool(self.pair_range_limited.any())

    @cached_property
    def closed(self) -> Bools:
        """Links that no route may use."""
        return self.links.closed

    @cached_property
    def built_links(self) -> Bools:
        """Links that are electrified already."""
        return np.zeros(len(self.links.ids), np.bool_) if self.links.built is None else self.links.built

    @cached_property
    def new_links(self) -> Bools:
        """Links that exist only once they are built."""
        new = self.links.new
        return np.zeros(len(self.links.ids), np.bool_) if new is None else new & ~self.built_links

    @property
    def link_energy(self) -> Floats:
        """The kWh that [vehicle] spends on each link. Each class of the `fleet` has its own."""
        return link_energy(self.links, self.vehicle, self.vehicle)

    @property
    def link_recharge(self) -> Floats:
        """The kWh that each link offers once it is electrified. A class may draw less."""
        return self.road.charge_rate * self.links.length

    @cached_property
    def link_cost(self) -> Floats:
        links, road = self.links, self.road
        width = np.where(np.isnan(links.width), road.default_width, links.width)
        return np.where(np.isnan(links.cost), width * links.length * road.unit_cost, links.cost)

    @cached_property
    def pair_reserve(self) -> Floats:
        of_class = self.by_pair(lambda one: float(one.vehicle.reserve))
        return np.where(np.isnan(self.pairs.reserve), of_class, self.pairs.reserve)

    @cached_property
    def pair_floor(self) -> Floats:
        """The least charge that each pair's electric trips may arrive with; -inf with no range limit."""
        floor = np.where(self.pair_range_limited, self.pair_reserve - CHARGE_TOLERANCE, -np.inf)
        if not self.classes:
            return floor
        # Rows of one origin, class and floor share a route search, which has one answer for each destination.
        # A pair may have a second row of one class, with another penalty. A floor that is lower by the least
        # step of a float gives that row a search of its own.
        is_second = self.pairs.first_rows(of_own_class=True) != np.arange(len(floor))
        return np.where(is_second, np.nextafter(floor, -np.inf), floor)

    @cached_property
    def pair_penalty(self) -> Floats:
        """The time that the fallback adds to a trip of each pair; inf where there is no fallback."""
        penalty = np.full(len(self.pairs.demand), np.inf)
        rate = np.array([one.vehicle.fallback_penalty for one in self.fleet], np.float64)[self.pair_class]
        has_rate = self.pair_range_limited & ~np.isnan(rate)  # None has become NaN
        if has_rate.any():
            distance = shortest_distances(self.nodes, self.links, self.pairs)
            np.multiply(rate, distance, out=penalty, where=has_rate & np.isfinite(distance))
        own = self.pairs.fallback_penalty
        return penalty if own is None else np.where(self.pair_range_limited & ~np.isnan(own), own, penalty)

    @cached_property
    def has_fallback(self) -> bool:
        return bool(np.isfinite(self.pair_penalty).any())

    @cached_property
    def budget(self) -> float:
        """The budget as an amount, also where ``road.budget`` is a percentage."""
        budget = self.road.budget
        if isinstance(budget, str):
            return float(budget.removesuffix("%")) * math.fsum(one.cost for one in self.projects) / 100
        return budget

    @property
    def budget_text(self) -> str:
        """The amount, and the percentage if one was given: what that buys depends on the projects."""
        given = self.road.budget
        return amount(self.budget) + (f" ({given} of all projects)" if isinstance(given, str) else "")

    @property
    def min_length(self) -> float:
        road = self.road
        if road.min_length != "full-charge":
            return road.min_length
        return self.vehicle.battery / road.charge_rate if road.charge_rate else math.inf

    @cached_property
    def candidates(self) -> Bools:
        """The links that a project builds."""
        chosen = np.zeros(len(self.links.ids), np.bool_)
        chosen[[link for project in self.projects for link in project.links]] = True
        return chosen

    @property
    def candidate_station_count(self) -> int:
        return sum(len(project.stations) for project in self.projects)

    @cached_property
    def projects(self) -> tuple[Project, ...]:
        """The decisions of the design problem, in the order of their first links, and then stations."""
        allowed = set(self.road.build)
        return tuple(project for project in self.projects_of_any_kind if self.kinds_in(project) <= allowed)

    def kinds_in(self, project: Project) -> set[str]:
        """A project is built whole or not at all, so `road.build` must list all of these."""
        kinds = {NEW_LINKS if self.new_links[link] else ROADS for link in project.links}
        return kinds | {STATIONS} if project.stations else kinds

    @cached_property
    def projects_of_any_kind(self) -> tuple[Project, ...]:
        """Also those that `road.build` rules out."""
        length = self.links.length
        # The slack keeps a link of exactly the minimum length after a change of unit.
        long_enough = (length > 0) & (length >= self.min_length * (1 - 1e-12))
        eligible = (long_enough | self.new_links) & self.links.candidate & ~self.closed & ~self.built_links
        members: dict[tuple[bool, str], tuple[list[int], list[int]]] = {}
        tables: tuple[Links, Stations] = self.links, self.stations
        for kind, chosen in enumerate((eligible, ~self.stations.built)):
            table = tables[kind]
            for row in np.flatnonzero(chosen).tolist():
                shared = table.project[row]
                members.setdefault((bool(shared), shared or table.ids[row]), ([], []))[kind].append(row)
        return tuple(
            Project(
                name,
                tuple(links),
                float(self.link_cost[links].sum() + self.stations.cost[stations].sum()),
                tuple(stations),
            )
            for (_, name), (links, stations) in members.items()
        )

    @cached_property
    def arcs(self) -> Arcs:
        """The links, and then the stations. The indices in routes point into this table."""
        first_stop = len(self.links.ids)
        members = [[*one.links, *(first_stop + stop for stop in one.stations)] for one in self.projects]
        return arcs_of(self.links, self.stations, members, self.new_links)


def _battery_text(vehicle_class: VehicleClass) -> str:
    vehicle = vehicle_class.vehicle
    if not vehicle_class.range_limited:
        return "no range limit"
    return f"{vehicle.battery:g} kWh, {vehicle.initial_charge:.0%} full at the start"
