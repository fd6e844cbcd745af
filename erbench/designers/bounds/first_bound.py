"""How `exact`, `branch-and-cut` and `milp` begin."""

import numpy as np

from erbench.oracle.oracle import Oracle


def first_bound(oracle: Oracle) -> float:
    """Begin a proof, and report the system optimum with each project that the budget could buy alone.

    Returns that bound, which is inf if no affordable design can be feasible.
    """
    oracle.begin_proof()
    problem = oracle.problem
    affordable_alone = np.asarray(problem.costs <= problem.spending_limit)
    bound = oracle.system_bound(affordable_alone)
    oracle.report_bound(bound)
    return bound
