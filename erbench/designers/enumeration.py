"""Brute force, against which the other exact designers are checked."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from erbench.designers.base import Designer
from erbench.errors import InputError
from erbench.oracle.oracle import Oracle
from erbench.oracle.problem import Problem
from erbench.parts.parameter_checks import require_whole


@dataclass(frozen=True)
class Enumerate(Designer):
    """Evaluate every affordable design. For tiny instances only."""

    max_designs: int = 100_000  # an instance with more affordable designs is refused

    deterministic: ClassVar[bool] = True
    open_track_only: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_whole("max_designs", self.max_designs)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        problem = oracle.problem
        self._refuse_too_many(oracle)
        oracle.begin_proof()
        oracle.report_bound(oracle.system_bound(np.ones(problem.size, dtype=np.bool_)))
        lowest = math.inf
        for projects in _affordable(problem):
            design = np.zeros(problem.size, dtype=np.bool_)
            design[projects] = True
            evaluation = oracle.evaluate(design)
            if not evaluation.within_budget:
                continue
            if evaluation.status == "undecided":  # it may be the best of all, down to its system optimum
                lowest = min(lowest, oracle.system_bound(design))
            else:
                lowest = min(lowest, evaluation.total_travel_time)
        oracle.report_bound(lowest)

    def _refuse_too_many(self, oracle: Oracle) -> None:
        for count, _ in enumerate(_affordable(oracle.problem), 1):
            if count > self.max_designs:
                raise InputError(
                    f"{oracle.problem.instance.name} has more than {self.max_designs:,} affordable designs, "
                    "too many to enumerate. Use the designer 'exact', or raise max_designs."
                )
            if count % 200_000 == 0:  # only a raised max_designs takes long to count
                oracle.checkpoint()


def _affordable(problem: Problem) -> Iterator[list[int]]:
    """The projects of each affordable design, in one list that changes between them.

    The order is depth first, so that a design mostly differs from the last by one project or two.
    """
    by_cost: list[int] = np.argsort(problem.costs, kind="stable").tolist()
    costs: list[float] = problem.costs[by_cost].tolist()
    # The oracle adds the costs in another order, which may round lower. So this errs towards affordable.
    limit = problem.spending_limit * (1 + 1e-13)
    built: list[int] = []
    stack = [(0, 0.0)]  # at each depth, the next position to try and the money spent
    yield built
    while stack:
        position, spent = stack.pop()
        if position < len(by_cost) and spent + costs[position] <= limit:
            stack.append((position + 1, spent))  # without this project, later
            stack.append((position + 1, spent + costs[position]))
            built.append(by_cost[position])
            yield built
        elif built:
            built.pop()
