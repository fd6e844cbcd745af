"""The exact designers against brute force, where demands and capacities span six orders of magnitude.

``python -m tests.support.wide_range 1000`` checks so many instances, and counts the outcomes.
"""

import itertools
import math
import sys
from collections import Counter
from functools import cache

from erbench import Oracle, solve
from erbench.oracle.settings import OracleSettings
from tests.support.cases import EXACT
from tests.support.random_instances import wide_instance


@cache
def brute_force(seed):
    """An instance, and each affordable design's total by its links."""
    instance = wide_instance(seed)
    tight, spare = (
        Oracle(instance, settings=OracleSettings(gap, warm_start=False)) for gap in (1e-13, 1e-11)
    )
    problem, totals = tight.problem, {}
    for design in filter(problem.affordable, itertools.product([False, True], repeat=problem.size)):
        found = tight.evaluate(design)
        if found.status == "undecided":  # under extreme overload the gap may stall
            found = spare.evaluate(design)
            assert found.feasible
        totals[tuple(problem.links(design))] = found.total_travel_time
    return instance, totals


def outcome(seed, designer, **options):
    """The run's status, or what is false in its answer."""
    instance, totals = brute_force(seed)
    optimum = min(totals.values())
    result = solve(instance, designer, max_evaluations=10_000, **options)
    if result.status == "infeasible" and optimum < math.inf:
        return "false infeasible"
    if result.status == "optimal":
        if totals[tuple(result.links)] > optimum * (1 + 3e-6):
            return "false optimal"
        if not math.isclose(result.total_travel_time, totals[tuple(result.links)], rel_tol=1e-6):
            return "false total"
    if any(step.lower_bound > optimum * (1 + 1e-7) for step in result.bounds):
        return "false bound"
    return result.status


if __name__ == "__main__":
    counts = Counter()
    for seed, designer in itertools.product(range(int(sys.argv[1])), EXACT):
        found = outcome(seed, designer)
        counts[designer, found] += 1
        if found not in ("optimal", "infeasible"):
            print(f"wide-{seed}, {designer}: {found}", flush=True)
    for (designer, found), count in sorted(counts.items()):
        print(f"{designer}: {count} {found}")
