"""The moves of the route search. Each changes which routes are usable and disturbs the others little."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from erbench import Oracle
from erbench.parts import FixedRoute, SetCover, as_bits, members, uniforms

from .current_design import CurrentDesign

T = TypeVar("T")

_ROUTE_USES = 6  # moves drawn from one route search
_BLIND = 0.05  # chance of adding any project at all
_STALE = 0.5  # a project's loss is measured again once its flow has changed by this share


@dataclass
class _Candidate:
    built: int
    routes: dict[FixedRoute, float]  # to be kept usable, with their flows
    banned: int = 0  # projects that would undo a move
    pinned: int = 0  # projects that a move has just added
    outdone: set[int] = field(default_factory=set)  # pairs that were given a faster route
    opened: set[FixedRoute] = field(default_factory=set)


def _openers(route: FixedRoute, built: int) -> int:
    """The projects of which any one would make this route usable."""
    enough = {1 << project for project, share in route.remedies(built) or () if share > 0.999}
    return sum(bit for bit in enough if route.remedies(built | bit) is None)


class RouteMoves:
    def __init__(
        self, oracle: Oracle, rng: np.random.Generator, noise: float, opening: float, closing: float
    ) -> None:
        self._oracle = oracle
        self._rng = rng
        self._uniform = uniforms(rng)
        self._noise = noise
        self._opening = opening
        self._closing = closing
        self.sets = SetCover(oracle, self._uniform, noise)
        self._costs: list[float] = oracle.problem.costs.tolist()
        self._limit = oracle.problem.spending_limit
        self._too_dear = as_bits(oracle.problem.costs > self._limit)
        self._demand: list[float] = oracle.problem.instance.pairs.demand.tolist()
        self._losses: dict[
            int, tuple[float, float]
        ] = {}  # by project, the flow that relied on it and its loss
        self._faster_routes: dict[FixedRoute, float] = {}
        self._uses_left = 0

    def withhold(self, current: CurrentDesign) -> tuple[int, FixedRoute]:
        """An affordable design without one of the used routes, and that route."""
        candidate = _Candidate(current.built, dict(current.flows), banned=self._too_dear)
        route = self._close(candidate, current)
        self._fit_budget(candidate, current)
        return candidate.built, route

    def propose(self, current: CurrentDesign, moves: int, withheld: FixedRoute | None) -> int:
        """An affordable design, this many moves away, that adds nothing to reopen the withheld route."""
        candidate = _Candidate(current.built, dict(current.flows), banned=self._too_dear)
        if withheld is not None:
            candidate.banned |= _openers(withheld, candidate.built)
        for _ in range(moves):
            tries_to_open = self._uniform() < self._opening or not candidate.built
            if tries_to_open and self._open(candidate, current):
                continue
            if not candidate.built or self._uniform() < _BLIND:
                self._add_any(candidate)
            elif self._uniform() < self._closing and candidate.routes:
                self._close(candidate, current)
            else:
                self._replace(candidate)
        self._fit_budget(candidate, current)
        return candidate.built

    def _open(self, candidate: _Candidate, current: CurrentDesign) -> bool:
        """Build for a route that drivers would like, first a project that saves much for its cost."""
        if self._uses_left <= 0:
            offer = as_bits(self._rng.random(len(self._costs)) < 1.5 * self._uniform() ** 2)
            self._faster_routes = current.faster_routes(offer, self._rng)
            self._uses_left = _ROUTE_USES
        self._uses_left -= 1
        first = self.sets.choose(self._faster_routes, candidate.built, candidate.banned)
        if first is None:
            self._uses_left -= 1
            return False
        helped = self.sets.unusable(self._faster_routes, candidate.built, 1 << first)
        target = max(helped, key=lambda route: self._faster_routes[route] * self._uniform())
        built = self.sets.cover({target: 1.0}, candidate.built | (1 << first), candidate.banned)
        for route in helped:
            if route.remedies(built) is None:
                candidate.routes[route] = self._demand[route.pair]
                candidate.opened.add(route)
                candidate.outdone.add(route.pair)
        del self._faster_routes[target]
        candidate.pinned |= built & ~candidate.built
        self._settle(candidate, built)
        return True

    def _add_any(self, candidate: _Candidate) -> None:
        """A route that is not faster today may be so once another move has shifted the traffic."""
        project = int(self._uniform() * len(self._costs))
        added = (1 << project) & ~candidate.banned
        candidate.built |= added
        candidate.pinned |= added

    def _close(self, candidate: _Candidate, current: CurrentDesign) -> FixedRoute:
        """Withhold the more harmful of two used routes, and keep the others open in other ways."""
        routes = list(candidate.routes)
        route = max(self._pick(routes), self._pick(routes), key=lambda rival: current.harm.get(rival, 0.0))
        del candidate.routes[route]
        dropped = 0
        while route.remedies(candidate.built & ~dropped) is None:
            dropped |= 1 << self._pick(members(candidate.built & ~dropped & route.projects))
        candidate.banned |= dropped | _openers(route, candidate.built & ~dropped)
        self._drop(candidate, dropped, rebuild=self._uniform() < 0.75, loose=route.projects)
        if self._uniform() < 0.5:
            self._reroute(candidate, route.pair, current)
        return route

    def _reroute(self, candidate: _Candidate, pair: int, current: CurrentDesign) -> None:
        """Give the drivers of a withheld route a better one for society, though it is slower for them."""
        offer = as_bits(self._rng.random(len(self._costs)) < 0.1 + self._uniform()) & ~candidate.banned
        route = current.detour(pair, candidate.built | offer)
        if route is not None and route.projects:
            built = self.sets.cover({route: 1.0}, candidate.built, candidate.banned)
            if route.remedies(built) is None:
                candidate.routes[route] = self._demand[pair]
                candidate.pinned |= built & ~candidate.built
                self._settle(candidate, built)

    def _replace(self, candidate: _Candidate) -> None:
        """Keep the same routes usable with other projects, which may cost less or open something new."""
        dropped = 1 << self._pick(members(candidate.built))
        candidate.banned |= dropped
        if self._uniform() < 0.5:  # drop a second project from one of the same routes
            routes = [route for route in candidate.routes if route.projects & dropped]
            if routes:
                route = self._pick(routes)
                dropped |= 1 << self._pick(members(candidate.built & route.projects))
        self._drop(candidate, dropped, rebuild=True)

    def _drop(
        self, candidate: _Candidate, dropped: int, rebuild: bool, money: float = math.inf, loose: int = 0
    ) -> None:
        """With ``rebuild``, other projects for up to ``money`` keep the broken routes usable."""
        built = candidate.built & ~dropped
        broken = {
            route: candidate.routes[route] for route in self.sets.unusable(candidate.routes, built, dropped)
        }
        if rebuild:
            built = self.sets.cover(broken, built, candidate.banned, money)
        for route in self.sets.unusable(broken, built, dropped):
            del candidate.routes[route]
            loose |= route.projects
        self._settle(candidate, built, loose)

    def _settle(self, candidate: _Candidate, built: int, loose: int = 0) -> None:
        """Take these projects, less the idle ones.

        Only those on abandoned routes (``loose``), or on a route with an added project, can have become idle.
        """
        added = built & ~candidate.built
        if added:
            for route in candidate.routes:
                if route.projects & added:
                    loose |= route.projects
        candidate.built = self.sets.prune(candidate.routes, built, among=loose & ~candidate.pinned)

    def _fit_budget(self, candidate: _Candidate, current: CurrentDesign) -> None:
        if candidate.outdone and self.sets.cost(candidate.built) > self._limit and self._uniform() < 0.7:
            # The drivers of a new route may well leave their old ones, and then need nothing on those.
            candidate.routes = {
                route: flow
                for route, flow in candidate.routes.items()
                if route.pair not in candidate.outdone or route in candidate.opened
            }
            candidate.built = self.sets.prune(candidate.routes, candidate.built, among=~candidate.pinned)
        while (excess := self.sets.cost(candidate.built) - self._limit) > 0:
            self._oracle.checkpoint()
            project = self._least_missed(candidate, current, excess)
            candidate.banned |= 1 << project
            money = self._costs[project] - excess
            self._drop(candidate, 1 << project, rebuild=money > 0, money=money)

    def _least_missed(self, candidate: _Candidate, current: CurrentDesign, excess: float) -> int:
        """The project whose loss delays drivers least for the money that it frees, with noise."""
        old = candidate.built & current.built & ~candidate.pinned
        loss_per_cost = {}
        for project in members(old):
            useful_money = min(self._costs[project], 2 * excess)
            if useful_money > 0:
                loss_per_cost[project] = self._loss(current, project) / useful_money / self._jitter()
        if not loss_per_cost:
            return self._pick(members(candidate.built))
        return min(loss_per_cost, key=lambda project: loss_per_cost[project])

    def _loss(self, current: CurrentDesign, project: int) -> float:
        if project in current.losses:
            return current.losses[project]
        flow = current.reliance(project)
        measured_at, loss = self._losses.get(project, (math.inf, 0.0))
        if abs(flow - measured_at) > _STALE * flow:
            # Flow that has an equally fast route still slows that route down by moving there.
            loss = current.loss(project) + 0.02 * flow * float(current.pair_times.mean())
            self._losses[project] = flow, loss
        current.losses[project] = loss
        return loss

    def _jitter(self) -> float:
        return self._uniform() ** self._noise + 1e-12

    def _pick(self, choices: Sequence[T]) -> T:
        return choices[int(self._uniform() * len(choices))]
