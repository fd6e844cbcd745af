"""The exact designers against brute force, on instances that strain them.

In the family ``wide``, demands and capacities span six orders of magnitude. ``edge`` lies at the edges of
what is accepted. ``python -m tests.support.wide_range edge 1000`` checks so many, and counts the outcomes.
"""

import itertools
import math
import sys
import warnings
from collections import Counter
from functools import cache

from erbench import Oracle, solve
from erbench.oracle.settings import OracleSettings
from tests.support.cases import EXACT
from tests.support.random_instances import edge_instance, wide_instance

INSTANCES = {"wide": wide_instance, "edge": edge_instance}
SOUND = {"optimal", "infeasible", "feasible", "no_solution"}  # the last two claim nothing
_GAPS = (1e-13, 1e-11, 1e-8)  # under extreme overload the gap may stall


@cache
def brute_force(seed, family="wide"):
    """An instance, and each affordable design's total by its links: NaN if no gap is reached."""
    instance = INSTANCES[family](seed)
    oracles = [Oracle(instance, settings=OracleSettings(gap, warm_start=False)) for gap in _GAPS]
    problem = oracles[0].problem
    totals = {}
    for design in filter(problem.affordable, itertools.product([False, True], repeat=problem.size)):
        attempts = (oracle.evaluate(design) for oracle in oracles)
        found = next((one for one in attempts if one.status != "undecided"), None)
        totals[tuple(problem.links(design))] = math.nan if found is None else found.total_travel_time
    return instance, totals


def outcome(seed, designer, family="wide", **options):
    """The run's status, or what is false in its answer."""
    instance, totals = brute_force(seed, family)
    optimum = min((total for total in totals.values() if not math.isnan(total)), default=math.inf)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)  # how NumPy reports an overflow or a NaN
        result = solve(instance, designer, max_evaluations=10_000, **options)
    if result.status == "infeasible" and any(total != math.inf for total in totals.values()):
        return "false infeasible"
    if result.status == "optimal":
        if totals[tuple(result.links)] > optimum * (1 + 3e-6):
            return "false optimal"
        if not math.isclose(result.total_travel_time, totals[tuple(result.links)], rel_tol=1e-6):
            return "false total"
    bounds = [step.lower_bound for step in result.bounds] + [result.lower_bound or 0.0]
    if not all(bound <= optimum * (1 + 1e-7) for bound in bounds):
        return "false bound"
    return result.status


def main(family, *seeds):
    counts = Counter()
    for seed, designer in itertools.product(range(*map(int, seeds)), EXACT):
        try:
            found = outcome(seed, designer, family)
        except Exception as error:
            found = f"{type(error).__name__}: {error}"
        counts[designer, found] += 1
        if found not in SOUND:
            print(f"{family}-{seed}, {designer}: {found}", flush=True)
    for (designer, found), count in sorted(counts.items()):
        print(f"{designer}: {count} {found}")


if __name__ == "__main__":
    main(*sys.argv[1:])
