"""A simple local search for good designs. The lower the best total, the more the covers prune."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from erbench.oracle.oracle import Oracle
from erbench.parts.starts.constructive import constructive_start

# Each descent accepts designs within a shrinking margin of the current one (threshold accepting).
WIDEST_MARGIN, NARROWEST_MARGIN = 3e-2, 1e-3
STEPS_PER_PROJECT = 30
PATIENCE = 200  # known designs in a row, after which the neighbourhood counts as exhausted


def improve_unless_rounding_does(oracle: Oracle, rng: np.random.Generator) -> Iterator[None]:
    """With a fallback for every trip, annealing from an LP's solution does better with fewer evaluations."""
    return iter(()) if oracle.problem.everyone_has_a_fallback else improve(oracle, rng)


def advance(steps: Iterator[None], count: int) -> None:
    for _ in islice(steps, count):
        pass


def improve(oracle: Oracle, rng: np.random.Generator) -> Iterator[None]:
    problem, known = oracle.problem, 0
    while problem.size and known < PATIENCE:
        current = constructive_start(oracle, rng)
        for margin in np.geomspace(
            WIDEST_MARGIN, NARROWEST_MARGIN, STEPS_PER_PROJECT * problem.size
        ).tolist():
            yield
            design = current.design.copy()
            if rng.random() < 0.8:
                design[rng.integers(problem.size)] = True
            built = np.flatnonzero(design)
            if len(built) and rng.random() < 0.3:
                design[built[rng.integers(len(built))]] = False
            design = problem.repair(design, rng)
            known = known + 1 if oracle.known(design) else 0
            if known == PATIENCE:
                break
            trial = oracle.evaluate(design)
            near = trial.feasible and trial.total_travel_time <= current.total_travel_time * (1 + margin)
            if near or trial.beats(current):
                current = trial
