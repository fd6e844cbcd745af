"""From the shares of the projects that an LP builds to a design."""

from collections.abc import Iterator

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.designers.route_search.corridor_search import SWEEPS, TEMPERATURE, corridor_cycles
from erbench.oracle.oracle import Oracle
from erbench.oracle.problem import Problem
from erbench.parts.surrogate import Surrogate

_TEMPERATURES = (0.2, 0.1, 0.05, 0.02, 0.0)
_SWEEPS = 10  # moves for each project, at each temperature
_LONGEST_WAIT = 100  # calls
_PROJECTS_PER_CYCLE = 100  # with more projects an LP says less, and cycles of the corridor search are added


def rounded(problem: Problem, shares: Floats) -> Bools:
    """The projects that the LP builds most of, as far as the budget goes."""
    design, left = np.zeros(problem.size, dtype=np.bool_), problem.spending_limit
    for project in np.argsort(-shares, kind="stable"):
        if shares[project] > 1e-6 and problem.costs[project] <= left:
            design[project] = True
            left -= problem.costs[project]
    return design


class Rounding:
    """Evaluates rounded designs. Where a fallback serves every trip, it anneals each on the surrogate too."""

    def __init__(self, oracle: Oracle, rng: np.random.Generator) -> None:
        self._oracle, self._rng = oracle, rng
        self._surrogate: Surrogate | None = None
        self._cycles: Iterator[None] | None = None
        self._calls, self._due = 0, 8

    def __call__(self, shares: Floats) -> None:
        """Most calls are passed over, and more of them as time goes on."""
        self._calls += 1
        if self._calls < self._due:
            return
        self._due += min(self._due, _LONGEST_WAIT)
        oracle = self._oracle
        design = rounded(oracle.problem, shares)
        if design.any() and oracle.problem.everyone_has_a_fallback:
            surrogate = self._surrogate = self._surrogate or Surrogate(oracle, self._rng, at=oracle.best)
            surrogate.learn(design)
            surrogate.move_to(design)
            surrogate.cool(_SWEEPS * oracle.problem.size, _TEMPERATURES)
            design = oracle.problem.repair(surrogate.best, self._rng)
        if not oracle.known(design):
            oracle.evaluate(design)
        if oracle.best and oracle.problem.everyone_has_a_fallback:
            for _ in range(oracle.problem.size // _PROJECTS_PER_CYCLE):
                self._cycles = self._cycles or corridor_cycles(
                    oracle, self._rng, oracle.best, TEMPERATURE, SWEEPS
                )
                next(self._cycles, None)
