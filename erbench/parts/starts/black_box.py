"""The start of the black-box track, which does none of a designer's work but to make a design feasible."""

import numpy as np

from erbench.oracle.evaluation import Evaluation
from erbench.oracle.ledger import Ledger, for_the_track
from erbench.oracle.oracle import Oracle
from erbench.parts.starts.covering import covering_start, serves_everyone_unbuilt


def black_box_start(oracle: Oracle, run: Ledger) -> Evaluation:
    """It has random numbers of its own, so every designer's n-th start is the same for one seed.

    Where something must be built, random designs of a large instance are never feasible, and no method finds
    one from scores alone. So the track hands one out.
    """
    problem = oracle.problem
    is_first = run.starts == 0
    run.starts += 1
    rng = np.random.default_rng([run.seed, run.starts])
    with for_the_track():
        if not serves_everyone_unbuilt(oracle):
            return covering_start(oracle, rng, is_first)
    return oracle.evaluate(problem.repair(np.ones(problem.size, dtype=np.bool_), rng))
