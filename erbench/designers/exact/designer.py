"""The exact designer: it chooses the searches that suit the instance, and they take turns."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from typing import ClassVar

import numpy as np

from erbench.designers.base import Designer
from erbench.designers.bounds.first_bound import first_bound
from erbench.designers.branch_and_cut.search import Search
from erbench.designers.exact.equal_times import equal_time_bound
from erbench.designers.exact.proof import prove, raise_bound
from erbench.designers.exact.shared_equilibria import SharedEquilibria
from erbench.designers.incumbents.threshold_accepting import STEPS_PER_PROJECT, improve
from erbench.oracle.oracle import Oracle
from erbench.oracle.problem import Problem
from erbench.parts.starts.constructive import constructive_start

TURN = 25  # oracle calls for each share of the work
# For the proof, the two bounds and the incumbent. With many projects, a proof is unlikely.
SHARES, SHARES_WITH_MANY_PROJECTS, MANY_PROJECTS = (24, 1, 1, 1), (8, 4, 4, 8), 50
# A step counts as at least so many calls: of a tree, of SCIP, and of the bound from equal times.
STEP_CALLS, POINT_CALLS, WINDOW_CALLS = 0.1, 10, 100
LONGEST_HEAD_START = 5000  # calls, for the incumbent
MANY_PAIRS = 1000


class _Task:
    """A search that is paused when it has used its share. Work is counted, not timed, so runs repeat."""

    def __init__(
        self, oracle: Oracle, equilibria: SharedEquilibria, steps: Iterator[None], least_calls: float = 1
    ) -> None:
        self.finished = False
        self._oracle, self._equilibria = oracle, equilibria
        self._steps, self._least_calls = steps, least_calls
        self._credit = 0.0

    def work(self, calls: int) -> None:
        self._credit += calls
        while self._credit > 0 and not self.finished:
            self._oracle.checkpoint()
            before = self._equilibria.work
            self.finished = next(self._steps, True) is True
            self._credit -= max(self._least_calls, self._equilibria.work - before)


@dataclass(frozen=True)
class Exact(Designer):
    """Proves the optimum, by branch and bound on equilibria or by branch and cut, as suits the instance."""

    deterministic: ClassVar[bool] = True
    open_track_only: ClassVar[bool] = True

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        problem, equilibria = oracle.problem, SharedEquilibria(oracle)
        task = partial(_Task, oracle, equilibria)
        proof = task(prove(oracle, equilibria), STEP_CALLS)
        equal_times = task(equal_time_bound(oracle), WINDOW_CALLS)
        ceilings = task(raise_bound(oracle, equilibria, first_bound(oracle)), STEP_CALLS)
        # A generator of its own keeps the whole run, like the proof, independent of the seed.
        own = np.random.default_rng(0)
        incumbent = task(improve(oracle, own))
        shares = SHARES_WITH_MANY_PROJECTS if problem.size > MANY_PROJECTS else SHARES
        turns = list(zip((proof, equal_times, ceilings, incumbent), shares, strict=True))
        if oracle.trace.lower_bound == math.inf or not _suits_pair_cuts(problem):
            with oracle.ledger.heuristic_start():
                incumbent.work(min(2 * STEPS_PER_PROJECT * problem.size, LONGEST_HEAD_START))
            _take_turns(turns, until=[proof])
            return
        constructive_start(oracle, own)
        with closing(Search(oracle).steps()) as steps:
            cuts = task(steps, least_calls=POINT_CALLS)
            # With fixed times the cuts for each pair are exact, and rounding finds the designs.
            alone = problem.everyone_has_a_fallback and not problem.instance.arcs.congestible
            _take_turns([(cuts, sum(shares)), *([] if alone else turns)], until=[cuts, proof])


def _suits_pair_cuts(problem: Problem) -> bool:
    """Where few pairs crowd a network, each has many equally fast routes, and its cuts bound nothing."""
    instance = problem.instance
    if not instance.arcs.congestible:
        return True
    return instance.has_fallback or (instance.range_limited and len(instance.pairs.demand) > MANY_PAIRS)


def _take_turns(turns: list[tuple[_Task, int]], until: list[_Task]) -> None:
    for task, shares in cycle(turns):
        task.work(shares * TURN)
        if any(proof.finished for proof in until):
            return
