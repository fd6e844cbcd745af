"""The exact designer: three searches that take turns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from erbench.designers.base import Designer
from erbench.designers.exact.incumbent import STEPS_PER_PROJECT, improve
from erbench.designers.exact.lower_bound import raise_bound
from erbench.designers.exact.project_sets import ProjectSets
from erbench.designers.exact.proof import prove
from erbench.designers.parts.heuristic_start import heuristic_start
from erbench.oracle.oracle import Oracle

TURN = 50  # oracle calls for each share of the work
PROOF_SHARES, BOUND_SHARES, INCUMBENT_SHARES = 6, 2, 1


class _Task:
    """A search that is paused when it has used its share. Work is counted, not timed, so runs repeat."""

    def __init__(self, oracle: Oracle, steps: Iterator[None]) -> None:
        self.finished = False
        self._oracle = oracle
        self._steps = steps
        self._credit = 0

    def work(self, calls: int) -> None:
        oracle = self._oracle
        self._credit += calls
        while self._credit > 0 and not self.finished:
            oracle.checkpoint()
            before = oracle.evaluations + oracle.relaxations
            self.finished = next(self._steps, True) is True
            self._credit -= max(1, oracle.evaluations + oracle.relaxations - before)


@dataclass(frozen=True)
class Exact(Designer):
    """Branch and bound with cover cuts and equal-equilibrium branching: proves the optimum."""

    deterministic: ClassVar[bool] = True

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        oracle.begin_proof()
        sets = ProjectSets(oracle.problem)
        proof, bound = _Task(oracle, prove(oracle, sets)), _Task(oracle, raise_bound(oracle, sets))
        # A generator of its own keeps the whole run, like the proof, independent of the seed.
        incumbent = _Task(oracle, improve(oracle, np.random.default_rng(0)))
        bound.work(1)
        with heuristic_start(oracle):
            incumbent.work(2 * STEPS_PER_PROJECT * oracle.problem.size)
        while not proof.finished:
            proof.work(PROOF_SHARES * TURN)
            if not proof.finished:
                bound.work(BOUND_SHARES * TURN)
                incumbent.work(INCUMBENT_SHARES * TURN)
