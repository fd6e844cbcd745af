"""Threshold accepting, a simple local search for the incumbent. The lower its total, the more is pruned.

A move is accepted if it makes the current design worse by less than a margin, which shrinks in each descent.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from erbench.arrays import Bools
from erbench.oracle.oracle import Oracle
from erbench.oracle.problem import Problem
from erbench.parts.starts.constructive import constructive_start

WIDEST_MARGIN = 3e-2  # relative to the current total
NARROWEST_MARGIN = 1e-3
STEPS_PER_PROJECT = 30  # in one descent
PATIENCE = 200  # known designs in a row, after which the neighbourhood counts as exhausted
ADD_PROBABILITY = 0.8
DROP_PROBABILITY = 0.3


def threshold_accepting(oracle: Oracle, rng: np.random.Generator) -> Iterator[None]:
    """Descend from one constructive start after another. It yields before each move, to let others work."""
    problem = oracle.problem
    if problem.size == 0:
        return
    margins = np.geomspace(WIDEST_MARGIN, NARROWEST_MARGIN, STEPS_PER_PROJECT * problem.size)
    known_in_a_row = 0
    while True:
        current = constructive_start(oracle, rng)
        for margin in margins.tolist():
            yield
            design = _neighbour(problem, current.design, rng)
            known_in_a_row = known_in_a_row + 1 if oracle.known(design) else 0
            if known_in_a_row == PATIENCE:
                return
            trial = oracle.evaluate(design)
            threshold = current.total_travel_time * (1 + margin)
            if (trial.feasible and trial.total_travel_time <= threshold) or trial.beats(current):
                current = trial


def search_beside_lps(oracle: Oracle, rng: np.random.Generator) -> Iterator[None]:
    """The local search for a designer that also rounds LP solutions.

    With a fallback for every trip there is none, since rounding then does better with fewer evaluations.
    """
    if not oracle.problem.everyone_has_a_fallback:
        yield from threshold_accepting(oracle, rng)


def advance(steps: Iterator[None], count: int) -> None:
    """Let a search take so many steps, or as many as it has left."""
    for _ in islice(steps, count):
        pass


def _neighbour(problem: Problem, design: Bools, rng: np.random.Generator) -> Bools:
    """A copy that may gain a random project and may lose one, repaired to fit the budget."""
    neighbour = design.copy()
    if rng.random() < ADD_PROBABILITY:
        neighbour[rng.integers(problem.size)] = True
    built = np.flatnonzero(neighbour)
    if len(built) and rng.random() < DROP_PROBABILITY:
        neighbour[built[rng.integers(len(built))]] = False
    return problem.repair(neighbour, rng)
