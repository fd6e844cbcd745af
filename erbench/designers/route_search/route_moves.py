"""The moves of the route search. Each changes which routes are usable and disturbs the others little."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from erbench.designers.covering import Coverer, merits, unusable
from erbench.designers.draws import uniforms
from erbench.designers.itinerary import Itinerary, as_bits, members
from erbench.designers.route_search.position import Position
from erbench.oracle.oracle import Oracle

T = TypeVar("T")

_WISH_USES = 6  # moves drawn from one route search
_BLIND = 0.05  # chance of adding any project at all
_STALE = 0.5  # a project's loss is measured again once its flow has changed by this share


@dataclass
class _Draft:
    built: int
    routes: dict[Itinerary, float]  # to be kept usable, with their flows
    banned: int = 0  # projects that would undo a move
    pinned: int = 0  # projects that a move has just added
    outdone: set[int] = field(default_factory=set)  # pairs that were given a faster route
    opened: set[Itinerary] = field(default_factory=set)


def _openers(route: Itinerary, built: int) -> int:
    """The projects of which any one would make this route usable."""
    enough = {1 << project for project, share in route.remedies(built) or () if share > 0.999}
    return sum(bit for bit in enough if route.remedies(built | bit) is None)


class Editor:
    def __init__(
        self, oracle: Oracle, rng: np.random.Generator, noise: float, opening: float, closing: float
    ) -> None:
        self._rng, self._uniform = rng, uniforms(rng)
        self._noise, self._opening, self._closing = noise, opening, closing
        self.coverer = Coverer(oracle, self._uniform, noise)
        self._book = self.coverer.book
        self._limit = oracle.problem.spending_limit
        self._too_dear = as_bits(oracle.problem.costs > self._limit)
        self._demand: list[float] = oracle.problem.instance.pairs.demand.tolist()
        self._losses: dict[int, tuple[float, float]] = {}
        self._wishes: dict[Itinerary, float] = {}
        self._wishes_left = 0

    def withhold(self, position: Position) -> tuple[int, Itinerary]:
        """An affordable design without one of the used routes, and that route."""
        draft = _Draft(position.built, dict(position.flows), banned=self._too_dear)
        route = self._close(draft, position)
        self._fit_budget(draft, position)
        return draft.built, route

    def propose(self, position: Position, moves: int, withheld: Itinerary | None) -> int:
        """An affordable design, this many moves away, that adds nothing to reopen the withheld route."""
        draft = _Draft(position.built, dict(position.flows), banned=self._too_dear)
        if withheld is not None:
            draft.banned |= _openers(withheld, draft.built)
        for _ in range(moves):
            if (self._uniform() < self._opening or not draft.built) and self._open(draft, position):
                continue
            if not draft.built or self._uniform() < _BLIND:
                self._add_any(draft)
            elif self._uniform() < self._closing and draft.routes:
                self._close(draft, position)
            else:
                self._replace(draft)
        self._fit_budget(draft, position)
        return draft.built

    def _open(self, draft: _Draft, position: Position) -> bool:
        """Build for a route that drivers would like, first a project that saves much for its cost."""
        if self._wishes_left <= 0:
            offer = as_bits(self._rng.random(self._book.size) < 1.5 * self._uniform() ** 2)
            self._wishes, self._wishes_left = position.wishes(offer, self._rng), _WISH_USES
        self._wishes_left -= 1
        first = self.coverer.choose(merits(self._wishes, draft.built), draft.banned)
        if first is None:
            self._wishes_left -= 1
            return False
        helped = unusable(self._wishes, draft.built, 1 << first)
        target = max(helped, key=lambda route: self._wishes[route] * self._uniform())
        built = self.coverer.cover({target: 1.0}, draft.built | 1 << first, draft.banned)
        for route in helped:
            if route.remedies(built) is None:
                draft.routes[route] = self._demand[route.pair]
                draft.opened.add(route)
                draft.outdone.add(route.pair)
        del self._wishes[target]
        draft.pinned |= built & ~draft.built
        self._settle(draft, built)
        return True

    def _add_any(self, draft: _Draft) -> None:
        """A route that is not faster today may be so once another move has shifted the traffic."""
        added = 1 << int(self._uniform() * self._book.size) & ~draft.banned
        draft.built |= added
        draft.pinned |= added

    def _close(self, draft: _Draft, position: Position) -> Itinerary:
        """Withhold the more harmful of two used routes, and keep the others open in other ways."""
        routes = list(draft.routes)
        route = max(self._pick(routes), self._pick(routes), key=lambda rival: position.harm.get(rival, 0.0))
        del draft.routes[route]
        dropped = 0
        while route.remedies(draft.built & ~dropped) is None:
            dropped |= 1 << self._pick(members(draft.built & ~dropped & route.projects))
        draft.banned |= dropped | _openers(route, draft.built & ~dropped)
        self._drop(draft, dropped, rebuild=self._uniform() < 0.75, loose=route.projects)
        if self._uniform() < 0.5:
            self._reroute(draft, route.pair, position)
        return route

    def _reroute(self, draft: _Draft, pair: int, position: Position) -> None:
        """Give the drivers of a withheld route a better one for society, though it is slower for them."""
        offer = as_bits(self._rng.random(self._book.size) < 0.1 + self._uniform()) & ~draft.banned
        route = position.detour(pair, draft.built | offer)
        if route is not None and route.projects:
            built = self.coverer.cover({route: 1.0}, draft.built, draft.banned)
            if route.remedies(built) is None:
                draft.routes[route] = self._demand[pair]
                draft.pinned |= built & ~draft.built
                self._settle(draft, built)

    def _replace(self, draft: _Draft) -> None:
        """Keep the same routes usable with other projects, which may cost less or open something new."""
        dropped = 1 << self._pick(members(draft.built))
        draft.banned |= dropped
        if self._uniform() < 0.5 and (
            routes := [route for route in draft.routes if route.projects & dropped]
        ):
            dropped |= 1 << self._pick(members(draft.built & self._pick(routes).projects))
        self._drop(draft, dropped, rebuild=True)

    def _drop(
        self, draft: _Draft, dropped: int, rebuild: bool, money: float = math.inf, loose: int = 0
    ) -> None:
        built = draft.built & ~dropped
        broken = {route: draft.routes[route] for route in unusable(draft.routes, built, dropped)}
        if rebuild:
            built = self.coverer.cover(broken, built, draft.banned, money)
        for route in unusable(broken, built, dropped):
            del draft.routes[route]
            loose |= route.projects
        self._settle(draft, built, loose)

    def _settle(self, draft: _Draft, built: int, loose: int = 0) -> None:
        """Only projects on abandoned routes (``loose``), or beside a new one, can have become idle."""
        if added := built & ~draft.built:
            for route in draft.routes:
                if route.projects & added:
                    loose |= route.projects
        draft.built = self.coverer.prune(draft.routes, built, among=loose & ~draft.pinned)

    def _fit_budget(self, draft: _Draft, position: Position) -> None:
        book = self._book
        if draft.outdone and book.cost(draft.built) > self._limit and self._uniform() < 0.7:
            # The drivers of a new route may well leave their old ones, and then need nothing on those.
            routes = draft.routes.items()
            draft.routes = {r: flow for r, flow in routes if r.pair not in draft.outdone or r in draft.opened}
            draft.built = self.coverer.prune(draft.routes, draft.built, among=~draft.pinned)
        while (excess := book.cost(draft.built) - self._limit) > 0:
            old = draft.built & position.built & ~draft.pinned
            thrift = {
                project: self._loss(position, project) / min(book.costs[project], 2 * excess) / self._jitter()
                for project in members(old)
                if book.costs[project]
            }
            project = min(thrift, key=thrift.__getitem__) if thrift else self._pick(members(draft.built))
            draft.banned |= 1 << project
            money = book.costs[project] - excess
            self._drop(draft, 1 << project, rebuild=money > 0, money=money)

    def _loss(self, position: Position, project: int) -> float:
        if project in position.losses:
            return position.losses[project]
        flow = position.reliance(project)
        measured_at, loss = self._losses.get(project, (math.inf, 0.0))
        if abs(flow - measured_at) > _STALE * flow:
            # Flow that has an equally fast route still slows that route down by moving there.
            loss = position.loss(project) + 0.02 * flow * float(position.pair_times.mean())
            self._losses[project] = flow, loss
        position.losses[project] = loss
        return loss

    def _jitter(self) -> float:
        return self._uniform() ** self._noise + 1e-12

    def _pick(self, choices: Sequence[T]) -> T:
        return choices[int(self._uniform() * len(choices))]
