"""A start for instances on which building nothing is feasible: greedy, by corridors.

A single link often gains nothing until its neighbours are built too. So each step builds a corridor, which
is all that one route lacks to be usable, if that gains more for its cost than any single project tried.
"""

import numpy as np

from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.oracle.surrogate import Surrogate

_SAMPLES = 40  # corridors and single projects compared in one step
_DESCENT = 10  # moves for each project, at most
_SHARE = 0.02  # of the run, after which the descent stops


def corridor_start(oracle: Oracle, rng: np.random.Generator) -> Evaluation:
    problem = oracle.problem
    nothing = np.zeros(problem.size, dtype=np.bool_)
    # Once the run has a design, a further start is wanted for being different.
    samples = _SAMPLES if oracle.best is None else int(rng.integers(4, _SAMPLES))
    # New links alone gain by relieving congestion, which free flow does not show.
    reference = oracle.best if problem.instance.has_fallback else oracle.evaluate(nothing)
    surrogate = surrogate_at(oracle, rng, reference)
    while surrogate.build_corridor(samples):
        pass
    start = oracle.evaluate(problem.repair(surrogate.best, rng))
    if reference is None and problem.instance.arcs.congestible:
        surrogate = surrogate_at(oracle, rng, start)
    surrogate.learn(start.design)
    surrogate.restart(start.design)
    enough = oracle.progress + _SHARE
    for _ in range(_DESCENT):
        if oracle.progress < enough:
            surrogate.anneal(problem.size, temperature=0.0)
    improved = oracle.evaluate(problem.repair(surrogate.best, rng))
    return improved if improved.beats(start) else start


def surrogate_at(oracle: Oracle, rng: np.random.Generator, design: Evaluation | None) -> Surrogate:
    """At the link times of this design's equilibrium, or else at free flow."""
    congested = design is not None and design.feasible and oracle.problem.instance.arcs.congestible
    return Surrogate(
        oracle, rng, oracle.equilibrium(design.design).arc_times if design and congested else None
    )
