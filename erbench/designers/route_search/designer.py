"""The search itself: which proposals to accept, and when to start again."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from erbench.designers.base import Designer
from erbench.designers.draws import uniforms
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
    closing: float = 0.5  # share of the other moves that withhold one; the rest replace projects
    chain: float = 0.3  # chance of one more move in the same proposal
    noise: float = 2.0  # 0 always takes the project that looks best; more is more random
    initial_acceptance: float = 0.1
    final_acceptance: float = 0.02
    patience: int = 20  # proposals without a lower total, per candidate project, before a restart

    ranges: ClassVar[dict[str, Any]] = {
        "opening": (0.2, 0.8),
        "closing": (0.1, 0.9),
        "chain": (0.0, 0.6),
        "noise": (0.5, 6.0, "log"),
        "initial_acceptance": (0.02, 0.4, "log"),
        "final_acceptance": (0.002, 0.2, "log"),
        "patience": (5, 100, "log"),
    }

    def __post_init__(self) -> None:
        require_number(self, "opening", "closing", high=1)
        require_number(self, "chain", high=0.9)
        require_number(self, "noise", high=20)
        require_number(self, "initial_acceptance", "final_acceptance", low=1e-6, high=0.99)
        require_whole(self, "patience")

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        start = constructive_start(oracle, rng)
        if oracle.problem.size == 0 or not oracle.problem.instance.range_limited:
            return
        walk = _Walk(self, oracle, rng)
        while True:
            start = walk.to_feasibility(start)
            if start.feasible:
                walk.improve(start)
            if walk.blind.exhausted:
                return
            start = constructive_start(oracle, rng)


class _Walk:
    def __init__(self, settings: RouteSearch, oracle: Oracle, rng: np.random.Generator) -> None:
        self.settings, self.oracle, self.uniform = settings, oracle, uniforms(rng)
        self.editor = Editor(oracle, rng, settings.noise, settings.opening, settings.closing)
        self.blind = Proposer(oracle, self.uniform, swap=0.4, nearby=0.5)
        self.thermostat = Thermostat(self.uniform, settings.initial_acceptance, settings.final_acceptance)
        self.patience = settings.patience * oracle.problem.size

    def to_feasibility(self, current: Evaluation) -> Evaluation:
        """An infeasible design has no equilibrium to learn from, so a near miss is mended blindly."""
        for _ in range(self.patience):
            if current.feasible or self.blind.exhausted:
                break
            candidate = self.blind.neighbour(current)
            if rise(current, candidate) <= 0:
                current = candidate
        return current

    def improve(self, leader: Evaluation) -> None:
        oracle = self.oracle
        position = self._position(leader)
        stalled = repeats = 0
        while stalled < self.patience and not self.blind.exhausted:
            before = oracle.evaluations
            candidate = self._propose(position) if repeats < _REPEATS else self._propose_blindly(position)
            repeats = repeats + 1 if oracle.evaluations == before else 0
            stalled += 1
            self.thermostat.cool(oracle.progress)
            if candidate.feasible and self.thermostat.accepts(rise(position.evaluation, candidate)):
                position = self._position(candidate)
                if rise(leader, candidate) < 0:
                    leader, stalled = candidate, 0

    def _propose(self, position: Position) -> Evaluation:
        moves = 1
        while self.uniform() < self.settings.chain:
            moves += 1
        return self.oracle.evaluate(self.editor.coverer.book.design(self.editor.propose(position, moves)))

    def _propose_blindly(self, position: Position) -> Evaluation:
        book = self.editor.coverer.book
        lean = position.evaluation._replace(
            design=book.design(position.built), cost=book.cost(position.built)
        )
        return self.blind.neighbour(lean)

    def _position(self, evaluation: Evaluation) -> Position:
        position = Position(self.oracle, self.editor.coverer, evaluation)
        best = self.oracle.best
        if best is not None and rise(best, evaluation) <= 0:
            book = self.editor.coverer.book
            if book.cost(position.built) < best.cost * (1 - 1e-9):
                self.oracle.evaluate(book.design(position.built))  # the same total for less money
        return position
