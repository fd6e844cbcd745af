"""A start for instances on which some trips need something built: a set cover of their routes.

It keeps one usable route for each pair, so its design is feasible at every step and only the cost has to
come down. That avoids the very sparse designs on which the route search is slowest.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.oracle.bit_sets import as_bits, members
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.random_numbers import uniforms
from erbench.parts.routes.fixed_route import FixedRoute
from erbench.parts.routes.set_cover import SetCover

_NOISE = 0.3
_RESTART_NOISE = 2.0
_PATIENCE = 30  # exchanges without a new lowest cost, per built project, before giving up


class _Plan(NamedTuple):
    built: int
    cost: float
    routes: dict[FixedRoute, float]  # a usable route for each pair that needs a project, with equal weights


def serves_everyone_unbuilt(oracle: Oracle) -> bool:
    """Whether building nothing is feasible. Finding out may take one relaxation."""
    problem = oracle.problem
    if problem.everyone_has_a_fallback and not problem.instance.new_links.any():
        return True
    unbuilt = oracle.fastest_routes(np.zeros(problem.size, dtype=np.bool_))
    return bool(np.isfinite(unbuilt.time).all())


def covering_start(oracle: Oracle, rng: np.random.Generator, is_first: bool) -> Evaluation:
    """Evaluate a set cover's design. Unless it `is_first`, it is more random, so that restarts differ."""
    problem = oracle.problem
    design = _CoveringStart(oracle, rng, is_first).design()
    start = oracle.evaluate(problem.repair(design, rng))
    if start.status != "undecided":
        return start
    # More electrified links leave the route search fewer reasons to circle.
    filled = start.design.copy()
    left = problem.spending_limit - start.cost
    for project in rng.permutation(np.flatnonzero(~filled)).tolist():
        if problem.costs[project] <= left:
            filled[project] = True
            left -= problem.costs[project]
    return oracle.evaluate(filled)


class _CoveringStart:
    def __init__(self, oracle: Oracle, rng: np.random.Generator, is_first: bool) -> None:
        self._oracle = oracle
        self._problem = oracle.problem
        self._limit = oracle.problem.spending_limit
        self._rng = rng
        self._uniform = uniforms(rng)
        self._noise = _NOISE
        if not is_first:
            self._noise += _RESTART_NOISE * self._uniform()
        self._sets = SetCover(oracle, self._uniform, self._noise)

    def design(self) -> Bools:
        """Open everyone's fastest route, then make drivers share projects until the budget is met."""
        pairs = self._needy_pairs()
        everything = (1 << self._problem.size) - 1
        found = self._routes(everything, pairs)
        routes = {route: 1.0 for route in found.values() if route.projects}
        plan = self._pruned(self._sets.cover(routes, 0), routes)
        if len(found) == len(pairs):  # otherwise not even all projects together serve everyone
            plan = self._ruin_and_recreate(self._thin(plan))
        return self._sets.design(plan.built)

    def _needy_pairs(self) -> list[int]:
        """Those that may have no route with nothing built."""
        instance = self._problem.instance
        if not instance.has_fallback:
            return list(range(len(instance.pairs.demand)))
        unbuilt = self._oracle.fastest_routes(self._sets.design(0))
        return np.flatnonzero(~np.isfinite(unbuilt.time)).tolist()

    def _thin(self, plan: _Plan) -> _Plan:
        """Try to do without each project once, beginning with those that serve the fewest for their cost."""
        if plan.cost <= self._limit:
            return plan
        for project in sorted(members(plan.built), key=partial(self._worth, plan)):
            bit = 1 << project
            if plan.cost > self._limit and plan.built & bit:
                trial = self._exchange(plan, bit)
                if trial is not None and trial.cost < plan.cost:
                    plan = trial
        return plan

    def _worth(self, plan: _Plan, project: int) -> float:
        """The trips that need this project, for its cost, with noise."""
        self._oracle.checkpoint()
        cost = self._problem.costs[project]
        if cost == 0:
            return math.inf
        bit = 1 << project
        broken = self._sets.unusable(plan.routes, plan.built ^ bit, over=bit)
        trips = self._problem.instance.pairs.demand[[route.pair for route in broken]].sum()
        return float(trips / cost * self._uniform() ** self._noise)

    def _ruin_and_recreate(self, plan: _Plan) -> _Plan:
        """Exchange up to three projects at a time, and accept plans little dearer than the cheapest."""
        cheapest = plan
        failures = 0
        while cheapest.cost > self._limit and failures < _PATIENCE * cheapest.built.bit_count():
            built = members(plan.built)
            dropped = 0
            draws = 1 + int(3 * self._uniform() ** 2)  # from 1 to 3, and most often 1
            for _ in range(draws):
                dropped |= 1 << built[int(self._uniform() * len(built))]
            trial = self._exchange(plan, dropped)
            failures += 1
            leeway = self._uniform() * cheapest.cost / len(built) / 2  # up to half a project
            if trial is not None and trial.cost <= max(plan.cost, cheapest.cost + leeway):
                plan = trial
                if plan.cost < cheapest.cost:
                    cheapest = plan
                    failures = 0
        return cheapest

    def _exchange(self, plan: _Plan, dropped: int) -> _Plan | None:
        """Send the drivers who needed these projects another way, and build for those who have none."""
        self._oracle.checkpoint()
        built = plan.built & ~dropped
        routes = dict(plan.routes)
        broken = {route.pair: route for route in self._sets.unusable(routes, built, over=dropped)}
        for route in broken.values():
            del routes[route]
        found = self._routes(built, list(broken))
        stranded = [pair for pair in broken if pair not in found]
        if stranded:
            offered = self._varied_routes(stranded, built, dropped)
            needy = {offered.get(pair, broken[pair]): 1.0 for pair in stranded}
            # Only one of the dropped projects is banned, or one that is essential would block the rest.
            banned = 1 << self._rng.choice(members(dropped)).item()
            built = self._sets.cover(needy, built, banned)
            if self._sets.unusable(needy, built):
                return None
            routes |= needy
        routes |= {route: 1.0 for route in found.values() if route.projects}
        return self._pruned(built, routes)

    def _varied_routes(self, pairs: list[int], built: int, dropped: int) -> dict[int, FixedRoute]:
        """Routes to build for: the fastest under a random offer of projects, where built links look fast."""
        problem = self._problem
        density = 0.1 + self._uniform()
        drawn = as_bits(self._rng.random(problem.size) < density)
        offer = built | (drawn & ~dropped)
        free_flow_time = problem.instance.arcs.free_flow_time
        times = free_flow_time * self._rng.uniform(0.7, 1.3, len(free_flow_time))
        built_arcs = problem.built(self._sets.design(built))
        times[built_arcs] *= 0.1 + 0.9 * self._uniform()
        return self._routes(offer, pairs, times)

    def _routes(self, built: int, pairs: list[int], times: Floats | None = None) -> dict[int, FixedRoute]:
        """The fastest usable route of each of these pairs that is known to have one."""
        fastest = self._oracle.fastest_routes(self._sets.design(built), times)
        asked = np.zeros(len(fastest.time), dtype=np.bool_)
        asked[pairs] = True
        chosen = np.flatnonzero(asked[fastest.routes.pair])
        return {route.pair: route for route in self._sets.fixed_routes(fastest.routes, chosen)}

    def _pruned(self, built: int, routes: dict[FixedRoute, float]) -> _Plan:
        built = self._sets.prune(routes, built)
        return _Plan(built, self._sets.cost(built), routes)
