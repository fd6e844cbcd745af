"""What a run has achieved so far: its best design, its bound and its front, each with its history."""

import math
from bisect import bisect_left, bisect_right
from typing import NamedTuple

from erbench.oracle.evaluation import TIE, Evaluation


class Improvement(NamedTuple):
    evaluations: int
    seconds: float
    total_travel_time: float
    cost: float


class BoundStep(NamedTuple):
    evaluations: int
    seconds: float
    lower_bound: float


class Trace:
    def __init__(self) -> None:
        self.best: Evaluation | None = None
        self.lowest_total = math.inf
        self.improvements: list[Improvement] = []
        self.start_evaluations: int | None = None  # those of the heuristic start, if the designer marks one
        self.lower_bound: float | None = None
        self.bounds: list[BoundStep] = []
        self.front: list[Evaluation] = []  # feasible designs by rising cost and falling total
        self._front_costs: list[float] = []

    @property
    def proved(self) -> bool:
        """The bound has met the best total."""
        return self.lower_bound is not None and self.lower_bound >= self.lowest_total * (1 - TIE)

    def add(self, evaluation: Evaluation, evaluations: int, seconds: float) -> None:
        """Take note of a feasible design."""
        self._extend_front(evaluation)
        if not evaluation.within_budget:
            return
        total = evaluation.total_travel_time
        # When a proof begins, the oracle resets the lowest total and offers the close calls again.
        best = self.best if self.lowest_total < math.inf else None
        self.lowest_total = min(self.lowest_total, total)
        # Ties are measured from the lowest total, so that a chain of ties cannot drift upwards.
        tied = self.lowest_total * (1 + TIE)
        if total > tied:
            return
        if best is None or best.total_travel_time > tied or evaluation.cost < best.cost:
            self.best = evaluation
            self.improvements.append(Improvement(evaluations, seconds, total, evaluation.cost))

    def add_bound(self, bound: float, evaluations: int, seconds: float) -> None:
        if self.lower_bound is not None and bound <= self.lower_bound:
            return
        self.lower_bound = bound
        if math.isfinite(bound):
            # A bound may creep up millions of times: of steps within 0.01%, only the latest is kept.
            if len(self.bounds) > 1 and bound <= self.bounds[-2].lower_bound * (1 + 1e-4):
                self.bounds.pop()
            self.bounds.append(BoundStep(evaluations, seconds, bound))

    def _extend_front(self, evaluation: Evaluation) -> None:
        """Insert the design unless one that costs no more is as fast, and remove those that it dominates."""
        total = evaluation.total_travel_time
        front = self.front
        end = bisect_right(self._front_costs, evaluation.cost)
        if end and front[end - 1].total_travel_time <= total * (1 + TIE):
            return
        start = bisect_left(self._front_costs, evaluation.cost)
        while end < len(front) and total <= front[end].total_travel_time * (1 + TIE):
            end += 1
        front[start:end] = [evaluation]
        self._front_costs[start:end] = [evaluation.cost]
