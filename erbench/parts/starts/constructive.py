"""The constructive start that all designers may use."""

import numpy as np

from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.starts.corridor import corridor_start
from erbench.parts.starts.covering import covering_start


def constructive_start(oracle: Oracle, rng: np.random.Generator) -> Evaluation:
    """A feasible, affordable design if one is found, otherwise an affordable near miss.

    Where building nothing is feasible, it builds whole corridors greedily. Elsewhere it covers one route of
    each pair. It takes route searches, which count as relaxations, and as a rule one to three evaluations.
    """
    problem = oracle.problem
    with oracle.ledger.heuristic_start():
        if not problem.building_matters:
            return oracle.evaluate(np.zeros(problem.size, dtype=np.bool_))
        if building_is_optional(oracle):
            return corridor_start(oracle, rng)
        return covering_start(oracle, rng)


def building_is_optional(oracle: Oracle) -> bool:
    """Whether trips have a fallback or no range limit, and all of them are served with nothing built.

    These are the instances that the `Surrogate` is made for. Finding out may take one relaxation.
    """
    problem = oracle.problem
    instance = problem.instance
    if instance.range_limited and not instance.has_fallback:
        return False
    if problem.everyone_has_a_fallback and not instance.new_links.any():
        return True
    unbuilt = oracle.fastest_routes(np.zeros(problem.size, dtype=np.bool_))
    return bool(np.isfinite(unbuilt.time).all())
