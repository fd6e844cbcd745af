"""Branch and cut: SCIP branches on the delay model, and the oracle judges each whole design that it meets."""

import math
from collections.abc import Generator

import numpy as np

from erbench.designers.bounds.delay_model import GROUPS, DelayModel, Row
from erbench.designers.bounds.exclusion_cuts import Cut, CutGenerator
from erbench.designers.branch_and_cut.scip_tree import Answer, Point, ScipTree
from erbench.designers.incumbents.rounding import Rounding
from erbench.oracle.evaluation import TIE, cheaper_than
from erbench.oracle.oracle import Oracle

_TOTAL = 1e5  # the objective is scaled to about this, so that a tie is far above SCIP's absolute tolerances
_SAFETY = 1 - 5e-8  # for its relative ones
_ROUNDS, _ROOT_ROUNDS = 4, 300  # of cuts at one node
# Cuts are worth another LP if they are violated by this share of the gap that keeps the node open.
_WORTHWHILE, _ROOT_WORTHWHILE = 0.1, 0.01


class _Judge(CutGenerator):
    """Leaves in the designs that tie with the best, since the cheapest of them wins."""

    @property
    def target(self) -> float:
        return self._oracle.trace.lowest_total * (1 + TIE)

    @property
    def floor(self) -> float:
        return min(super().floor, self._oracle.trace.lowest_total)


class Search:
    def __init__(self, oracle: Oracle, groups: int = GROUPS) -> None:
        self._oracle = oracle
        self._model = DelayModel(oracle, groups)
        self._judge = _Judge(oracle)
        self._rounding = Rounding(oracle, np.random.default_rng(0))
        self._unit = (abs(self._model.least_total) or 1.0) / _TOTAL  # vehicle-hours in one of the objective
        self._node, self._rounds = 0, 0
        self._spending = oracle.problem.spending_limit
        self._only_ties_left = False

    def steps(self) -> Generator[None, None, None]:
        """Yields after each point. Close it if it is left unfinished, which ends SCIP's thread."""
        oracle, model, problem = self._oracle, self._model, self._oracle.problem
        costs = np.append(np.zeros(problem.size), model.hours / self._unit)
        upper = np.append(problem.costs <= problem.spending_limit, np.ones(len(model.hours))).astype(
            np.float64
        )
        first = Answer([], [self._budget()], self._cutoff())
        with ScipTree(costs, upper, problem.size, first, oracle.seconds_left) as tree:
            while (point := tree.next_point(oracle.checkpoint)) is not None:
                self._report(self._total(point.bound))
                yield
                cuts, constraints = self._rows(point)
                if self._only_ties_left and oracle.best and oracle.best.cost <= self._spending:
                    if oracle.best.cost == 0:
                        return
                    self._spending = cheaper_than(oracle.best.cost)
                    constraints.append(self._budget())
                tree.answer(Answer(cuts, constraints, self._cutoff()))
        oracle.checkpoint()
        if tree.exhausted:
            self._report(math.inf)

    def _report(self, bound: float) -> None:
        """Once the total is proved, dearer designs leave the tree, whose bound then says nothing of them."""
        if not self._only_ties_left:
            bound = min(bound, self._judge.floor)
            self._oracle.report_bound(bound)
            self._only_ties_left = bound >= self._oracle.trace.lowest_total * (1 - TIE / 2)

    def _total(self, objective: float) -> float:
        return (self._model.least_total + max(0.0, objective) * self._unit) * _SAFETY

    def _cutoff(self) -> float:
        return (self._judge.target / _SAFETY - self._model.least_total) / self._unit

    def _budget(self) -> Row:
        problem, scale = self._oracle.problem, self._spending or 1.0
        fits = np.flatnonzero(problem.costs <= problem.spending_limit)
        return Row(fits, -problem.costs[fits] / scale, -self._spending / scale)

    def _rows(self, point: Point) -> tuple[list[Row], list[Row]]:
        """Cuts, and constraints."""
        self._rounds = self._rounds + 1 if point.node == self._node else 1
        self._node = point.node
        if point.kind != "fractional":
            return self._enforce(point)
        self._rounding(point.values[: self._oracle.problem.size])
        root, total = point.depth == 0, self._total(point.objective)
        if self._rounds > (_ROOT_ROUNDS if root else _ROUNDS):
            return [], []
        gap = max(0.0, min(self._judge.target - total, self._model.hours.sum()))
        enough = gap * (_ROOT_WORTHWHILE if root else _WORTHWHILE)
        return self._model.separate(point.values, enough, searches=3 if root else 1, steady=root), []

    def _enforce(self, point: Point) -> tuple[list[Row], list[Row]]:
        """If the delay model has nothing against a whole design, the oracle's verdict removes it."""
        oracle, model = self._oracle, self._model
        design = point.values[: oracle.problem.size] > 0.5
        if point.kind == "whole":
            model.search(design.astype(np.float64), everyone=True)
            rows, missed = model.violated(point.values)
            if missed < math.inf and not oracle.known(design):
                oracle.evaluate(design)
            if rows:
                return rows, []
        return [], [_excluding(cut) for cut in self._judge.cuts(design, self._total(point.objective))]


def _excluding(cut: Cut) -> Row:
    """Drop a project of the least design, or build one outside the most."""
    signs = (~cut.most).astype(np.float64) - cut.least
    return Row(np.flatnonzero(signs), signs[signs != 0], 1.0 - cut.least.sum())
