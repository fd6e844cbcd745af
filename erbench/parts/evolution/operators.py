"""pymoo operators for designs, shared by the genetic algorithm and NSGA-II.

They work on a whole generation at once: pymoo's stock operators spend longer on an individual than the
oracle does on a small instance.
"""

from typing import Any, Self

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
from erbench.parts.parameter_checks import require_number, require_whole
from erbench.parts.starts.constructive import constructive_start

_CONFIG = default_config()
_RETRIES = 8  # of a whole mating that yields nothing new
_MOVE_COUNTS = (0, 1, 1, 2, 2, 3, 3, 4)  # tried in turn on a child, until it is new
_STARTS = 5  # constructive starts in a first generation


def _population_of(designs: list[Bools]) -> Population:
    population = np.empty(len(designs), dtype=object).view(Population)
    for position, design in enumerate(designs):
        individual = Individual(_CONFIG)
        individual.X = design
        population[position] = individual
    return population


def first_generation(oracle: Oracle, rng: np.random.Generator, moves: Moves, size: int) -> Population:
    """A pymoo `sampling` of so many designs: five constructive starts, and variants a few moves away."""
    require_whole("size", size)
    starts = [constructive_start(oracle, rng).design for _ in range(min(_STARTS, size))]
    designs = list(starts)
    while len(designs) < size:
        oracle.checkpoint()
        start = starts[len(designs) % len(starts)]
        designs.append(moves.apply(start, int(rng.integers(1, 4))))
    return _population_of(designs)


def trimmed(designs: Bools, priority: Floats, costs: Floats, limit: float) -> Bools:
    """Budget repair: in each row, keep the projects of highest priority for as long as the money lasts."""
    most_built = designs.sum(axis=1).max(initial=0)
    order = np.argsort(np.where(designs, -priority, np.inf), axis=1)[:, :most_built]
    rows = np.arange(len(designs))[:, None]
    built = designs[rows, order]
    spent = np.where(built, costs[order], 0.0).cumsum(axis=1)
    repaired = np.zeros_like(designs)
    repaired[rows, order] = built & (spent <= limit)
    return repaired


class OracleEvaluator(Evaluator):
    """A fast pymoo `evaluator` for `erbench.as_pymoo_problem`, whose individuals are boolean designs.

    It sets `F`, sets `CV` to the unserved share of the demand, and keeps the oracle's `Evaluation` as
    `individual.evaluation`. The budget is left to `Mating`.
    """

    def eval(self, problem: DesignProblem, pop: Population, *args: Any, **kwargs: Any) -> Population:
        found = [problem.oracle.evaluate(individual.X) for individual in pop]
        objectives = np.array([(min(one.total_travel_time, NO_TOTAL), one.cost) for one in found])
        violations = np.array([(problem.unserved(one),) for one in found])
        rows = zip(pop, found, objectives[:, : problem.n_obj], violations, strict=True)
        for individual, evaluation, values, violation in rows:
            individual.evaluation = evaluation
            individual.F = values
            individual.CV = violation
        self.n_eval += len(pop)
        return pop


class Mating(InfillCriterion):
    """A pymoo `mating`: selection, uniform crossover, budget repair, and the moves as mutation.

    The repair gives up last what both parents built. A child that was evaluated before is mutated until it
    is new, and an algorithm ends when no new one is found.

    - `selection`: a pymoo `Selection`. `moves`: `Moves`, whose `limit` no child exceeds.
    - `crossover`: the chance that a child has two parents.
    - `inherit`: the chance that it gets a project which only one of them has.
    - `mutation`: the chance of a move.
    """

    def __init__(
        self,
        selection: Selection,
        moves: Moves,
        *,
        crossover: float = 0.8,
        inherit: float = 0.6,
        mutation: float = 0.5,
    ) -> None:
        super().__init__()
        require_number("crossover", crossover, high=1)
        require_number("inherit", inherit, high=1)
        require_number("mutation", mutation, high=1)
        self._selection = selection
        self._moves = moves
        self._crossover = crossover
        self._inherit = inherit
        self._mutation = mutation

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        # pymoo's `minimize` copies its algorithm, but the moves must go on with the run's random numbers.
        return self

    def do(
        self,
        problem: DesignProblem,
        pop: Population,
        n_offsprings: int,
        random_state: Any = None,
        **kwargs: Any,
    ) -> Population:
        oracle = problem.oracle
        rng = random_state
        designs = np.array([individual.X for individual in pop])
        fresh: dict[bytes, Bools] = {}
        for _ in range(_RETRIES):
            parents = self._selection.do(problem, pop, n_offsprings, 2, False, random_state=rng, **kwargs)
            children = self._cross(designs, parents, oracle.problem.costs, rng)
            mutated = (rng.random(n_offsprings) < self._mutation).tolist()
            for child, is_mutated in zip(children, mutated, strict=True):
                oracle.checkpoint()
                for count in _MOVE_COUNTS[1:] if is_mutated else _MOVE_COUNTS:
                    design = self._moves.apply(child, count) if count else child
                    key = design.tobytes()
                    if key not in fresh and not oracle.known(design):
                        fresh[key] = design
                        break
            if fresh:
                break
        return _population_of(list(fresh.values()))

    def _cross(self, designs: Bools, parents: Any, costs: Floats, rng: np.random.Generator) -> Bools:
        mothers = designs[parents[:, 0]]
        crossed = rng.random(len(parents)) < self._crossover
        fathers = designs[np.where(crossed, parents[:, 1], parents[:, 0])]
        draws = rng.random(mothers.shape)
        shared = mothers & fathers
        inherited = (mothers | fathers) & (draws < self._inherit)
        priority = np.where(shared, 1 + draws, draws)
        return trimmed(shared | inherited, priority, costs, self._moves.limit)
