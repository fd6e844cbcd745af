"""The rounding heuristic: from the shares of the projects that an LP builds to a design."""

from collections.abc import Iterator

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.designers.corridor_search import CorridorSearch
from erbench.designers.incumbents.corridor_threshold import PROJECTS_PER_CYCLE
from erbench.oracle.oracle import Oracle
from erbench.oracle.problem import Problem
from erbench.parts.surrogate import Surrogate

_TEMPERATURES = (0.2, 0.1, 0.05, 0.02, 0.0)
_SWEEPS = 10  # moves for each project, at each temperature

# The number of LP solutions from one rounding to the next doubles, between these two.
_FIRST_WAIT = 8
_LONGEST_WAIT = 100


def rounded(problem: Problem, shares: Floats) -> Bools:
    """The design with the projects that the LP builds most of, as far as the budget goes."""
    design = np.zeros(problem.size, dtype=np.bool_)
    money_left = problem.spending_limit
    for project in np.argsort(-shares, kind="stable"):
        if shares[project] > 1e-6 and problem.costs[project] <= money_left:
            design[project] = True
            money_left -= problem.costs[project]
    return design


class Rounding:
    """Evaluates rounded designs. Where a fallback serves every trip, it anneals each on the surrogate too."""

    def __init__(self, oracle: Oracle, rng: np.random.Generator) -> None:
        self._oracle = oracle
        self._rng = rng
        self._surrogate: Surrogate | None = None
        self._corridor_cycles: Iterator[None] | None = None
        self._offers = 0
        self._next_rounding = _FIRST_WAIT

    def offer(self, shares: Floats) -> None:
        """Take an LP's shares of the projects. Most offers are passed over, and more as time goes on."""
        self._offers += 1
        if self._offers < self._next_rounding:
            return
        self._next_rounding += min(self._next_rounding, _LONGEST_WAIT)
        oracle = self._oracle
        has_surrogate = oracle.problem.everyone_has_a_fallback
        design = rounded(oracle.problem, shares)
        if has_surrogate and design.any():
            design = self._annealed(design)
        if not oracle.known(design):
            oracle.evaluate(design)
        if has_surrogate:
            self._search_corridors()

    def _annealed(self, design: Bools) -> Bools:
        oracle = self._oracle
        if self._surrogate is None:
            self._surrogate = Surrogate(oracle, self._rng, at=oracle.best)
        annealed = self._surrogate.cool(design, _TEMPERATURES, _SWEEPS)
        return oracle.problem.repair(annealed, self._rng)

    def _search_corridors(self) -> None:
        oracle = self._oracle
        if oracle.best is None:
            return
        for _ in range(oracle.problem.size // PROJECTS_PER_CYCLE):
            if self._corridor_cycles is None:
                self._corridor_cycles = CorridorSearch().cycles(oracle, self._rng, oracle.best)
            next(self._corridor_cycles, None)
