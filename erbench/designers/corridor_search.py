"""Corridor search: a walk whose steps the oracle scores, by turns with annealing on the surrogate.

The surrogate scores a move far faster than the oracle, but it knows only the routes that it was shown, and
nothing of congestion. So it proposes, the oracle decides, and it is shown the routes of what was accepted.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from erbench import Designer, Evaluation, Oracle
from erbench.parts import (
    MetropolisCriterion,
    Moves,
    Surrogate,
    constructive_start,
    require_number,
    require_whole,
    worsening,
)

_STAGES = 10  # of cooling, in one cycle
_COOLING = 10  # from the first stage's temperature to the last's
# Short cycles come first, so that any time limit sees some end.
_FIRST_SWEEPS = 1.0
_GROWTH = 1.3
_GREEDY_DESIGNS = 3
_SCREENED = 8  # random moves of which the surrogate chooses one, at most
_EXHAUSTED = 300  # proposals in a row that were all evaluated before


@dataclass(frozen=True)
class CorridorSearch(Designer):
    """Ruin and recreate by corridors, anneal on the surrogate, and learn the detours that are met."""

    temperature: float = 0.25  # as cooling begins, as a multiple of the mean gain of a built project
    sweeps: int = 10  # moves for each project in a stage of cooling, at most
    steps: int = 60  # of the walk, for each of those sweeps
    recreate: float = 0.5  # share of the steps that ruin and recreate; the rest are random moves
    ruin: float = 0.15  # the largest share of the built projects that a step removes, if that is over three
    acceptance: float = 0.02  # share of the walk's uphill steps accepted

    open_track_only: ClassVar[bool] = True
    ranges: ClassVar[dict[str, Any]] = {
        "temperature": (0.05, 1.0, "log"),
        "sweeps": (3, 100, "log"),
        "steps": (3, 200, "log"),
        "recreate": (0.1, 1.0),
        "ruin": (0.05, 0.5, "log"),
        "acceptance": (0.003, 0.3, "log"),
    }

    def __post_init__(self) -> None:
        require_number("temperature", self.temperature, low=1e-6, high=100)
        require_whole("sweeps", self.sweeps)
        require_whole("steps", self.steps)
        require_number("recreate", self.recreate, high=1)
        require_number("ruin", self.ruin, high=1)
        require_number("acceptance", self.acceptance, low=1e-6, high=0.99)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        start = constructive_start(oracle, rng)
        if oracle.problem.building_matters:
            for _ in self.cycles(oracle, rng, start):
                pass

    def cycles(self, oracle: Oracle, rng: np.random.Generator, start: Evaluation) -> Iterator[None]:
        """Search from this start, and yield after each cycle so that a caller can do other work between."""
        search = _Search(self, oracle, rng, start)
        sweeps = _FIRST_SWEEPS
        if oracle.problem.congested:
            search.build_again()
        current = search.best
        while not search.exhausted:
            search.walk(current, int(self.steps * sweeps))
            cooled = search.cool(int(sweeps))
            current = cooled if rng.random() < 0.5 else search.best
            sweeps = min(sweeps * _GROWTH, self.sweeps)
            if oracle.problem.congested:
                search.change_link_times()
            yield


class _Search:
    def __init__(
        self, settings: CorridorSearch, oracle: Oracle, rng: np.random.Generator, start: Evaluation
    ) -> None:
        self.settings = settings
        self.oracle = oracle
        self.problem = oracle.problem
        self.rng = rng
        self.moves = Moves(oracle, rng, swap=0.5, nearby=0.8)
        self.criterion = MetropolisCriterion(rng, settings.acceptance)
        self.best = start
        self._repeats = 0
        self.surrogate = self._new_surrogate(at=start)
        self._at_unbuilt: Surrogate | None = None

    @property
    def exhausted(self) -> bool:
        return self._repeats >= _EXHAUSTED

    def build_again(self) -> None:
        """Evaluate a few greedy designs. The start's was built at free flow, and may be far off."""
        for _ in range(_GREEDY_DESIGNS):
            self._evaluate(self.surrogate.greedy())

    def change_link_times(self) -> None:
        """Take by turns the link times with nothing built, and those of the best design.

        Either misleads. At the first, the roads that a design would fill are empty. At the second, the best
        design's own roads are crowded, so every other design looks better.
        """
        if self.surrogate is self._at_unbuilt:
            self.surrogate = self._new_surrogate(at=self.best)
            return
        if self._at_unbuilt is None:
            self._at_unbuilt = self._new_surrogate(at=self.oracle.evaluate(np.zeros(self.problem.size)))
        self.surrogate = self._at_unbuilt

    def cool(self, sweeps: int) -> Evaluation:
        """Anneal on the surrogate, from the best design or from a new greedy one."""
        rng = self.rng
        surrogate = self.surrogate
        surrogate.learn(self.best.design)
        design = self.best.design if rng.random() < 0.5 else surrogate.greedy(int(rng.integers(2, 20)))
        hottest = self.settings.temperature * 2 ** rng.uniform(-1, 1)
        temperatures = [*np.geomspace(hottest, hottest / _COOLING, _STAGES), 0.0]
        found = self._evaluate(surrogate.cool(design, temperatures, sweeps))
        # Where the cooling ended may beat its best design once the oracle has found the detours.
        last = self._evaluate(surrogate.design)
        return last if last.beats(found) else found

    def walk(self, current: Evaluation, steps: int) -> None:
        """Steps that the oracle scores and the Metropolis rule accepts."""
        self.surrogate.learn(current.design)
        for _ in range(steps):
            if self.exhausted:
                return
            if self.rng.random() < self.settings.recreate:
                design = self._recreated(self._ruined(current.design))
            else:
                design = self._screened_move(current.design)
            if self.oracle.known(design):  # go further afield, the more so the longer nothing was new
                design = self.moves.apply(design, 1 + self._repeats // 20)
            candidate = self._evaluate(design)
            if self.criterion.accepts(worsening(current, candidate)):
                current = candidate
                self.surrogate.learn(current.design)

    def _new_surrogate(self, at: Evaluation) -> Surrogate:
        surrogate = Surrogate(self.oracle, self.rng, at=at)
        # It knows the routes with everything built. Some of those may need a project that alone is too dear.
        within_reach = self.problem.costs <= self.problem.spending_limit
        if not within_reach.all():
            surrogate.learn(within_reach)
        return surrogate

    def _ruined(self, design: np.ndarray) -> np.ndarray:
        """A copy without a few projects, which are scattered or else form a stretch."""
        rng = self.rng
        built = rng.permutation(np.flatnonzero(design)).tolist()
        count = rng.integers(1, max(3, int(self.settings.ruin * len(built))) + 1)
        if rng.random() < 0.5:
            built = built[:1]
            for project in built:  # breadth first: the list grows as it is read
                near = self.problem.neighbours(project).tolist()
                built += [other for other in near if design[other] and other not in built]
        ruined = design.copy()
        ruined[built[:count]] = False
        return ruined

    def _recreated(self, design: np.ndarray) -> np.ndarray:
        """The budget filled again, half of the time from a corridor that is built whatever it gains."""
        rng = self.rng
        surrogate = self.surrogate
        if rng.random() < 0.5:
            surrogate.move_to(design)
            design[surrogate.corridor()] = True
        surrogate.greedy(int(rng.integers(10, 60)), start=design)
        if rng.random() < 0.5:
            surrogate.anneal(self.problem.size, temperature=0.0)
        return surrogate.best

    def _screened_move(self, design: np.ndarray) -> np.ndarray:
        """The most promising of some random moves. They are few, since the surrogate may be wrong."""
        self.surrogate.move_to(design)
        moved = [self.moves.apply(design) for _ in range(self.rng.integers(1, _SCREENED + 1))]
        new = [other for other in moved if not self.oracle.known(other)] or moved
        return max(new, key=lambda other: self.surrogate.gain_of_move(np.flatnonzero(other != design)))

    def _evaluate(self, design: np.ndarray) -> Evaluation:
        before = self.oracle.evaluations
        found = self.oracle.evaluate(self.problem.repair(design, self.rng))
        self._repeats = self._repeats + 1 if self.oracle.evaluations == before else 0
        if found.beats(self.best):
            self.best = found
        return found
