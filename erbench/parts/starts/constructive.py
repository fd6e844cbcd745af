"""The constructive start that all designers may use."""

import numpy as np

from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.starts.corridor import corridor_start
from erbench.parts.starts.covering import covering_start
from erbench.parts.starts.heuristic_start import heuristic_start


def constructive_start(oracle: Oracle, rng: np.random.Generator) -> Evaluation:
    """A feasible, affordable design if one is found, otherwise an affordable near miss.

    It takes route searches, which count as relaxations, and as a rule one to three evaluations.
    """
    problem = oracle.problem
    with heuristic_start(oracle):
        if problem.size == 0 or not (problem.instance.range_limited or problem.instance.new_links.any()):
            return oracle.evaluate(np.zeros(problem.size, dtype=np.bool_))
        return (corridor_start if building_is_optional(oracle) else covering_start)(oracle, rng)


def building_is_optional(oracle: Oracle) -> bool:
    """Whether a fallback, or the roads that exist already, serve every trip with nothing built."""
    instance = oracle.problem.instance
    if instance.range_limited and not instance.has_fallback:
        return False
    if np.isfinite(instance.pair_penalty).all() and not instance.new_links.any():
        return True
    return bool(np.isfinite(oracle.fastest_routes(np.zeros(oracle.problem.size, dtype=np.bool_)).time).all())
