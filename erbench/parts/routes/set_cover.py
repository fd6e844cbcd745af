"""Cheap sets of projects that keep given routes usable: a randomised greedy set cover."""

import math
from collections.abc import Iterable, Mapping

from erbench.arrays import Bools, Ints
from erbench.equilibrium.solution import Routes
from erbench.oracle.bit_sets import as_design, cost_of, members
from erbench.oracle.oracle import Oracle
from erbench.parts.parameter_checks import require_number
from erbench.parts.random_numbers import Randomness, uniforms
from erbench.parts.routes.fixed_route import FixedRoute, RouteCache

Weighted = Mapping[FixedRoute, float]

EVERY_PROJECT = -1  # all bits are set
_MANY_ROUTES = 100  # from which one pass over them is worth a checkpoint


class SetCover:
    """Finds cheap sets of projects that make given routes usable, with no route search or evaluation.

    Sets of projects are integers here, as `as_bits` makes them. `routes` maps each `FixedRoute` to a weight,
    such as its flow. The rule is that of the greedy set cover: most merit for the cost first.

    - `noise`: each merit is multiplied by a uniform random number to this power. With 0 nothing is random.
    """

    def __init__(self, oracle: Oracle, rng: Randomness, noise: float = 1.0) -> None:
        oracle.ledger.require_open_track("parts.SetCover")
        require_number("noise", noise)
        self._oracle = oracle
        self._uniform = uniforms(rng)
        self._noise = noise
        self._cache = RouteCache(oracle.problem, oracle.checkpoint)
        self._costs: list[float] = oracle.problem.costs.tolist()
        self._last_needed_by: dict[int, FixedRoute] = {}  # the route to ask first, for each project

    def design(self, projects: int) -> Bools:
        """The boolean design that builds these projects."""
        return as_design(projects, len(self._costs))

    def cost(self, projects: int) -> float:
        """What these projects cost."""
        return cost_of(projects, self._costs)

    def fixed_routes(self, routes: Routes, chosen: Ints) -> list[FixedRoute]:
        """A `FixedRoute` for each index in the array `chosen`, from the `Routes` that the oracle gave."""
        return self._cache.fixed_routes(routes, chosen)

    def unusable(
        self, routes: Iterable[FixedRoute], built: int, over: int = EVERY_PROJECT
    ) -> list[FixedRoute]:
        """Those of the routes that pass a project of `over`, and that `built` leaves unusable."""
        return [route for route in routes if route.projects & over and route.remedies(built) is not None]

    def choose(self, routes: Weighted, built: int, banned: int = 0, money: float = math.inf) -> int | None:
        """The project to add next, or None if none helps that is not `banned` and that `money` pays for.

        A project's merit is the weight of each unusable route times the share of its remedy.
        """
        merits: dict[int, float] = {}
        for route, weight in routes.items():
            for project, share in route.remedies(built) or ():
                merits[project] = merits.get(project, 0.0) + weight * share
        chosen = None
        highest = -1.0
        for project, merit in merits.items():
            cost = self._costs[project]
            if cost > money or banned & (1 << project):
                continue
            score = merit / cost * self._uniform() ** self._noise if cost else math.inf
            if score > highest:
                chosen = project
                highest = score
        return chosen

    def cover(self, routes: Weighted, built: int, banned: int = 0, money: float = math.inf) -> int:
        """`built`, with the projects that `choose` adds until the routes are usable or it finds none."""
        while True:
            routes = {route: weight for route, weight in routes.items() if route.remedies(built) is not None}
            if len(routes) > _MANY_ROUTES:
                self._oracle.checkpoint()
            project = self.choose(routes, built, banned, money)
            if project is None:
                return built
            built |= 1 << project
            money -= self._costs[project]

    def prune(self, routes: Weighted, built: int, among: int = EVERY_PROJECT) -> int:
        """`built`, less the projects of `among` that none of these usable routes needs, dear ones first."""
        idle = [project for project in members(built & among) if not self._needed(project, routes, built)]
        idle.sort(key=lambda project: -self._costs[project] * self._uniform() ** self._noise)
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
        if len(routes) > _MANY_ROUTES:
            self._oracle.checkpoint()
        for route in routes:
            if route.projects & bit and route.remedies(without) is not None:
                self._last_needed_by[project] = route
                return True
        return False
