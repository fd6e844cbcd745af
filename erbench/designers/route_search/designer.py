"""The search itself: which proposals to accept, and when to start again."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from erbench.designers.base import Designer
from erbench.designers.draws import uniforms
from erbench.designers.itinerary import Itinerary
from erbench.designers.moves import Proposer
from erbench.designers.parameter_checks import require_number, require_whole
from erbench.designers.route_search.editing import Editor
from erbench.designers.route_search.position import Position
from erbench.designers.start import constructive_start
from erbench.designers.thermostat import Thermostat, rise
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle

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

    ranges: ClassVar[dict[str, Any]] = {
        "opening": (0.2, 0.8),
        "closing": (0.1, 0.9),
        "chain": (0.0, 0.6),
        "noise": (0.5, 6.0, "log"),
        "acceptance": (0.003, 0.2, "log"),
        "patience": (2, 30, "log"),
        "excursions": (3, 50, "log"),
    }

    def __post_init__(self) -> None:
        require_number(self, "opening", "closing", high=1)
        require_number(self, "chain", high=0.9)
        require_number(self, "noise", high=20)
        require_number(self, "acceptance", low=1e-6, high=0.99)
        require_whole(self, "patience", "excursions")

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        start = constructive_start(oracle, rng)
        instance = oracle.problem.instance
        if oracle.problem.size == 0 or not (instance.range_limited or instance.new_links.any()):
            return
        walk = _Walk(self, oracle, rng)
        while True:
            walk.explore(walk.to_feasibility(start))
            if walk.blind.exhausted:
                return
            start = constructive_start(oracle, rng)


class _Walk:
    def __init__(self, settings: RouteSearch, oracle: Oracle, rng: np.random.Generator) -> None:
        self.settings, self.oracle, self.uniform = settings, oracle, uniforms(rng)
        self.editor = Editor(oracle, rng, settings.noise, settings.opening, settings.closing)
        self.book = self.editor.coverer.book
        self.blind = Proposer(oracle, self.uniform, swap=0.4, nearby=0.8)
        self.thermostat = Thermostat(self.uniform, settings.acceptance, settings.acceptance)
        self._repeats = 0

    def to_feasibility(self, current: Evaluation) -> Evaluation:
        """An infeasible design has no equilibrium to learn from, so a near miss is mended blindly."""
        for _ in range(self.settings.patience * self.book.size):
            if current.feasible or self.blind.exhausted:
                break
            candidate = self.blind.neighbour(current)
            if rise(current, candidate) <= 0:
                current = candidate
        return current

    def explore(self, start: Evaluation) -> None:
        """Descend, then withhold one route after another and descend without it.

        Withholding often pays only once the rest of the design has adapted, and a free descent would
        simply reopen the route.
        """
        if (first := self._position(start)) is None:
            self.blind.neighbour(start)  # so that the search ends if it is only ever given this design
            return
        elite = self._descend(first)
        failures = 0
        while failures < self.settings.excursions and elite.flows and not self.blind.exhausted:
            failures += 1
            built, route = self.editor.withhold(elite)
            if kicked := self._position(self.oracle.evaluate(self.book.design(built))):
                found = self._descend(kicked, route)
                if rise(elite.evaluation, found.evaluation) < 0:
                    elite, failures = self._descend(found), 0

    def _descend(self, position: Position, withheld: Itinerary | None = None) -> Position:
        leader, stalled = position, 0
        while stalled < self.settings.patience * (leader.built.bit_count() + 1):
            stalled += 1
            candidate = self._propose(position, withheld)
            change = rise(position.evaluation, candidate)
            if candidate.feasible and self.thermostat.accepts(change):
                if change == 0 and position.carries_over(candidate):
                    self._claim_savings(position)
                else:
                    position = self._position(candidate) or position
                if rise(leader.evaluation, position.evaluation) < 0:
                    leader, stalled = position, 0
        return leader

    def _propose(self, position: Position, withheld: Itinerary | None) -> Evaluation:
        before = self.oracle.evaluations
        if self._repeats < _REPEATS:
            moves = 1
            while self.uniform() < self.settings.chain:
                moves += 1
            candidate = self.oracle.evaluate(self.book.design(self.editor.propose(position, moves, withheld)))
        else:
            lean = self.book.design(position.built)
            candidate = self.blind.neighbour(
                position.evaluation._replace(design=lean, cost=self.book.cost(position.built))
            )
        self._repeats = self._repeats + 1 if self.oracle.evaluations == before else 0
        return candidate

    def _position(self, evaluation: Evaluation) -> Position | None:
        """None without an equilibrium. Solved again from another warm start, a design may be undecided."""
        if not evaluation.feasible:
            return None
        equilibrium = self.oracle.equilibrium(evaluation.design)
        if equilibrium.status != "feasible":
            return None
        position = Position(self.oracle, self.editor.coverer, evaluation, equilibrium)
        self._claim_savings(position)
        return position

    def _claim_savings(self, position: Position) -> None:
        """Of designs that tie the cheapest wins, but the oracle knows only those that it has evaluated."""
        best = self.oracle.best
        if (
            best
            and rise(best, position.evaluation) <= 0
            and self.book.cost(position.built) < best.cost * (1 - 1e-9)
        ):
            self.oracle.evaluate(self.book.design(position.built))
