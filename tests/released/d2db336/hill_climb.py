from dataclasses import dataclass

import numpy as np

import erbench


@dataclass(frozen=True)
class HillClimb(erbench.Designer):
    """Hill climbing: flip a few projects, and keep the result unless it is worse."""

    flips: int = 2  # fields are parameters: --param flips=3

    def search(self, oracle: erbench.Oracle, rng: np.random.Generator) -> None:
        problem = oracle.problem  # size, costs, budget, repair(), instance
        current = erbench.constructive_start(oracle, rng)
        while True:  # the oracle keeps the best design, and ends the search at the run's limits
            design = current.design.copy()  # one boolean for each candidate project
            design[rng.permutation(problem.size)[: self.flips]] ^= True
            candidate = oracle.evaluate(problem.repair(design, rng))
            if not current.beats(candidate):
                current = candidate
