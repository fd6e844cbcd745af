"""Cheap sets of projects that keep given routes usable: a randomised greedy set cover."""

import math
from collections.abc import Iterable, Mapping

from erbench.oracle.bit_sets import members
from erbench.oracle.oracle import Oracle
from erbench.parts.random_numbers import Uniform
from erbench.parts.routes.fixed_route import FixedRoute, RouteCache

Weighted = Mapping[FixedRoute, float]


def unusable(routes: Iterable[FixedRoute], built: int, dropped: int) -> list[FixedRoute]:
    """Those routes over the dropped projects that ``built`` leaves unusable."""
    return [route for route in routes if route.projects & dropped and route.remedies(built) is not None]


def merits(routes: Weighted, built: int) -> dict[int, float]:
    """For each project that would help, the weight of the routes that it would open, parts included."""
    merit: dict[int, float] = {}
    for route, weight in routes.items():
        for project, share in route.remedies(built) or ():
            merit[project] = merit.get(project, 0.0) + weight * share
    return merit


class SetCover:
    """Each choice is by merit per cost, times a uniform number raised to the power ``noise``."""

    def __init__(self, oracle: Oracle, uniform: Uniform, noise: float) -> None:
        self.cache = RouteCache(oracle.problem, oracle.checkpoint)
        self._oracle, self._uniform, self._noise = oracle, uniform, noise
        self._last_needed_by: dict[int, FixedRoute] = {}

    def choose(self, merit: Mapping[int, float], banned: int = 0, money: float = math.inf) -> int | None:
        costs, uniform, noise = self.cache.costs, self._uniform, self._noise
        chosen, highest = None, -1.0
        for project, value in merit.items():
            cost = costs[project]
            if cost <= money and not banned >> project & 1:
                score = value / cost * uniform() ** noise if cost else math.inf
                if score > highest:
                    chosen, highest = project, score
        return chosen

    def cover(self, routes: Weighted, built: int, banned: int = 0, money: float = math.inf) -> int:
        """Add projects until the routes are usable, or until nothing that is allowed helps them."""
        while routes := {route: w for route, w in routes.items() if route.remedies(built) is not None}:
            if len(routes) > 100:
                self._oracle.checkpoint()
            project = self.choose(merits(routes, built), banned, money)
            if project is None:
                break
            built |= 1 << project
            money -= self.cache.costs[project]
        return built

    def prune(self, routes: Weighted, built: int, among: int = -1) -> int:
        """Drop the projects that none of these usable routes needs, dear ones first."""
        costs, uniform = self.cache.costs, self._uniform
        idle = [project for project in members(built & among) if not self._needed(project, routes, built)]
        idle.sort(key=lambda project: -costs[project] * uniform() ** self._noise)
        for position, project in enumerate(idle):
            # Two idle projects may stand in for each other, so all but the first are checked again.
            if position == 0 or not self._needed(project, routes, built):
                built ^= 1 << project
        return built

    def _needed(self, project: int, routes: Weighted, built: int) -> bool:
        bit = 1 << project
        without = built ^ bit
        last = self._last_needed_by.get(project)
        if last is not None and last in routes and last.remedies(without) is not None:
            return True
        if len(routes) > 100:
            self._oracle.checkpoint()
        for route in routes:
            if route.projects & bit and route.remedies(without) is not None:
                self._last_needed_by[project] = route
                return True
        return False
