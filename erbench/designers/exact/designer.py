"""The exact designer: it chooses the searches that suit the instance, and they take turns.

With branch and bound on equilibria there are four searches, which divide the work by their `Shares`:

- The proof is the tree of `search_tree.py`.
- Equal times gives a bound that also works with hundreds of projects (`equal_times.py`).
- Rising targets runs the same tree for targets below the best total. Each that it finishes is a bound, and
  unlike the first bound, it allows for the budget (`proof.py`).
- The incumbent, which is the best design so far, is improved by threshold accepting. The lower its total,
  the more is pruned.

Where branch and cut runs too, it gets as much work as these together.
"""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import cycle
from typing import ClassVar, NamedTuple

import numpy as np

from erbench.designers.base import Designer
from erbench.designers.bounds.first_bound import first_bound
from erbench.designers.branch_and_cut.search import Search
from erbench.designers.exact.equal_times import equal_time_bound
from erbench.designers.exact.proof import prove, raise_bound
from erbench.designers.exact.shared_equilibria import SharedEquilibria
from erbench.designers.incumbents.threshold_accepting import STEPS_PER_PROJECT, threshold_accepting
from erbench.oracle.oracle import Oracle
from erbench.oracle.problem import Problem
from erbench.parts.starts.constructive import constructive_start


class Shares(NamedTuple):
    """Of the work, for each search."""

    proof: int
    equal_times: int
    rising_targets: int
    incumbent: int


SHARES = Shares(proof=24, equal_times=1, rising_targets=1, incumbent=1)
SHARES_WITH_MANY_PROJECTS = Shares(proof=8, equal_times=4, rising_targets=4, incumbent=8)
MANY_PROJECTS = 50  # with more, a proof is unlikely
MANY_PAIRS = 1000  # with more, cuts for each pair are of use even under congestion

# Work is counted in calls of the oracle, and not timed, so that runs repeat exactly.
CALLS_PER_SHARE = 25  # in one turn
LONGEST_HEAD_START = 5000  # for the incumbent
COMPARISONS_PER_CALL = 5000  # of labels, in finding the covers of routes

# A step of each search counts as at least so many calls, for the work that it does without the oracle.
TREE_STEP_CALLS = 0.1
LOCAL_SEARCH_STEP_CALLS = 1
SCIP_STEP_CALLS = 10
EQUAL_TIMES_STEP_CALLS = 100


@dataclass(frozen=True)
class Exact(Designer):
    """Proves the optimum, by branch and bound on equilibria or by branch and cut, as suits the instance."""

    deterministic: ClassVar[bool] = True
    open_track_only: ClassVar[bool] = True

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        problem = oracle.problem
        # A generator of its own keeps the whole run, like the proof, independent of the seed.
        own_rng = np.random.default_rng(0)
        bound = first_bound(oracle)
        if bound == math.inf or not _suits_pair_cuts(problem):
            _Turns(oracle, own_rng, bound).run_without_cuts()
        elif problem.everyone_has_a_fallback and not problem.congested:
            # With fixed times the cuts for each pair are exact, and rounding finds the designs.
            constructive_start(oracle, own_rng)
            with closing(Search(oracle).steps()) as steps:
                for _ in steps:
                    oracle.checkpoint()
        else:
            turns = _Turns(oracle, own_rng, bound)
            constructive_start(oracle, own_rng)
            with closing(Search(oracle).steps()) as steps:
                turns.run_with_cuts(steps)


def _suits_pair_cuts(problem: Problem) -> bool:
    """Where few pairs crowd a network, each has many equally fast routes, and its cuts bound nothing."""
    instance = problem.instance
    if not problem.congested or instance.has_fallback:
        return True
    return instance.range_limited and len(instance.pairs.demand) > MANY_PAIRS


@dataclass
class _Task:
    """A search that can be paused between its steps."""

    steps: Iterator[None]
    shares: int
    least_calls: float  # that a step counts as
    credit: float = 0.0  # calls that it may still use; an overdraft is taken off its next turn
    finished: bool = False


class _Turns:
    """Branch and bound on equilibria, in turns with the searches that improve its bound and its incumbent."""

    def __init__(self, oracle: Oracle, rng: np.random.Generator, bound: float) -> None:
        self._oracle = oracle
        self._equilibria = equilibria = SharedEquilibria(oracle)
        shares = SHARES_WITH_MANY_PROJECTS if oracle.problem.size > MANY_PROJECTS else SHARES
        self._proof = _Task(prove(oracle, equilibria), shares.proof, TREE_STEP_CALLS)
        self._incumbent = _Task(threshold_accepting(oracle, rng), shares.incumbent, LOCAL_SEARCH_STEP_CALLS)
        self._tasks = [
            self._proof,
            _Task(equal_time_bound(oracle), shares.equal_times, EQUAL_TIMES_STEP_CALLS),
            _Task(raise_bound(oracle, equilibria, bound), shares.rising_targets, TREE_STEP_CALLS),
            self._incumbent,
        ]

    def run_without_cuts(self) -> None:
        """Until the proof ends. The local search has a head start, since a good incumbent prunes more."""
        two_descents = 2 * STEPS_PER_PROJECT * self._oracle.problem.size
        with self._oracle.ledger.heuristic_start():
            self._run(self._incumbent, min(two_descents, LONGEST_HEAD_START))
        self._take_turns(self._tasks, proofs=[self._proof])

    def run_with_cuts(self, branch_and_cut: Iterator[None]) -> None:
        """Until either proof ends. Branch and cut gets as much work as the other searches together."""
        cuts = _Task(branch_and_cut, sum(task.shares for task in self._tasks), SCIP_STEP_CALLS)
        self._take_turns([cuts, *self._tasks], proofs=[cuts, self._proof])

    def _take_turns(self, tasks: list[_Task], proofs: list[_Task]) -> None:
        for task in cycle(tasks):
            self._run(task, task.shares * CALLS_PER_SHARE)
            if any(proof.finished for proof in proofs):
                return

    def _run(self, task: _Task, calls: int) -> None:
        task.credit += calls
        while task.credit > 0 and not task.finished:
            self._oracle.checkpoint()
            before = self._calls_so_far()
            try:
                next(task.steps)
            except StopIteration:
                task.finished = True
            task.credit -= max(task.least_calls, self._calls_so_far() - before)

    def _calls_so_far(self) -> float:
        """On long routes, finding covers is most of the work, so it counts too."""
        oracle = self._oracle
        return oracle.evaluations + oracle.relaxations + self._equilibria.comparisons / COMPARISONS_PER_CALL
