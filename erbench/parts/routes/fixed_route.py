"""The charge along one fixed route: which projects would make it usable, without any route search.

Here a set of projects is an integer with one bit for each, which makes these questions very cheap.
"""

from collections.abc import Callable

import numpy as np

from erbench.arrays import Bools, Ints
from erbench.equilibrium.solution import Routes
from erbench.oracle.bit_sets import as_design, members
from erbench.oracle.problem import Problem

_SLACK = 1e-9  # kWh; the model's tolerance on the reserve
_CAPACITY = 400_000  # answers remembered before the cache starts afresh
_CHECKED = 1000  # answers worked out between two checkpoints

Remedies = tuple[tuple[int, float], ...]


class FixedRoute:
    """One route of one pair. A conventional vehicle's needs no charge, but may need new links."""

    __slots__ = ("_answers", "_cache", "_links", "electric", "pair", "projects")

    def __init__(self, cache: "RouteCache", pair: int, links: list[int], electric: bool) -> None:
        self._cache, self._links, self.pair, self.electric = cache, links, pair, electric
        self._answers: dict[int, Remedies | None] = {}
        self.projects = 0  # those that matter: none if the route is usable as it is
        if self.remedies(0) is not None:
            for link in links:
                self.projects |= cache.link_bit[link]

    def remedies(self, built: int) -> Remedies | None:
        """None if the route is usable. Otherwise the projects that help where the charge first runs out,
        each with the share of the missing charge that it supplies."""
        built &= self.projects
        try:
            return self._answers[built]
        except KeyError:
            answer = self._answers[built] = self._drive(built)
            self._cache.remembered += 1
            if self._cache.remembered % _CHECKED == 0:
                self._cache.checkpoint()
            return answer

    def _drive(self, built: int) -> Remedies | None:
        cache = self._cache
        energy, link_bit = cache.energy, cache.link_bit
        if absent := cache.optional & ~built:
            for link in self._links:
                if link_bit[link] & absent and cache.is_optional[link]:
                    return ((cache.link_project[link], 1.0),)
        if not self.electric:
            return None
        battery, level, least = cache.battery, cache.initial_level, cache.reserve[self.pair] - _SLACK
        levels = []
        for link in self._links:
            level -= energy[link]
            if built & link_bit[link]:
                level += cache.recharge[link]
            if level > battery:
                level = battery
            levels.append(level)
            if level < least and link < cache.first_stop:
                return self._remedies_before(levels, built, least - level)
        return None

    def _remedies_before(self, levels: list[float], built: int, missing: float) -> Remedies:
        cache = self._cache
        battery, link_bit, recharge, unbuilt = cache.battery, cache.link_bit, cache.recharge, ~built
        found = []
        # Extra charge arrives only as far as the battery has room for it all the way.
        room = missing
        for position in reversed(range(len(levels))):
            if battery - levels[position] < room:
                room = battery - levels[position]
                if room <= 0:
                    break
            link = self._links[position]
            if link_bit[link] & unbuilt:
                supplied = recharge[link] if recharge[link] < room else room
                found.append((cache.link_project[link], supplied / missing))
        return tuple(found)


class RouteCache:
    """The routes that a search has met, and the instance's figures as plain lists."""

    def __init__(self, problem: Problem, checkpoint: Callable[[], None] = lambda: None) -> None:
        instance = problem.instance
        self.checkpoint = checkpoint
        self.size = problem.size
        self.everything = (1 << problem.size) - 1
        self.costs: list[float] = problem.costs.tolist()
        self.battery = instance.vehicle.battery
        self.initial_level = self.battery * instance.vehicle.initial_charge
        self.reserve: list[float] = instance.pair_reserve.tolist()
        self.first_stop = len(instance.links.ids)
        self.limited = instance.range_limited
        # The lists below are per arc. An optional arc exists only once it is built.
        arcs = instance.arcs
        optional = (arcs.unbuilt_drain == np.inf) & (arcs.project >= 0)
        self.is_optional: list[bool] = optional.tolist()
        self.optional = sum(1 << project for project in set(arcs.project[optional].tolist()))
        self.energy: list[float] = np.where(optional, arcs.built_drain, arcs.unbuilt_drain).tolist()
        recharge = np.append(instance.link_recharge, np.zeros(len(instance.stations.ids)))
        self.recharge: list[float] = np.where(optional, 0.0, recharge).tolist()
        self.link_project: list[int] = arcs.project.tolist()
        bits = [1 << project for project in range(problem.size)]
        self.link_bit = [bits[project] if project >= 0 else 0 for project in self.link_project]
        self.remembered = 0
        self._fixed_routes: dict[tuple[int, bool, bytes], FixedRoute] = {}

    def fixed_routes(self, routes: Routes, chosen: Ints) -> list[FixedRoute]:
        """The routes with these indices."""
        if self.remembered > _CAPACITY:
            self._fixed_routes.clear()
            self.remembered = 0
        raw, width = routes.links.tobytes(), routes.links.itemsize
        starts, ends = routes.start[chosen].tolist(), routes.start[chosen + 1].tolist()
        found = []
        pairs, limited = routes.pair[chosen].tolist(), (routes.electric[chosen] & self.limited).tolist()
        for pair, electric, start, end in zip(pairs, limited, starts, ends, strict=True):
            key = pair, electric, raw[start * width : end * width]
            route = self._fixed_routes.get(key)
            if route is None:
                route = self._fixed_routes[key] = FixedRoute(
                    self, pair, routes.links[start:end].tolist(), electric
                )
            found.append(route)
        return found

    def cost(self, projects: int) -> float:
        return sum(map(self.costs.__getitem__, members(projects)))

    def design(self, projects: int) -> Bools:
        return as_design(projects, self.size)
