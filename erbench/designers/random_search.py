"""Random search: the baseline that every other designer should clear."""

from dataclasses import dataclass

import numpy as np

from erbench import Designer, Oracle
from erbench.parts import constructive_start, require_flag


@dataclass(frozen=True)
class RandomSearch(Designer):
    """Independent random designs within the budget, after the constructive start."""

    start: bool = True  # without it, few runs on a real network find any feasible design

    def __post_init__(self) -> None:
        require_flag("start", self.start)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        problem = oracle.problem
        if self.start:
            constructive_start(oracle, rng)
        # Half of the draws spend the whole budget. The others can be any design, since more can be worse.
        affordable_share = problem.budget / max(problem.costs.sum(), problem.budget, 1e-300)
        all_designs = 2**problem.size
        while oracle.evaluations < all_designs:
            density = 2 * affordable_share * rng.random()
            if density == 0:  # with no budget, some projects may still be free
                density = 0.5
            drawn = rng.random(problem.size) < density
            oracle.evaluate(problem.repair(drawn, rng))
