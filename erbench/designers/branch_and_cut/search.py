"""Branch and cut: SCIP branches on the delay model, and the oracle evaluates the whole designs.

SCIP minimises the sum of the delays within the budget, always at the node with the lowest bound. It asks for
cuts at each node: for a few rounds, and at the root for as long as they could close 1% of the gap. At the
root they are made for a moving average of the LP's solutions, which swing widely at first.

SCIP never accepts a design itself. If no cut for a pair removes a whole design, an exclusion cut does, so the
method is exact under congestion too. A node is pruned once its bound is more than a tie above the best total,
so the cheapest of tied designs wins. The reported bound is SCIP's, less 5e-8 of it.
"""

import math
from collections.abc import Generator

import numpy as np

from erbench.designers.bounds.delay_model import GROUPS, DelayModel, Row
from erbench.designers.bounds.exclusion_cuts import Cut, CutGenerator
from erbench.designers.branch_and_cut.scip_tree import Answer, Point, ScipTree
from erbench.designers.incumbents.rounding import Rounding
from erbench.designers.incumbents.ties import highest_tie
from erbench.oracle.evaluation import TIE, cheaper_than
from erbench.oracle.oracle import Oracle

_SCALED_TOTAL = 1e5  # the least total in the objective's units: a tie is far above SCIP's absolute tolerances
_SAFETY = 1 - 5e-8  # SCIP's bounds are lowered by this factor, for its relative tolerances

# Rounds of separation at one node.
_ROUNDS = 4
_ROOT_ROUNDS = 300

# Cuts are worth another LP if they are violated by this share of the gap that keeps the node open.
_WORTHWHILE = 0.1
_ROOT_WORTHWHILE = 0.01


class _TieKeepingCuts(CutGenerator):
    """Leaves in the designs that tie with the incumbent, since the cheapest of them wins."""

    @property
    def target(self) -> float:
        return highest_tie(self._oracle)

    @property
    def bound_on_removed(self) -> float:
        return min(super().bound_on_removed, self._oracle.trace.lowest_total)


class Search:
    """One run of branch and cut, with so many delay variables. It reports its bounds to the oracle."""

    def __init__(self, oracle: Oracle, groups: int = GROUPS) -> None:
        self._oracle = oracle
        self._model = DelayModel(oracle, groups)
        self._exclusions = _TieKeepingCuts(oracle)
        self._rounding = Rounding(oracle, np.random.default_rng(0))
        self._hours_per_unit = (abs(self._model.least_total) or 1.0) / _SCALED_TOTAL  # of the objective
        self._node = 0
        self._rounds_at_node = 0
        self._spending_limit = oracle.problem.spending_limit
        self._only_ties_left = False  # the total is proved, and only a cheaper tie can still win

    def steps(self) -> Generator[None, None, None]:
        """Yields at each LP solution. Close it if it is left unfinished, which ends SCIP's thread."""
        oracle = self._oracle
        with self._new_tree() as tree:
            while (point := tree.next_point(oracle.checkpoint)) is not None:
                self._report(self._total(point.bound))
                yield
                cuts, constraints = self._rows(point)
                if self._only_ties_left and oracle.best and oracle.best.cost <= self._spending_limit:
                    if oracle.best.cost == 0:
                        return
                    self._spending_limit = cheaper_than(oracle.best.cost)
                    constraints.append(self._budget_row())
                tree.answer(Answer(cuts, constraints, self._cutoff()))
        oracle.checkpoint()
        if tree.exhausted:
            self._report(math.inf)

    def _new_tree(self) -> ScipTree:
        problem = self._oracle.problem
        most_delay = self._model.most_delay
        costs = np.append(np.zeros(problem.size), most_delay / self._hours_per_unit)
        affordable_alone = problem.costs <= problem.spending_limit
        upper = np.append(affordable_alone, np.ones(len(most_delay))).astype(np.float64)
        first = Answer(cuts=[], constraints=[self._budget_row()], cutoff=self._cutoff())
        return ScipTree(costs, upper, problem.size, first, self._oracle.seconds_left)

    def _report(self, tree_bound: float) -> None:
        """Once the total is proved, dearer designs leave the tree, whose bound then says nothing of them."""
        if not self._only_ties_left:
            bound = min(tree_bound, self._exclusions.bound_on_removed)
            self._oracle.report_bound(bound)
            self._only_ties_left = bound >= self._oracle.trace.lowest_total * (1 - TIE / 2)

    def _total(self, objective: float) -> float:
        """The bound in vehicle-hours that a value of SCIP's objective gives."""
        return (self._model.least_total + max(0.0, objective) * self._hours_per_unit) * _SAFETY

    def _cutoff(self) -> float:
        """The value of SCIP's objective from which a node is pruned."""
        return (self._exclusions.target / _SAFETY - self._model.least_total) / self._hours_per_unit

    def _budget_row(self) -> Row:
        problem = self._oracle.problem
        scale = self._spending_limit or 1.0
        projects = np.flatnonzero(problem.costs <= problem.spending_limit)
        return Row(projects, -problem.costs[projects] / scale, -self._spending_limit / scale)

    def _rows(self, point: Point) -> tuple[list[Row], list[Row]]:
        """The cuts and the constraints with which to answer this point."""
        if point.node != self._node:
            self._node = point.node
            self._rounds_at_node = 0
        self._rounds_at_node += 1
        if point.kind != "fractional":
            return self._enforce(point)
        self._rounding.offer(point.values[: self._oracle.problem.size])
        return self._separate(point), []

    def _separate(self, point: Point) -> list[Row]:
        """Cuts for a fractional point. With none, SCIP branches."""
        is_root = point.depth == 0
        if self._rounds_at_node > (_ROOT_ROUNDS if is_root else _ROUNDS):
            return []
        below_target = self._exclusions.target - self._total(point.objective)
        gap = max(0.0, min(below_target, self._model.most_delay.sum()))
        if is_root:
            return self._model.separate(point.values, gap * _ROOT_WORTHWHILE, searches=3, stabilise=True)
        return self._model.separate(point.values, gap * _WORTHWHILE, searches=1, stabilise=False)

    def _enforce(self, point: Point) -> tuple[list[Row], list[Row]]:
        """Cut off a whole design: with the delay model's cuts if it violates any, or else by excluding it."""
        oracle = self._oracle
        design = point.values[: oracle.problem.size] > 0.5
        if point.kind == "whole":
            self._model.search(design.astype(np.float64), everyone=True)
            rows, violation = self._model.violated(point.values)
            strands_a_pair = violation == math.inf
            if not strands_a_pair and not oracle.known(design):
                oracle.evaluate(design)
            if rows:
                return rows, []
        cuts = self._exclusions.cuts(design, self._total(point.objective))
        return [], [_as_row(cut) for cut in cuts]


def _as_row(cut: Cut) -> Row:
    """A design must drop a project of ``cut.least``, or build one outside ``cut.most``."""
    coefficients = np.zeros(len(cut.least))
    coefficients[~cut.most] += 1.0
    coefficients[cut.least] -= 1.0
    columns = np.flatnonzero(coefficients)
    return Row(columns, coefficients[columns], 1.0 - np.count_nonzero(cut.least))
