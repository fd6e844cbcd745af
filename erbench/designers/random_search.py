"""Random search: the floor that every other designer should clear."""

from dataclasses import dataclass

import numpy as np

from erbench.designers.base import Designer
from erbench.oracle.oracle import Oracle
from erbench.parts.parameter_checks import require_flag
from erbench.parts.starts.constructive import constructive_start


@dataclass(frozen=True)
class RandomSearch(Designer):
    """Independent random designs within the budget, after the constructive start."""

    start: bool = True  # without it, few runs on a real network find any feasible design

    def __post_init__(self) -> None:
        require_flag(self, "start")

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        problem = oracle.problem
        if self.start:
            constructive_start(oracle, rng)
        # Half of the draws spend the whole budget. The others can be any design, since more can be worse.
        affordable_share = problem.budget / max(problem.costs.sum(), problem.budget, 1e-300)
        while oracle.evaluations < 1 << problem.size:
            density = 2 * affordable_share * rng.random()
            oracle.evaluate(problem.repair(rng.random(problem.size) < (density or 0.5), rng))
