"""A simple local search for good designs. The lower the best total, the more the covers prune."""

from collections.abc import Iterator

import numpy as np

from erbench.designers.parts.constructive_start import constructive_start
from erbench.oracle.oracle import Oracle

# Each descent accepts designs within a shrinking margin of the current one (threshold accepting).
WIDEST_MARGIN, NARROWEST_MARGIN = 3e-2, 1e-3
STEPS_PER_PROJECT = 30
PATIENCE = 200  # known designs in a row, after which the neighbourhood counts as exhausted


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
