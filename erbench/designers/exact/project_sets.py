"""Sets of projects as integers, whose bits run from the cheapest project to the dearest."""

from bisect import bisect_right

import numpy as np

from erbench.arrays import Bools
from erbench.oracle.bit_sets import as_design
from erbench.oracle.problem import Problem


class ProjectSets:
    def __init__(self, problem: Problem) -> None:
        order = np.argsort(problem.costs, kind="stable")
        self.project: list[int] = order.tolist()  # of each bit
        self.cost: list[float] = problem.costs[order].tolist()
        self.everything = (1 << problem.size) - 1
        self._bit = np.argsort(order)

    def design(self, projects: int) -> Bools:
        return as_design(projects, len(self._bit))[self._bit]

    def costing_at_most(self, money: float) -> int:
        return (1 << bisect_right(self.cost, money)) - 1

    def cheapest_cost(self, projects: int) -> float:
        return self.cost[(projects & -projects).bit_length() - 1]
