"""pymoo operators for designs, shared by the genetic algorithm and NSGA-II.

They work on a whole generation at once: pymoo's stock operators spend longer on an individual than the
oracle does on a small instance.
"""

from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual, default_config
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from pymoo.core.selection import Selection

from erbench.arrays import Bools, Floats
from erbench.oracle.oracle import Oracle
from erbench.parts.evolution.problem import NO_TOTAL, DesignProblem
from erbench.parts.local_search.moves import Moves
from erbench.parts.starts.constructive import constructive_start

_CONFIG = default_config()
_RETRIES = 8  # mutations of a child that was evaluated before
_STARTS = 5  # constructive starts in a first generation


def population_of(designs: list[Bools]) -> Population:
    population = np.empty(len(designs), dtype=object).view(Population)
    for position, design in enumerate(designs):
        population[position] = individual = Individual(_CONFIG)
        individual.X = design
    return population


def first_generation(oracle: Oracle, rng: np.random.Generator, moves: Moves, size: int) -> Population:
    """A few constructive starts, and variants of them."""
    starts = [constructive_start(oracle, rng) for _ in range(min(_STARTS, size))]
    designs = [start.design for start in starts]
    while len(designs) < size:
        oracle.checkpoint()
        start = starts[len(designs) % len(starts)]
        designs.append(moves.apply(start.design, start.cost, int(rng.integers(1, 4))))
    return population_of(designs)


def trimmed(designs: Bools, priority: Floats, costs: Floats, limit: float) -> Bools:
    """Budget repair: in each row, keep the projects of highest priority for as long as the money lasts."""
    order = np.argsort(np.where(designs, -priority, np.inf), axis=1)[:, : designs.sum(axis=1).max(initial=0)]
    rows = np.arange(len(designs))[:, None]
    ranked = designs[rows, order]
    repaired = np.zeros_like(designs)
    repaired[rows, order] = ranked & ((ranked * costs[order]).cumsum(axis=1) <= limit)
    return repaired


class OracleEvaluator(Evaluator):
    """Sets what the algorithms read, and keeps the oracle's verdict as ``individual.evaluation``."""

    def eval(self, problem: DesignProblem, pop: Population, *args: Any, **kwargs: Any) -> Population:
        found = [problem.oracle.evaluate(individual.X) for individual in pop]
        table = np.array([(min(e.total_travel_time, NO_TOTAL), e.cost, problem.unserved(e)) for e in found])
        objectives, violations = table[:, : problem.n_obj], table[:, 2:]
        for individual, evaluation, values, violation in zip(pop, found, objectives, violations, strict=True):
            individual.evaluation, individual.F, individual.CV = evaluation, values, violation
        self.n_eval += len(pop)
        return pop


class Mating(InfillCriterion):
    """Selection, uniform crossover, budget repair and mutation. It yields only designs not yet evaluated."""

    def __init__(
        self,
        selection: Selection,
        moves: Moves,
        limit: float,
        crossover: float,
        inherit: float,
        mutation: float,
    ) -> None:
        super().__init__()
        self.selection, self.moves, self.limit = selection, moves, limit
        self.crossover, self.inherit, self.mutation = crossover, inherit, mutation

    def do(
        self,
        problem: DesignProblem,
        pop: Population,
        n_offsprings: int,
        random_state: Any = None,
        **kwargs: Any,
    ) -> Population:
        oracle, rng = problem.oracle, random_state
        fresh: dict[bytes, Bools] = {}
        for _ in range(_RETRIES):
            parents = self.selection.do(problem, pop, n_offsprings, 2, False, random_state=rng, **kwargs)
            children = self._cross(np.array([one.X for one in pop]), parents, oracle.problem.costs, rng)
            costs = (children @ oracle.problem.costs).tolist()
            mutated = (rng.random(n_offsprings) < self.mutation).tolist()
            for child, cost, mutate in zip(children, costs, mutated, strict=True):
                oracle.checkpoint()
                for count in range(mutate, _RETRIES):
                    design = self.moves.apply(child, cost, (count + 1) // 2) if count else child
                    if (key := design.tobytes()) not in fresh and not oracle.known(design):
                        fresh[key] = design
                        break
            if fresh:
                break
        return population_of(list(fresh.values()))

    def _cross(self, designs: Bools, parents: Any, costs: Floats, rng: np.random.Generator) -> Bools:
        mothers = designs[parents[:, 0]]
        crossed = rng.random(len(parents)) < self.crossover
        fathers = designs[np.where(crossed, parents[:, 1], parents[:, 0])]
        shared, draws = mothers & fathers, rng.random(mothers.shape)
        children = shared | (mothers | fathers) & (draws < self.inherit)
        # What both parents built is given up last.
        return trimmed(children, shared + draws, costs, self.limit)
