"""The search itself: which proposals to accept, and when to start again."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from erbench.designers.base import Designer
from erbench.designers.route_search.corridor_search import SWEEPS, TEMPERATURE, CorridorSearch
from erbench.designers.route_search.current_design import CurrentDesign
from erbench.designers.route_search.route_moves import RouteMoves
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.local_search.acceptance import MetropolisCriterion, worsening
from erbench.parts.local_search.moves import NeighbourSampler
from erbench.parts.parameter_checks import require_number, require_whole
from erbench.parts.random_numbers import uniforms
from erbench.parts.routes.fixed_route import FixedRoute
from erbench.parts.starts.constructive import building_is_optional, constructive_start

_REPEATS = 3  # proposals in a row that were evaluated before, after which a blind move is made


@dataclass(frozen=True)
class RouteSearch(Designer):
    """Open the routes that drivers want, withhold those that harm, and drop the projects that do nothing."""

    opening: float = 0.5  # share of the moves that open a route
    closing: float = 0.6  # share of the other moves that withhold one; the rest replace projects
    chain: float = 0.2  # chance of one more move in the same proposal
    noise: float = 3.0  # 0 always takes the project that looks best; more is more random
    acceptance: float = 0.08  # share of uphill moves accepted
    patience: int = 6  # proposals without a lower total, per built project, that end a descent
    excursions: int = 8  # fruitless descents with a route withheld, before a new start
    # The two below apply where a fallback serves every trip, and those above everywhere else.
    temperature: float = TEMPERATURE  # as a cycle begins, as a multiple of the mean gain of a built project
    sweeps: int = SWEEPS  # moves for each project in a stage of cooling, at most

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
        require_number(self, "opening", "closing", high=1)
        require_number(self, "chain", high=0.9)
        require_number(self, "noise", high=20)
        require_number(self, "acceptance", low=1e-6, high=0.99)
        require_whole(self, "patience", "excursions", "sweeps")
        require_number(self, "temperature", low=1e-6, high=100)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        start = constructive_start(oracle, rng)
        instance = oracle.problem.instance
        if oracle.problem.size == 0 or not (instance.range_limited or instance.new_links.any()):
            return
        if instance.has_fallback and building_is_optional(oracle):
            for _ in CorridorSearch(oracle, rng, self.temperature, self.sweeps).cycles(start):
                pass
            return
        local_search = _LocalSearch(self, oracle, rng)
        while True:
            local_search.explore(local_search.to_feasibility(start))
            if local_search.blind.exhausted:
                return
            start = constructive_start(oracle, rng)


class _LocalSearch:
    def __init__(self, settings: RouteSearch, oracle: Oracle, rng: np.random.Generator) -> None:
        self.settings, self.oracle, self.uniform = settings, oracle, uniforms(rng)
        self.route_moves = RouteMoves(oracle, rng, settings.noise, settings.opening, settings.closing)
        self.cache = self.route_moves.set_cover.cache
        self.blind = NeighbourSampler(oracle, self.uniform, swap=0.4, nearby=0.8)
        self.criterion = MetropolisCriterion(self.uniform, settings.acceptance, settings.acceptance)
        self._repeats = 0

    def to_feasibility(self, current: Evaluation) -> Evaluation:
        """An infeasible design has no equilibrium to learn from, so a near miss is mended blindly."""
        for _ in range(self.settings.patience * self.cache.size):
            if current.feasible or self.blind.exhausted:
                break
            candidate = self.blind.neighbour(current)
            if worsening(current, candidate) <= 0:
                current = candidate
        return current

    def explore(self, start: Evaluation) -> None:
        """Descend, then withhold one route after another and descend without it.

        Withholding often pays only once the rest of the design has adapted, and a free descent would
        simply reopen the route.
        """
        if (first := self._current_design(start)) is None:
            self.blind.neighbour(start)  # so that the search ends if it is only ever given this design
            return
        elite = self._descend(first)
        failures = 0
        while failures < self.settings.excursions and elite.flows and not self.blind.exhausted:
            failures += 1
            built, route = self.route_moves.withhold(elite)
            if kicked := self._current_design(self.oracle.evaluate(self.cache.design(built))):
                found = self._descend(kicked, route)
                if worsening(elite.evaluation, found.evaluation) < 0:
                    elite, failures = self._descend(found), 0

    def _descend(self, current: CurrentDesign, withheld: FixedRoute | None = None) -> CurrentDesign:
        leader, stalled = current, 0
        while stalled < self.settings.patience * (leader.built.bit_count() + 1):
            stalled += 1
            candidate = self._propose(current, withheld)
            change = worsening(current.evaluation, candidate)
            if candidate.feasible and self.criterion.accepts(change):
                if change == 0 and current.carries_over(candidate):
                    self._claim_savings(current)
                else:
                    current = self._current_design(candidate) or current
                if worsening(leader.evaluation, current.evaluation) < 0:
                    leader, stalled = current, 0
        return leader

    def _propose(self, current: CurrentDesign, withheld: FixedRoute | None) -> Evaluation:
        before = self.oracle.evaluations
        if self._repeats < _REPEATS:
            moves = 1
            while self.uniform() < self.settings.chain:
                moves += 1
            candidate = self.oracle.evaluate(
                self.cache.design(self.route_moves.propose(current, moves, withheld))
            )
        else:
            lean = self.cache.design(current.built)
            candidate = self.blind.neighbour(
                current.evaluation._replace(design=lean, cost=self.cache.cost(current.built))
            )
        self._repeats = self._repeats + 1 if self.oracle.evaluations == before else 0
        return candidate

    def _current_design(self, evaluation: Evaluation) -> CurrentDesign | None:
        """None without an equilibrium. Solved again from another warm start, a design may be undecided."""
        if not evaluation.feasible:
            return None
        equilibrium = self.oracle.equilibrium(evaluation.design)
        if equilibrium.status != "feasible":
            return None
        current = CurrentDesign(self.oracle, self.route_moves.set_cover, evaluation, equilibrium)
        self._claim_savings(current)
        return current

    def _claim_savings(self, current: CurrentDesign) -> None:
        """Of designs that tie the cheapest wins, but the oracle knows only those that it has evaluated."""
        best = self.oracle.best
        if (
            best
            and worsening(best, current.evaluation) <= 0
            and self.cache.cost(current.built) < best.cost * (1 - 1e-9)
        ):
            self.oracle.evaluate(self.cache.design(current.built))
