"""The two uses of the tree: to prove the optimum, and to raise the bound in the meantime."""

import math
from collections.abc import Iterator

from erbench.designers.exact.search_tree import Tree
from erbench.designers.exact.shared_equilibria import SharedEquilibria
from erbench.oracle.oracle import Oracle

FIRST_RISE = 1e-5  # of the bound, relative
FASTEST_GROWTH, SLOWEST_GROWTH = 4.0, 1.2  # of the rise, from one target to the next


def prove(oracle: Oracle, equilibria: SharedEquilibria, ceiling: float = math.inf) -> Iterator[None]:
    """Find the optimum, or show that it is not below the ceiling."""
    tree = Tree(oracle, equilibria, ceiling)
    yield from tree.steps()
    oracle.report_bound(min(tree.floor, oracle.trace.lowest_total))


def raise_bound(oracle: Oracle, equilibria: SharedEquilibria, start: float) -> Iterator[None]:
    """Prove rising ceilings, each of which should take about twice the work of the one before."""
    rise, growth, work = FIRST_RISE, FASTEST_GROWTH, math.inf
    while 0 < (ceiling := start * (1 + rise)) < min(oracle.trace.lowest_total, 2 * start):
        if ceiling > (oracle.trace.lower_bound or 0.0):
            before, work = work, 0
            for _ in prove(oracle, equilibria, ceiling):
                work += 1
                yield
            doublings = max(math.log2(max(work / before, 1.0)), 0.5)
            growth = min(max(growth ** (1 / doublings), SLOWEST_GROWTH), FASTEST_GROWTH)
        rise *= growth
