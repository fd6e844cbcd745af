"""The anytime lower bound: prove, for rising targets, that no affordable design's system optimum is below."""

import math
from collections.abc import Iterator

from erbench.designers.exact.project_sets import ProjectSets
from erbench.designers.exact.search_tree import Tree
from erbench.oracle.evaluation import TIE
from erbench.oracle.oracle import Oracle

FIRST_RISE = 0.002


def raise_bound(oracle: Oracle, sets: ProjectSets) -> Iterator[None]:
    budget = oracle.problem.spending_limit
    bound = oracle.system_bound(sets.design(sets.costing_at_most(budget)))
    ceiling, rise = math.inf, FIRST_RISE
    oracle.report_bound(bound)
    while 0 < bound < (top := min(ceiling, oracle.trace.lowest_total) * (1 - TIE / 2)):
        target = min(bound * (1 + rise), top)
        tree, witness = Tree(oracle, sets), None
        while tree.open and witness is None:
            yield
            witness = tree.step(target, budget)
        if witness is None:
            bound, rise = target, rise * 1.5
            oracle.report_bound(bound)
        else:
            # No bound of this kind can pass the witness's system optimum. It is often a good design, too.
            design = sets.design(witness.built)
            ceiling = min(target, oracle.system_bound(design))
            oracle.evaluate(design)
