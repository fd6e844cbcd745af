"""The two uses of the tree: to prove the optimum, and to raise the bound in the meantime.

Both yield after each step of work, so that other searches can take turns with them.
"""

import math
from collections.abc import Iterator

from erbench.designers.exact.search_tree import Tree
from erbench.designers.exact.shared_equilibria import SharedEquilibria
from erbench.oracle.oracle import Oracle

FIRST_RISE = 1e-5  # of the first cutoff above the first bound, relative to that bound

# The factor by which the rise grows from one cutoff to the next lies between these.
SLOWEST_GROWTH = 1.2
FASTEST_GROWTH = 4.0


def prove(oracle: Oracle, equilibria: SharedEquilibria, cutoff: float = math.inf) -> Iterator[None]:
    """Find the optimum, or show that it is not below the cutoff. The bound is reported at the end."""
    tree = Tree(oracle, equilibria, cutoff)
    yield from tree.steps()
    oracle.report_bound(min(tree.bound, oracle.trace.lowest_total))


def raise_bound(oracle: Oracle, equilibria: SharedEquilibria, start: float) -> Iterator[None]:
    """Prove rising cutoffs above the bound ``start``, each with about twice the work of the one before.

    It ends when they reach the incumbent's total, or twice ``start``.
    """
    rise = FIRST_RISE
    growth = FASTEST_GROWTH
    previous_steps = math.inf
    while True:
        cutoff = start * (1 + rise)
        if not 0 < cutoff < min(oracle.trace.lowest_total, 2 * start):
            return
        if cutoff > (oracle.trace.lower_bound or 0.0):
            steps = 0
            for _ in prove(oracle, equilibria, cutoff):
                steps += 1
                yield
            growth = _growth_that_doubles_work(growth, steps / previous_steps)
            previous_steps = steps
        rise *= growth


def _growth_that_doubles_work(growth: float, work_ratio: float) -> float:
    """From the last growth and the factor by which it multiplied the work, taken to be a power of it."""
    doublings = max(math.log2(max(work_ratio, 1.0)), 0.5)
    return min(max(growth ** (1 / doublings), SLOWEST_GROWTH), FASTEST_GROWTH)
