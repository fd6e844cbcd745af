"""The fastest usable route as a MILP: SUPF, equations 5 to 14 of Qiu, Du, Yu and Jiang (2020).

It cross-checks the label search, with which it shares no code, and is the baseline for its speed.
It finds simple routes only, and differs from the printed program in these ways:

- Equations 7, 8 and 10 are one inequality per link, whose slack is the charge declined or lost to a full
  battery. The printed equality would forbid driving downhill on a full battery.
- Each node is entered at most once, and a centroid only as the destination.
- The sum of equation 7 along the route is added, which tightens the relaxation. It is left out where there
  are stations.
- Each stop is one more binary variable. The fallback is priced by the same program without its charge.
- Each route is checked again against the model's tolerance of 1e-9 kWh, and cut off if only HiGHS's
  tolerance admitted it.

The program stays loaded between solves, and each solve starts from the pair's previous route.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from erbench.arrays import Bools, Floats
from erbench.errors import InputError
from erbench.highs import NO_HEURISTICS, Program
from erbench.instance.fleet import VehicleClass
from erbench.instance.model import Instance

_SLACK = 1e-9  # kWh; the model's tolerance on the reserve
_TYPICAL_TIME = 1e4  # HiGHS has absolute tolerances near 1e-6, so times are scaled up to tell near ties apart


class RouteMilp:
    """The programs of one design: each vehicle class has its own."""

    def __init__(self, instance: Instance, design: Bools) -> None:
        self._pair_class = instance.pair_class
        self._by_class = [_ClassMilp(instance, vehicle_class, design) for vehicle_class in instance.fleet]

    def fastest(self, pair: int, times: Floats, electric: bool) -> list[int] | None:
        """The arcs of the pair's fastest route, usable if ``electric``; None if there is none."""
        return self._by_class[self._pair_class[pair]].fastest(pair, times, electric)


class _ClassMilp:
    """A pair's ends, its reserve and the link times are the program's parameters."""

    def __init__(self, instance: Instance, vehicle_class: VehicleClass, design: Bools) -> None:
        if vehicle_class.range_limited and vehicle_class.vehicle.routes == "walks":
            key = f"routes of the class '{vehicle_class.name}'" if instance.classes else "vehicle.routes"
            raise InputError(
                f"MILP pricing finds simple routes only, but {key} is 'walks'. Use label pricing."
            )
        self._instance = instance
        self._vehicle = vehicle_class.vehicle
        self._range_limited = vehicle_class.range_limited
        arcs = instance.arcs
        drain = np.where(arcs.built_by(design), vehicle_class.built_drain, vehicle_class.unbuilt_drain)
        self._links: list[int] = np.flatnonzero((drain < np.inf) & (arcs.tail != arcs.head)).tolist()
        self._tail: list[int] = arcs.tail.tolist()
        self._head: list[int] = arcs.head.tolist()
        self._spent: list[float] = drain.tolist()
        left = {self._tail[link] for link in self._links}
        stops = range(len(instance.links.ids), len(arcs.ids))
        self._stops = [stop for stop in stops if drain[stop] < np.inf and self._tail[stop] in left]
        self._programs: dict[bool, tuple[pyo.ConcreteModel, Program]] = {}
        self._last_route: dict[tuple[int, bool], list[int]] = {}

    def fastest(self, pair: int, times: Floats, electric: bool) -> list[int] | None:
        instance = self._instance
        limited = electric and self._range_limited
        origin = int(instance.pairs.origin[pair])
        destination = int(instance.pairs.destination[pair])
        reserve = float(instance.pair_reserve[pair]) - _SLACK
        if limited and reserve > self._vehicle.battery:
            return None
        if limited not in self._programs:
            model = self._formulate(limited)
            self._programs[limited] = model, Program(model, **NO_HEURISTICS)
        model, program = self._programs[limited]
        if origin not in model.nodes or destination not in model.nodes:
            return None
        self._set_pair(model, origin, destination, times)
        if limited:
            self._set_levels(model, origin, reserve)
        last = self._last_route.get((pair, limited))
        if last is not None:
            model.used.set_values({arc: int(arc in last) for arc in model.used})

        route = None
        excluded = []
        while (status := program.solve(warm=last is not None).status) != "infeasible":
            if status != "optimal":
                raise RuntimeError("HiGHS could not solve the route search. Use label pricing.")
            found = self._follow(
                dict(zip(model.used, program.values(model.used.values()), strict=True)), origin, destination
            )
            if not limited or self._usable(found, reserve):
                route = found
                self._last_route[pair, limited] = found
                break
            # HiGHS forgives a shortfall of about 1e-6 kWh, and the model does not.
            other_stops = sum(model.used[stop] for stop in self._stops if stop not in found)
            excluded += program.add([sum(model.used[arc] for arc in found) - other_stops <= len(found) - 1])
        if excluded:
            program.remove(excluded)
        return route

    def _formulate(self, limited: bool) -> pyo.ConcreteModel:
        tail = self._tail
        head = self._head
        nodes = sorted({end[link] for link in self._links for end in (tail, head)})
        entering: dict[int, list[int]] = {node: [] for node in nodes}
        leaving: dict[int, list[int]] = {node: [] for node in nodes}
        for link in self._links:
            entering[head[link]].append(link)
            leaving[tail[link]].append(link)

        model = pyo.ConcreteModel()
        model.nodes = pyo.Set(initialize=nodes)
        arcs = self._links + (self._stops if limited else [])
        model.time = pyo.Param(arcs, mutable=True, initialize=0.0)
        model.supply = pyo.Param(model.nodes, mutable=True, initialize=0)
        model.visits = pyo.Param(model.nodes, mutable=True, initialize=1)
        model.used = pyo.Var(arcs, domain=pyo.Binary)  # [14]
        model.total = pyo.Objective(expr=sum(model.time[arc] * model.used[arc] for arc in arcs))  # [5]
        model.rules = pyo.ConstraintList()
        for node in nodes:
            inflow = sum(model.used[link] for link in entering[node])
            model.rules.add(
                sum(model.used[link] for link in leaving[node]) - inflow == model.supply[node]
            )  # [6]
            if entering[node]:
                # One visit at most: a cycle that costs no time can then only lie apart from the route.
                model.rules.add(inflow <= model.visits[node])
        if limited:
            self._add_charge(model)
        return model

    def _add_charge(self, model: pyo.ConcreteModel) -> None:
        battery = self._vehicle.battery
        model.lowest = pyo.Param(model.nodes, mutable=True, initialize=0.0)
        model.highest = pyo.Param(model.nodes, mutable=True, initialize=battery)
        model.spare = pyo.Param(mutable=True, initialize=0.0)
        model.level = pyo.Var(
            model.nodes, bounds=lambda m, node: (m.lowest[node], m.highest[node])
        )  # [9, 11, 12]
        leaving = self._add_stops(model)
        for link in self._links:
            # [7, 8, 10] as one inequality, whose slack is the charge declined or lost to a full battery.
            # Its constant is the smallest that frees an unused link.
            spent = self._spent[link]
            drop = leaving[self._tail[link]] - model.level[self._head[link]]
            if spent > -battery - _SLACK:
                model.rules.add(drop >= spent - (battery + _SLACK + spent) * (1 - model.used[link]))
        # The sum of [7] along the route adds nothing for whole routes, but tightens the relaxation.
        if not self._stops and any(self._spent[link] for link in self._links):
            model.rules.add(sum(self._spent[link] * model.used[link] for link in self._links) <= model.spare)

    def _add_stops(self, model: pyo.ConcreteModel) -> dict[int, Any]:
        """The charge on leaving each node, after one stop at most."""
        battery = self._vehicle.battery
        stops: dict[int, list[int]] = {}
        for stop in self._stops:
            stops.setdefault(self._tail[stop], []).append(stop)
        model.filled = pyo.Var(list(stops), bounds=(-_SLACK, battery))
        for node, own in stops.items():
            added = sum(min(battery + _SLACK, -self._spent[stop]) * model.used[stop] for stop in own)
            model.rules.add(model.filled[node] <= model.level[node] + added)
            model.rules.add(sum(model.used[stop] for stop in own) <= 1)
        return {node: (model.filled if node in stops else model.level)[node] for node in model.nodes}

    def _set_pair(self, model: pyo.ConcreteModel, origin: int, destination: int, times: Floats) -> None:
        through = self._instance.nodes.through
        model.supply.store_values(0)
        model.supply[origin] = 1
        model.supply[destination] = -1
        model.visits.store_values(
            {node: int(node == destination or (node != origin and through[node])) for node in model.nodes}
        )
        costs = times[list(model.used)]
        if costs.any():
            costs = costs * (_TYPICAL_TIME / np.median(costs[costs > 0]))
        model.time.store_values(dict(zip(model.used, costs.tolist(), strict=True)), check=False)

    def _set_levels(self, model: pyo.ConcreteModel, origin: int, reserve: float) -> None:
        vehicle = self._vehicle
        initial = vehicle.battery * vehicle.initial_charge
        model.lowest.store_values(reserve)
        model.highest.store_values(vehicle.battery)
        model.lowest[origin] = initial
        model.highest[origin] = initial
        model.spare = initial - reserve

    def _follow(self, used: dict[int, float], origin: int, destination: int) -> list[int]:
        onward = {self._tail[link]: link for link in self._links if used[link] > 0.5}
        stops = {self._tail[stop]: stop for stop in self._stops if used.get(stop, 0.0) > 0.5}
        route: list[int] = []
        node = origin
        while node != destination:
            route += [stops[node], onward[node]] if node in stops else [onward[node]]
            node = self._head[onward[node]]
        return route

    def _usable(self, route: list[int], reserve: float) -> bool:
        vehicle = self._vehicle
        level = vehicle.battery * vehicle.initial_charge
        for link in route:
            level = min(vehicle.battery, level - self._spent[link])
            if level < reserve and link not in self._stops:
                return False
        return True
