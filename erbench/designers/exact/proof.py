"""The search that proves the optimum: it evaluates every equilibrium that the covers cannot rule out."""

from collections.abc import Iterator

from erbench.designers.exact.project_sets import ProjectSets
from erbench.designers.exact.search_tree import Tree
from erbench.oracle.bit_sets import members
from erbench.oracle.evaluation import TIE
from erbench.oracle.oracle import Oracle


def _budget(oracle: Oracle) -> float:
    """Once the total is proved, only a cheaper tie can still win."""
    if oracle.best is None or not oracle.trace.proved:
        return oracle.problem.spending_limit
    return oracle.best.cost * (1 - 1e-12) if oracle.best.cost else -1.0


def prove(oracle: Oracle, sets: ProjectSets) -> Iterator[None]:
    tree, decided = Tree(oracle, sets), True
    while tree.open:
        yield
        # Designs that tie with the best are kept in the tree, since the cheapest of them wins.
        node = tree.step(oracle.trace.lowest_total * (1 + TIE), _budget(oracle))
        if node is None:
            continue
        design = sets.design(node.built)
        # Repeats are left out where their answer cannot matter, lest the oracle think the search stuck.
        if oracle.undecided or not oracle.known(design):
            decided &= oracle.evaluate(design).status != "undecided"
        if node.free:
            free = members(node.free)
            same = oracle.extend(design, [sets.project[bit] for bit in free])
            tree.branch(node, [bit for bit in free if not same[sets.project[bit]]])
    if decided:
        oracle.report_bound(oracle.trace.lowest_total)
