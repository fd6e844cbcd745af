"""Adaptive large neighbourhood search (Ropke and Pisinger 2006), from erbench's parts and the alns library.

Each step destroys part of a design and repairs it. The surrogate guides both, and the oracle scores the
result. Run this file, or name it: --designer alns_designer.py
"""

from dataclasses import dataclass

import numpy as np
from alns import ALNS
from alns.select import RouletteWheel

import erbench
from erbench import parts


@dataclass(frozen=True)
class Alns(erbench.Designer):
    """Destroy and repair, with the operators that have paid off lately drawn most often."""

    ruin: float = 0.15  # the largest share of the built projects that one step removes

    def __post_init__(self):
        parts.require_number("ruin", self.ruin, high=1)

    def search(self, oracle, rng):
        start = parts.constructive_start(oracle, rng)
        if not oracle.problem.building_matters:
            return
        operators = Operators(oracle, rng, start, self.ruin)
        alns = ALNS(rng)
        alns.add_destroy_operator(operators.drop_random)
        alns.add_destroy_operator(operators.drop_weakest)
        alns.add_destroy_operator(operators.drop_stretch)
        alns.add_repair_operator(operators.refill)
        alns.add_repair_operator(operators.open_corridor)
        # The rewards are for a new best, a better, an accepted and a rejected design.
        select = RouletteWheel([10, 5, 2, 1], decay=0.95, num_destroy=3, num_repair=2)
        criterion = parts.MetropolisCriterion(rng, initial_acceptance=0.1, final_acceptance=0.005)

        def accept(rng, best, current, candidate):
            criterion.cool(oracle.progress)
            accepted = criterion.accepts(parts.worsening(current.evaluation, candidate.evaluation))
            if accepted:
                operators.surrogate.learn(candidate.evaluation.design)
            return accepted

        alns.iterate(State(start), select, accept, stop=lambda *_: operators.repeats > 500)


@dataclass
class State:
    evaluation: erbench.Evaluation

    def objective(self):
        return self.evaluation.total_travel_time


class Operators:
    """A destroy operator turns a State into a design, and a repair operator a design into a State."""

    def __init__(self, oracle, rng, start, ruin):
        self.oracle = oracle
        self.problem = oracle.problem
        self.surrogate = parts.Surrogate(oracle, rng, at=start)
        self.ruin = ruin
        self.repeats = 0  # repairs in a row that found nothing new

    def drop_random(self, state, rng):
        return self.without_some(state, rng.permutation(np.flatnonzero(state.evaluation.design)), rng)

    def drop_weakest(self, state, rng):
        """Those that gain least for their cost, with noise."""
        built = np.flatnonzero(state.evaluation.design)
        self.surrogate.move_to(state.evaluation.design)
        merit = -self.surrogate.gains_of_flips(built) / np.maximum(self.problem.costs[built], 1e-9)
        return self.without_some(state, built[np.argsort(merit * rng.lognormal(size=len(built)))], rng)

    def drop_stretch(self, state, rng):
        """A random project and those that adjoin it, breadth first."""
        design = state.evaluation.design
        stretch = rng.permutation(np.flatnonzero(design))[:1].tolist()
        for project in stretch:
            stretch += [
                near for near in self.problem.neighbours(project) if design[near] and near not in stretch
            ]
        return self.without_some(state, stretch, rng)

    def without_some(self, state, ranked, rng):
        design = state.evaluation.design.copy()
        most = max(3, int(self.ruin * design.sum()))
        design[ranked[: rng.integers(1, most + 1)]] = False
        return design

    def open_corridor(self, design, rng):
        """Build for one random route, however little it gains alone, and then refill."""
        self.surrogate.move_to(design)
        design[self.surrogate.corridor()] = True
        return self.refill(design, rng)

    def refill(self, design, rng):
        self.surrogate.greedy(samples=int(rng.integers(10, 100)), start=design)
        self.surrogate.anneal(self.problem.size, temperature=0)  # a short descent
        repaired = self.surrogate.best
        self.repeats = self.repeats + 1 if self.oracle.known(repaired) else 0
        return State(self.oracle.evaluate(repaired))


if __name__ == "__main__":
    print(erbench.solve("small-1", Alns(), seed=1, max_evaluations=40))
