from dataclasses import dataclass

import erbench


@dataclass(frozen=True)
class Coin(erbench.Designer):
    """Flip a coin for each candidate."""

    density: float = 0.3

    def search(self, oracle, rng):
        problem = oracle.problem
        while True:
            oracle.evaluate(problem.repair(rng.random(problem.size) < self.density, rng))
