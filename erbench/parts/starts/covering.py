"""A start for instances on which some trips need something built: a set cover of their routes.

It keeps one usable route for each pair, so its design is feasible at every step and only the cost has to
come down. That avoids the very sparse designs on which the route search is slowest.
"""

import math
from typing import NamedTuple

import numpy as np

from erbench.arrays import Floats
from erbench.oracle.bit_sets import as_bits, members
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.random_numbers import uniforms
from erbench.parts.routes.fixed_route import FixedRoute
from erbench.parts.routes.set_cover import SetCover, unusable

_NOISE = 0.3
_RESTART_NOISE = 2.0
_PATIENCE = 30  # exchanges without a new lowest cost, per built project, before giving up


class _Plan(NamedTuple):
    built: int
    cost: float
    routes: dict[FixedRoute, float]  # a usable route for each pair that needs a project, with equal weights


def covering_start(oracle: Oracle, rng: np.random.Generator) -> Evaluation:
    problem = oracle.problem
    start_search = _CoveringStart(oracle, rng)
    design = start_search.cache.design(start_search.plan().built)
    start = oracle.evaluate(problem.repair(design, rng))
    if start.status == "undecided":
        # More electrified links leave the route search fewer reasons to circle.
        filled, left = start.design.copy(), problem.spending_limit - start.cost
        for project in rng.permutation(np.flatnonzero(~filled)).tolist():
            if problem.costs[project] <= left:
                filled[project] = True
                left -= problem.costs[project]
        return oracle.evaluate(filled)
    return start


class _CoveringStart:
    def __init__(self, oracle: Oracle, rng: np.random.Generator) -> None:
        self.oracle, self.rng, self.uniform = oracle, rng, uniforms(rng)
        # Once the run has a design, a further start is wanted for being different.
        self.noise = _NOISE if oracle.best is None else _NOISE + _RESTART_NOISE * self.uniform()
        self.set_cover = SetCover(oracle, self.uniform, self.noise)
        self.cache = self.set_cover.cache
        self.instance = oracle.problem.instance
        self.limit = oracle.problem.spending_limit

    def plan(self) -> _Plan:
        """Open everyone's fastest route, then make drivers share projects until the budget is met."""
        pairs = self._needy_pairs()
        found = self._routes(self.cache.everything, pairs)
        routes = {route: 1.0 for route in found.values() if route.projects}
        plan = self._pruned(self.set_cover.cover(routes, 0), routes)
        if len(found) < len(pairs):
            return plan  # not even all projects together serve everyone
        return self._economise(self._thin(plan))

    def _needy_pairs(self) -> list[int]:
        if not self.instance.has_fallback:
            return list(range(len(self.instance.pairs.demand)))
        return np.flatnonzero(~np.isfinite(self.oracle.fastest_routes(self.cache.design(0)).time)).tolist()

    def _thin(self, plan: _Plan) -> _Plan:
        """Try to do without each project once, beginning with those that serve the fewest for their cost."""
        demand, costs = self.instance.pairs.demand, self.cache.costs

        def worth(project: int) -> float:
            self.oracle.checkpoint()
            broken = unusable(plan.routes, plan.built ^ 1 << project, 1 << project)
            served = demand[[route.pair for route in broken]].sum()
            return served / costs[project] * self.uniform() ** self.noise if costs[project] else math.inf

        for project in sorted(members(plan.built), key=worth) if plan.cost > self.limit else ():
            if plan.cost > self.limit and plan.built >> project & 1:
                trial = self._exchange(plan, 1 << project)
                if trial is not None and trial.cost < plan.cost:
                    plan = trial
        return plan

    def _economise(self, plan: _Plan) -> _Plan:
        """Ruin and recreate, accepting plans that cost little more than the cheapest so far."""
        cheapest, failures = plan, 0
        while cheapest.cost > self.limit and failures < _PATIENCE * cheapest.built.bit_count():
            built = members(plan.built)
            dropped = 0
            for _ in range(1 + int(3 * self.uniform() ** 2)):
                dropped |= 1 << built[int(self.uniform() * len(built))]
            trial = self._exchange(plan, dropped)
            failures += 1
            leeway = self.uniform() * cheapest.cost / len(built) / 2
            if trial is not None and trial.cost <= max(plan.cost, cheapest.cost + leeway):
                plan = trial
                if plan.cost < cheapest.cost:
                    cheapest, failures = plan, 0
        return cheapest

    def _exchange(self, plan: _Plan, dropped: int) -> _Plan | None:
        """Send the drivers who needed these projects another way, and build for those who have none."""
        self.oracle.checkpoint()
        built = plan.built & ~dropped
        routes = dict(plan.routes)
        broken = {route.pair: route for route in unusable(routes, built, dropped)}
        for route in broken.values():
            del routes[route]
        found = self._routes(built, list(broken))
        if stranded := [pair for pair in broken if pair not in found]:
            # A random offer of projects, with built links made to look fast, varies the routes to build for.
            offer = built | as_bits(self.rng.random(self.cache.size) < 0.1 + self.uniform()) & ~dropped
            times = self.instance.arcs.free_flow_time * self.rng.uniform(0.7, 1.3, len(self.cache.energy))
            times[self.oracle.problem.built(self.cache.design(built))] *= 0.1 + 0.9 * self.uniform()
            offered = self._routes(offer, stranded, times)
            needy = {offered.get(pair, broken[pair]): 1.0 for pair in stranded}
            # Only some of the dropped projects are banned, or one that is essential would block the rest.
            banned = 1 << self.rng.choice(members(dropped)).item()
            built = self.set_cover.cover(needy, built, banned)
            if unusable(needy, built, -1):
                return None
            routes |= needy
        routes |= {route: 1.0 for route in found.values() if route.projects}
        return self._pruned(built, routes)

    def _routes(self, built: int, pairs: list[int], times: Floats | None = None) -> dict[int, FixedRoute]:
        """The fastest usable route of each of these pairs that is known to have one."""
        fastest = self.oracle.fastest_routes(self.cache.design(built), times)
        asked = np.zeros(len(fastest.time), dtype=np.bool_)
        asked[pairs] = True
        chosen = np.flatnonzero((asked & np.isfinite(fastest.time))[fastest.routes.pair])
        return {route.pair: route for route in self.cache.fixed_routes(fastest.routes, chosen)}

    def _pruned(self, built: int, routes: dict[FixedRoute, float]) -> _Plan:
        built = self.set_cover.prune(routes, built)
        return _Plan(built, self.cache.cost(built), routes)
