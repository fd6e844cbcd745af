"""Restarts, with which a method that stops at a local optimum can use all of a run."""

from collections.abc import Iterator

import numpy as np

from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.local_search.moves import NeighbourSampler
from erbench.parts.random_numbers import uniforms
from erbench.parts.starts.constructive import constructive_start


def new_starts(oracle: Oracle, rng: np.random.Generator) -> Iterator[Evaluation]:
    """Constructive starts, for as long as there is anything new to find.

    Under a tight budget there are few different ones, so a start that was met before is shaken.
    """
    sampler = NeighbourSampler(oracle, uniforms(rng), swap=0.5, nearby=0.5)
    while not sampler.exhausted:
        before = oracle.evaluations
        start = constructive_start(oracle, rng)
        yield start if oracle.evaluations > before else shaken(start, sampler)


def shaken(design: Evaluation, sampler: NeighbourSampler) -> Evaluation:
    """The end of a short random walk among feasible designs."""
    for _ in range(30):
        if (step := sampler.neighbour(design)).feasible:
            design = step
    return design
