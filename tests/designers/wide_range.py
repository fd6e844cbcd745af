"""The exact designers against brute force, where demands and capacities span six orders of magnitude.

``python -m tests.designers.wide_range 1000`` checks so many instances, and counts the outcomes.
"""

import itertools
import math
import sys
from collections import Counter
from functools import cache

from erbench import Oracle, solve
from erbench.oracle.settings import OracleSettings
from tests.random_instances import wide_instance

EXACT = ("enumerate", "milp", "exact")


@cache
def brute_force(seed):
    """An instance, and each affordable design's total by its links: NaN if 1e-13 was out of reach."""
    instance = wide_instance(seed)
    oracle = Oracle(instance, settings=OracleSettings(gap=1e-13, warm_start=False))
    problem = oracle.problem
    designs = filter(problem.affordable, itertools.product([False, True], repeat=problem.size))
    return instance, {
        tuple(problem.links(found.design)): math.nan
        if found.status == "undecided"
        else found.total_travel_time
        for found in map(oracle.evaluate, designs)
    }


def outcome(seed, designer, **options):
    """The run's status, or what is false in its answer."""
    instance, totals = brute_force(seed)
    optimum = min((total for total in totals.values() if not math.isnan(total)), default=math.inf)
    result = solve(instance, designer, max_evaluations=10_000, **options)
    if result.status == "infeasible" and optimum < math.inf:
        return "false infeasible"
    if result.status == "optimal":
        if math.isnan(totals[tuple(result.links)]):
            return "optimal, beyond brute force"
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
