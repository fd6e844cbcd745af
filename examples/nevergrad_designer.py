"""Any Nevergrad optimiser as a designer. Run this file, or name it: --designer nevergrad_designer.py"""

from dataclasses import dataclass

import nevergrad as ng

import erbench


@dataclass(frozen=True)
class Nevergrad(erbench.Designer):
    """One yes-or-no choice for each project, from a feasible start."""

    optimiser: str = "DiscreteLenglerOnePlusOne"  # a name in ng.optimizers.registry

    def search(self, oracle, rng):
        problem = oracle.problem
        start = erbench.constructive_start(oracle, rng)
        if not problem.size:
            return
        space = ng.p.TransitionChoice([False, True], repetitions=problem.size, ordered=False)
        space.value = tuple(start.design.tolist())
        space.random_state.seed(int(rng.integers(2**31)))
        optimiser = ng.optimizers.registry[self.optimiser](space, budget=oracle.limits.evaluations)
        while True:  # the oracle ends the search
            candidate = optimiser.ask()
            found = oracle.evaluate(problem.repair(candidate.value, rng))
            # An infeasible design is worse than any feasible one, and the more so the more trips it strands.
            optimiser.tell(
                candidate, found.total_travel_time if found.feasible else 1e12 + found.unserved_demand
            )


if __name__ == "__main__":
    print(erbench.solve("small-1", Nevergrad(), seed=1, max_evaluations=40))
