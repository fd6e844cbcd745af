"""A start for instances on which building nothing is feasible: greedy, by corridors.

A single link often gains nothing until its neighbours are built too. So each step builds a corridor, which
is all that one route lacks to be usable, if that gains more for its cost than any single project tried.
"""

import math

import numpy as np

from erbench.arrays import Bools
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.surrogate import Surrogate

_SAMPLES = 40  # corridors and single projects compared in one step
_ATTEMPTS = 8  # greedy designs, of which the best is taken; they differ by as much as a quarter of their gain
_DESCENT = 5  # moves for each project, after each attempt
_MOST_WORK = 2000  # attempts times projects
_SHARE = 0.05  # of the time limit, after which the start improves no further


def corridor_start(oracle: Oracle, rng: np.random.Generator) -> Evaluation:
    problem, enough = oracle.problem, oracle.seconds + _SHARE * (oracle.limits.seconds or math.inf)

    def in_time() -> bool:
        return oracle.seconds < enough and oracle.progress < 1

    # Once the run has a design, a further start is wanted for being different.
    samples, attempts = (_SAMPLES, _ATTEMPTS) if oracle.best is None else (int(rng.integers(4, _SAMPLES)), 1)
    # New links alone gain by relieving congestion, which free flow does not show.
    reference = oracle.best if problem.instance.has_fallback else oracle.evaluate(np.zeros(problem.size))
    surrogate = surrogate_at(oracle, rng, reference)
    first = oracle.evaluate(problem.repair(greedy_design(surrogate, samples), rng))
    if reference is None and problem.instance.arcs.congestible:
        surrogate = surrogate_at(oracle, rng, first)
    best, highest = first.design, 0.0
    for attempt in range(attempts):
        design = greedy_design(surrogate, samples) if attempt else first.design
        surrogate.learn(design)
        surrogate.restart(design)
        for _ in range(_DESCENT):
            if in_time():
                surrogate.anneal(problem.size, temperature=0.0)
        if surrogate.best_gain > highest:
            best, highest = surrogate.best, surrogate.best_gain
        if not in_time() or (attempt + 1) * problem.size > _MOST_WORK:
            break
    improved = oracle.evaluate(problem.repair(best, rng))
    return improved if improved.beats(first) else first


def greedy_design(surrogate: Surrogate, samples: int) -> Bools:
    surrogate.restart(np.zeros_like(surrogate.best))
    while surrogate.build_corridor(samples):
        pass
    return surrogate.best


def surrogate_at(oracle: Oracle, rng: np.random.Generator, design: Evaluation | None) -> Surrogate:
    """At the link times of this design's equilibrium, or else at free flow."""
    congested = design is not None and design.feasible and oracle.problem.instance.arcs.congestible
    return Surrogate(
        oracle, rng, oracle.equilibrium(design.design).arc_times if design and congested else None
    )
