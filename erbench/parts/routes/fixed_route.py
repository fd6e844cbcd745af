"""The charge along one fixed route: which projects would make it usable, without any route search.

Here a set of projects is an integer with one bit for each, which makes these questions very cheap.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from erbench.arrays import Ints
from erbench.equilibrium.solution import Routes
from erbench.instance.battery import Battery, after_arc, runs_out
from erbench.oracle.problem import Problem

_CAPACITY = 400_000  # answers remembered before the cache starts afresh
_CHECKED = 1000  # answers worked out between two checkpoints

Remedies = tuple[tuple[int, float], ...]


class _Vehicle(NamedTuple):
    """As in a `VehicleClass`."""

    battery: Battery
    unbuilt_drain: list[float]
    built_drain: list[float]
    recharge: list[float]


class FixedRoute:
    """One route of one pair, from `SetCover.fixed_routes`.

    - `pair`: its index in the instance's pairs.
    - `projects`: those on the route, as bits; 0 if it is usable with nothing built.
    """

    __slots__ = ("_answers", "_arcs", "_cache", "_needs_charge", "pair", "projects")

    def __init__(self, cache: "RouteCache", pair: int, arcs: list[int], needs_charge: bool) -> None:
        self._cache = cache
        self._arcs = arcs
        self._needs_charge = needs_charge  # a conventional vehicle does not, but may need new links
        self._answers: dict[int, Remedies | None] = {}
        self.pair = pair
        self.projects = 0
        if self.remedies(0) is not None:
            for arc in arcs:
                self.projects |= cache.bit[arc]

    def remedies(self, built: int) -> Remedies | None:
        """None if these projects make the route usable. Otherwise a (project, share) for each project that
        helps where the charge first runs out, with the share of the missing charge that it supplies."""
        built &= self.projects
        try:
            return self._answers[built]
        except KeyError:
            answer = self._drive(built)
            self._answers[built] = answer
            self._cache.count_answer()
            return answer

    def _drive(self, built: int) -> Remedies | None:
        cache = self._cache
        bit = cache.bit
        battery, unbuilt_drain, built_drain, _ = cache.vehicle_of[self.pair]
        if cache.optional_projects & ~built:
            for arc in self._arcs:
                if unbuilt_drain[arc] == math.inf and not built & bit[arc]:
                    return ((cache.project[arc], 1.0),)
        if not self._needs_charge:
            return None
        floor = cache.floor[self.pair]
        first_stop = cache.first_stop
        charge = battery.initial_charge
        charges = []
        for arc in self._arcs:
            charge = after_arc(battery, charge, built_drain[arc] if built & bit[arc] else unbuilt_drain[arc])
            charges.append(charge)
            if runs_out(charge, floor, arc >= first_stop):
                return self._remedies_before(charges, built, floor - charge)
        return None

    def _remedies_before(self, charges: list[float], built: int, missing: float) -> Remedies:
        """Go back from where the charge runs out. Extra charge gets there only if the battery has room for
        it all the way."""
        cache = self._cache
        vehicle = cache.vehicle_of[self.pair]
        capacity = vehicle.battery.capacity
        unbuilt = ~built
        found = []
        room = missing
        for position in reversed(range(len(charges))):
            if capacity - charges[position] < room:
                room = capacity - charges[position]
                if room <= 0:
                    break
            arc = self._arcs[position]
            if cache.bit[arc] & unbuilt:
                recharge = vehicle.recharge[arc]
                supplied = recharge if recharge < room else room
                found.append((cache.project[arc], supplied / missing))
        return tuple(found)


class RouteCache:
    """The routes that a search has met, and the instance's figures as lists, which Python reads fastest."""

    def __init__(self, problem: Problem, checkpoint: Callable[[], None]) -> None:
        instance = problem.instance
        arcs = instance.arcs
        vehicles = [
            _Vehicle(
                one.battery, one.unbuilt_drain.tolist(), one.built_drain.tolist(), one.link_recharge.tolist()
            )
            for one in instance.fleet
        ]
        self.vehicle_of = [vehicles[index] for index in instance.pair_class.tolist()]
        self.floor: list[float] = instance.pair_floor.tolist()
        self.first_stop = len(instance.links.ids)
        # The lists below are per arc.
        self.project: list[int] = arcs.project.tolist()
        bits = [1 << project for project in range(problem.size)]
        self.bit = [bits[project] if project >= 0 else 0 for project in self.project]
        # Those with an arc that exists only once it is built.
        self.optional_projects = sum(bits[project] for project in set(arcs.project[arcs.optional].tolist()))
        self._range_limited = instance.pair_range_limited
        self._checkpoint = checkpoint
        self._answers = 0
        self._routes: dict[tuple[int, bool, bytes], FixedRoute] = {}

    def count_answer(self) -> None:
        self._answers += 1
        if self._answers % _CHECKED == 0:
            self._checkpoint()

    def fixed_routes(self, routes: Routes, chosen: Ints) -> list[FixedRoute]:
        """The routes with these indices. One that was met before is the same object, with its answers."""
        if self._answers > _CAPACITY:
            self._routes.clear()
            self._answers = 0
        raw = routes.links.tobytes()
        width = routes.links.itemsize
        pairs = routes.pair[chosen].tolist()
        need_charge = (routes.electric[chosen] & self._range_limited[routes.pair[chosen]]).tolist()
        starts = routes.start[:-1][chosen].tolist()
        ends = routes.start[1:][chosen].tolist()
        found = []
        for pair, needs_charge, start, end in zip(pairs, need_charge, starts, ends, strict=True):
            key = (pair, needs_charge, raw[start * width : end * width])
            route = self._routes.get(key)
            if route is None:
                route = FixedRoute(self, pair, routes.links[start:end].tolist(), needs_charge)
                self._routes[key] = route
            found.append(route)
        return found
