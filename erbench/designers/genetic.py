"""A genetic algorithm, on pymoo."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival
from pymoo.core.termination import NoTermination

from erbench.arrays import Ints
from erbench.designers.base import Designer
from erbench.oracle.evaluation import TIE
from erbench.oracle.oracle import Oracle
from erbench.parts.evolution.operators import Mating, OracleEvaluator, first_generation
from erbench.parts.evolution.problem import DesignProblem
from erbench.parts.local_search.acceptance import worsening
from erbench.parts.local_search.moves import Moves
from erbench.parts.local_search.unserved_flow import unserved_flow
from erbench.parts.parameter_checks import require_number, require_whole
from erbench.parts.random_numbers import uniforms
from erbench.parts.starts.constructive import constructive_start


@dataclass(frozen=True)
class Genetic(Designer):
    """pymoo's genetic algorithm, binary, with budget repair and restarts."""

    population: int = 128
    crossover: float = 0.921  # chance that a child has two parents
    inherit: float = 0.696  # chance that it gets a project which only one of them has
    mutation: float = 0.546  # chance of a move; a child that was evaluated before is always mutated
    patience: int = 85  # generations without a lower total before a restart
    swap: float = 0.639
    nearby: float = 0.677

    ranges: ClassVar[dict[str, Any]] = {
        "population": (10, 150, "log"),
        "crossover": (0.2, 1.0),
        "inherit": (0.4, 1.0),
        "mutation": (0.0, 1.0),
        "patience": (10, 200, "log"),
        "swap": (0.1, 0.8),
        "nearby": (0.0, 0.9),
    }

    def __post_init__(self) -> None:
        require_whole(self, "population", least=2)
        require_whole(self, "patience")
        require_number(self, "crossover", "inherit", "mutation", "swap", "nearby", high=1)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        if oracle.problem.size == 0:
            constructive_start(oracle, rng)
            return
        limit = oracle.problem.spending_limit
        moves = Moves(oracle.problem, uniforms(rng), self.swap, self.nearby, limit, unserved_flow(oracle))
        before = -1
        while oracle.evaluations > before:
            before = oracle.evaluations
            algorithm = _RankedGA(
                pop_size=self.population,
                sampling=first_generation(oracle, rng, moves, self.population),
                mating=Mating(_Tournament(), moves, limit, self.crossover, self.inherit, self.mutation),
                survival=_DistinctSurvival(),
                evaluator=OracleEvaluator(),
                eliminate_duplicates=False,
                advance_after_initial_infill=True,
            )
            algorithm.setup(DesignProblem(oracle, 1), termination=NoTermination(), seed=rng.integers(2**63))
            self._evolve(algorithm)

    def _evolve(self, algorithm: GA) -> None:
        algorithm.next()
        leader, stalled = algorithm.opt[0].evaluation, 0
        while stalled < self.patience and algorithm.has_next():
            algorithm.next()
            stalled += 1
            if worsening(leader, algorithm.opt[0].evaluation) < 0:
                leader, stalled = algorithm.opt[0].evaluation, 0


class _RankedGA(GA):
    """Its survival leaves the population in order of merit, so nothing needs to compare individuals again."""

    def _set_optimum(self) -> None:
        self.opt = self.pop[:1]


class _Tournament(Selection):
    def _do(
        self, problem: Any, pop: Population, n_select: int, n_parents: int, *args: Any, **kwargs: Any
    ) -> Ints:
        return kwargs["random_state"].integers(len(pop), size=(2, n_select, n_parents)).min(axis=0)


class _DistinctSurvival(Survival):
    """The fittest survive, but of designs that tie only the cheapest keeps its rank.

    Many designs share one equilibrium, and would otherwise crowd out everything else.
    """

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def _do(self, problem: DesignProblem, pop: Population, *args: Any, **kwargs: Any) -> Population:
        found = [individual.evaluation for individual in pop]
        violation = np.array([problem.unserved(evaluation) for evaluation in found])
        total = np.array([evaluation.total_travel_time for evaluation in found])
        cost = np.array([evaluation.cost for evaluation in found])
        order = np.lexsort((total, violation))
        total, violation = total[order], violation[order]
        worse = (total[1:] > total[:-1] * (1 + TIE)) | (violation[1:] > violation[:-1])
        order = order[np.lexsort((cost[order], np.append(0, worse.cumsum())))]
        # Sorting within the ties has left their boundaries where they were.
        order = order[np.lexsort((~np.append(True, worse), violation > 0))]
        return pop[order[: kwargs["n_survive"]]]
