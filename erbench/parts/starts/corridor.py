"""A start for instances on which building nothing is feasible: greedy, by corridors.

A single link often gains nothing until its neighbours are built too. So each step builds a corridor, which
is all that one route lacks to be usable, if that gains more for its cost than any single project tried.
"""

import math

import numpy as np

from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.surrogate import Surrogate

_SAMPLES = 40  # corridors and single projects compared in one step
_ATTEMPTS = 8  # greedy designs, of which the best is taken; they differ by as much as a quarter of their gain
_DESCENT = 5  # moves for each project, after each attempt
_MOST_WORK = 2000  # attempts times projects
_TIME_SHARE = 0.05  # of the time limit, after which the start improves no further


def corridor_start(oracle: Oracle, rng: np.random.Generator) -> Evaluation:
    problem = oracle.problem
    deadline = oracle.seconds + _TIME_SHARE * (oracle.limits.seconds or math.inf)
    samples = _SAMPLES
    attempts = _ATTEMPTS
    if oracle.best is not None:  # a further start is wanted for being different
        samples = int(rng.integers(4, _SAMPLES))
        attempts = 1
    # New links alone gain by relieving congestion, which free flow does not show.
    reference = oracle.best if problem.instance.has_fallback else oracle.evaluate(np.zeros(problem.size))
    surrogate = Surrogate(oracle, rng, at=reference)
    first = oracle.evaluate(problem.repair(surrogate.greedy(samples), rng))
    if oracle.progress >= 1:  # nothing better could be evaluated
        return first
    if reference is None and problem.instance.arcs.congestible:
        surrogate = Surrogate(oracle, rng, at=first)

    best = first.design
    best_gain = 0.0
    for attempt in range(1, attempts + 1):
        design = first.design if attempt == 1 else surrogate.greedy(samples)
        surrogate.cool(design, [0.0], _DESCENT, deadline)
        if surrogate.best_gain > best_gain:
            best = surrogate.best
            best_gain = surrogate.best_gain
        if oracle.seconds >= deadline or attempt * problem.size > _MOST_WORK:
            break
    improved = oracle.evaluate(problem.repair(best, rng))
    return improved if improved.beats(first) else first
