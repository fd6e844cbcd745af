"""The constructive start that all designers may use."""

import numpy as np

from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.starts.black_box import black_box_start
from erbench.parts.starts.corridor import corridor_start
from erbench.parts.starts.covering import covering_start, serves_everyone_unbuilt


def constructive_start(oracle: Oracle, rng: np.random.Generator) -> Evaluation:
    """A feasible, affordable design if one is found, otherwise an affordable near miss.

    Where building nothing is feasible, it builds whole corridors greedily. Elsewhere it covers one route of
    each pair. It takes route searches, which count as relaxations, and as a rule one to three evaluations.

    In the black-box track it gives a random design that fills the budget, where building nothing is feasible,
    and elsewhere the cover. These depend only on the run's seed and on how many starts came before.
    """
    problem = oracle.problem
    with oracle.ledger.heuristic_start():
        black_box_run = oracle.ledger.black_box_run
        if black_box_run is not None:
            return black_box_start(oracle, black_box_run)
        if not problem.building_matters:
            return oracle.evaluate(np.zeros(problem.size, dtype=np.bool_))
        if building_is_optional(oracle):
            return corridor_start(oracle, rng)
        return covering_start(oracle, rng, is_first=oracle.best is None)


def building_is_optional(oracle: Oracle) -> bool:
    """Whether trips have a fallback or no range limit, and all of them are served with nothing built.

    These are the instances that the `Surrogate` is made for. Finding out may take one relaxation.
    """
    oracle.ledger.require_open_track("parts.building_is_optional")
    instance = oracle.problem.instance
    if instance.range_limited and not instance.has_fallback:
        return False
    return serves_everyone_unbuilt(oracle)
