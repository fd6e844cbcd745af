"""How every exact designer begins."""

import numpy as np

from erbench.oracle.oracle import Oracle


def first_bound(oracle: Oracle) -> float:
    """Begin a proof, and report the system optimum with each project that the budget could buy alone."""
    oracle.begin_proof()
    problem = oracle.problem
    bound = oracle.system_bound(np.asarray(problem.costs <= problem.spending_limit))
    oracle.report_bound(bound)
    return bound
