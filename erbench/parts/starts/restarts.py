"""Restarts, with which a method that stops at a local optimum can use all of a run."""

from collections.abc import Iterator

import numpy as np

from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.local_search.moves import NeighbourSampler
from erbench.parts.starts.constructive import constructive_start


def new_starts(oracle: Oracle, rng: np.random.Generator) -> Iterator[Evaluation]:
    """One constructive start after another, for as long as there is anything new to find.

    Under a tight budget there are few different ones, so a start that was met before is shaken.
    """
    sampler = NeighbourSampler(oracle, rng, swap=0.5, nearby=0.5)
    while not sampler.exhausted:
        before = oracle.evaluations
        start = constructive_start(oracle, rng)
        yield start if oracle.evaluations > before else sampler.shake(start)
