"""The search itself: which proposals to accept, and when to start again."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from erbench import Designer, Evaluation, Oracle
from erbench.designers.corridor_search import CorridorSearch
from erbench.parts import (
    FixedRoute,
    MetropolisCriterion,
    NeighbourSampler,
    SetCover,
    building_is_optional,
    constructive_start,
    require_number,
    require_whole,
    uniforms,
    worsening,
)

from .current_design import CurrentDesign
from .route_moves import RouteMoves

_REPEATS = 3  # proposals in a row that were evaluated before, after which a blind move is made


@dataclass(frozen=True)
class RouteSearch(Designer):
    """Open and withhold single routes; where a fallback serves every trip, run corridor-search."""

    opening: float = 0.5  # share of the moves that open a route
    closing: float = 0.6  # share of the other moves that withhold one; the rest replace projects
    chain: float = 0.2  # chance of one more move in the same proposal
    noise: float = 3.0  # 0 always takes the project that looks best; more is more random
    acceptance: float = 0.08  # share of uphill moves accepted
    patience: int = 6  # proposals without a lower total, per built project, that end a descent
    excursions: int = 8  # fruitless descents with a route withheld, before a new start
    # These two are passed on where `corridor-search` takes over, and those above then have no effect.
    temperature: float = CorridorSearch.temperature
    sweeps: int = CorridorSearch.sweeps

    open_track_only: ClassVar[bool] = True
    ranges: ClassVar[dict[str, Any]] = {
        "opening": (0.2, 0.8),
        "closing": (0.1, 0.9),
        "chain": (0.0, 0.6),
        "noise": (0.5, 6.0, "log"),
        "acceptance": (0.003, 0.2, "log"),
        "patience": (2, 30, "log"),
        "excursions": (3, 50, "log"),
        "temperature": (0.05, 1.0, "log"),
        "sweeps": (3, 100, "log"),
    }

    def __post_init__(self) -> None:
        require_number("opening", self.opening, high=1)
        require_number("closing", self.closing, high=1)
        require_number("chain", self.chain, high=0.9)
        require_number("noise", self.noise, high=20)
        require_number("acceptance", self.acceptance, low=1e-6, high=0.99)
        require_whole("patience", self.patience)
        require_whole("excursions", self.excursions)
        require_whole("sweeps", self.sweeps)
        require_number("temperature", self.temperature, low=1e-6, high=100)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        if oracle.problem.instance.has_fallback and building_is_optional(oracle):
            CorridorSearch(self.temperature, self.sweeps).search(oracle, rng)
        else:
            self._search_by_routes(oracle, rng)

    def _search_by_routes(self, oracle: Oracle, rng: np.random.Generator) -> None:
        """Open the routes that drivers want, withhold those that harm, and drop idle projects."""
        start = constructive_start(oracle, rng)
        if not oracle.problem.building_matters:
            return
        local_search = _LocalSearch(self, oracle, rng)
        while True:
            local_search.explore(local_search.to_feasibility(start))
            if local_search.blind.exhausted:
                return
            start = constructive_start(oracle, rng)


class _LocalSearch:
    """A *blind* move is a random add, drop or swap, which looks at no route."""

    def __init__(self, settings: RouteSearch, oracle: Oracle, rng: np.random.Generator) -> None:
        self.settings = settings
        self.oracle = oracle
        self.uniform = uniforms(rng)
        self.route_moves = RouteMoves(oracle, rng, settings.noise, settings.opening, settings.closing)
        self.sets: SetCover = self.route_moves.sets
        self.blind = NeighbourSampler(oracle, self.uniform, swap=0.4, nearby=0.8)
        self.criterion = MetropolisCriterion(self.uniform, settings.acceptance)
        self._repeats = 0

    def to_feasibility(self, current: Evaluation) -> Evaluation:
        """An infeasible design has no equilibrium to learn from, so a near miss is mended blindly."""
        for _ in range(self.settings.patience * self.oracle.problem.size):
            if current.feasible or self.blind.exhausted:
                break
            candidate = self.blind.neighbour(current.design)
            if worsening(current, candidate) <= 0:
                current = candidate
        return current

    def explore(self, start: Evaluation) -> None:
        """Descend, then withhold one route after another and descend without it.

        Withholding often pays only once the rest of the design has adapted, and a free descent would
        simply reopen the route.
        """
        first = self._current_design(start)
        if first is None:
            self.blind.neighbour(start.design)  # so that the search ends if it is only ever given this design
            return
        elite = self._descend(first)
        failures = 0
        while failures < self.settings.excursions and elite.flows and not self.blind.exhausted:
            failures += 1
            built, route = self.route_moves.withhold(elite)
            kicked = self._current_design(self.oracle.evaluate(self.sets.design(built)))
            if kicked is None:
                continue
            found = self._descend(kicked, route)
            if worsening(elite.evaluation, found.evaluation) < 0:
                elite = self._descend(found)
                failures = 0

    def _descend(self, current: CurrentDesign, withheld: FixedRoute | None = None) -> CurrentDesign:
        leader = current
        stalled = 0
        while stalled < self.settings.patience * (leader.built.bit_count() + 1):
            stalled += 1
            candidate = self._propose(current, withheld)
            change = worsening(current.evaluation, candidate)
            if candidate.feasible and self.criterion.accepts(change):
                if change == 0 and current.carries_over(candidate):
                    self._evaluate_if_cheaper(current)
                else:
                    current = self._current_design(candidate) or current
                if worsening(leader.evaluation, current.evaluation) < 0:
                    leader = current
                    stalled = 0
        return leader

    def _propose(self, current: CurrentDesign, withheld: FixedRoute | None) -> Evaluation:
        before = self.oracle.evaluations
        if self._repeats < _REPEATS:
            moves = 1
            while self.uniform() < self.settings.chain:
                moves += 1
            proposal = self.route_moves.propose(current, moves, withheld)
            candidate = self.oracle.evaluate(self.sets.design(proposal))
        else:
            candidate = self.blind.neighbour(self.sets.design(current.built))
        self._repeats = self._repeats + 1 if self.oracle.evaluations == before else 0
        return candidate

    def _current_design(self, evaluation: Evaluation) -> CurrentDesign | None:
        """None without an equilibrium. Solved again from another warm start, a design may be undecided."""
        if not evaluation.feasible:
            return None
        equilibrium = self.oracle.equilibrium(evaluation.design)
        if equilibrium.status != "feasible":
            return None
        current = CurrentDesign(self.oracle, self.sets, evaluation, equilibrium)
        self._evaluate_if_cheaper(current)
        return current

    def _evaluate_if_cheaper(self, current: CurrentDesign) -> None:
        """Of designs that tie the cheapest wins, but the oracle knows only those that it has evaluated."""
        best = self.oracle.best
        if best is None or worsening(best, current.evaluation) > 0:
            return
        if self.sets.cost(current.built) < best.cost * (1 - 1e-9):  # by more than rounding
            self.oracle.evaluate(self.sets.design(current.built))
