"""A genetic algorithm, on pymoo."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival
from pymoo.core.termination import NoTermination

from erbench import Designer, Oracle, as_pymoo_problem
from erbench.parts import (
    TIE,
    Mating,
    Moves,
    OracleEvaluator,
    constructive_start,
    first_generation,
    require_number,
    require_whole,
    worsening,
)


@dataclass(frozen=True)
class Genetic(Designer):
    """pymoo's genetic algorithm, binary, with budget repair and restarts."""

    population: int = 128
    crossover: float = 0.921  # chance that a child has two parents
    inherit: float = 0.696  # chance that it gets a project which only one of them has
    mutation: float = 0.546  # chance of a move; a child that was evaluated before is always mutated
    patience: int = 85  # generations without a lower total before a restart
    swap: float = 0.639  # this and the next as in `Moves`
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
        require_whole("population", self.population, least=2)
        require_whole("patience", self.patience)
        require_number("crossover", self.crossover, high=1)
        require_number("inherit", self.inherit, high=1)
        require_number("mutation", self.mutation, high=1)
        require_number("swap", self.swap, high=1)
        require_number("nearby", self.nearby, high=1)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        if oracle.problem.size == 0:
            constructive_start(oracle, rng)
            return
        moves = Moves(oracle, rng, swap=self.swap, nearby=self.nearby)
        mating = Mating(
            _Tournament(), moves, crossover=self.crossover, inherit=self.inherit, mutation=self.mutation
        )
        before = -1
        while oracle.evaluations > before:  # restart for as long as that finds anything new
            before = oracle.evaluations
            algorithm = _RankedGA(
                pop_size=self.population,
                sampling=first_generation(oracle, rng, moves, self.population),
                mating=mating,
                survival=_DistinctSurvival(),
                evaluator=OracleEvaluator(),
                eliminate_duplicates=False,
                advance_after_initial_infill=True,
            )
            algorithm.setup(as_pymoo_problem(oracle), termination=NoTermination(), seed=rng.integers(2**63))
            self._evolve(algorithm)

    def _evolve(self, algorithm: GA) -> None:
        algorithm.next()
        leader = algorithm.opt[0].evaluation
        stalled = 0
        while stalled < self.patience and algorithm.has_next():
            algorithm.next()
            stalled += 1
            if worsening(leader, algorithm.opt[0].evaluation) < 0:
                leader = algorithm.opt[0].evaluation
                stalled = 0


class _RankedGA(GA):
    """Its survival leaves the population in order of merit, so nothing needs to compare individuals again."""

    def _set_optimum(self) -> None:
        self.opt = self.pop[:1]


class _Tournament(Selection):
    """Binary tournaments. The population is in order of merit, so the lower index wins."""

    def _do(
        self, problem: Any, pop: Population, n_select: int, n_parents: int, *args: Any, **kwargs: Any
    ) -> np.ndarray:
        rivals = kwargs["random_state"].integers(len(pop), size=(2, n_select, n_parents))
        return rivals.min(axis=0)


class _DistinctSurvival(Survival):
    """The fittest survive, but of designs that tie only the cheapest keeps its rank.

    Many designs share one equilibrium, and would otherwise crowd out everything else.
    """

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def _do(self, problem: Any, pop: Population, *args: Any, **kwargs: Any) -> Population:
        violation = np.array([individual.CV[0] for individual in pop])
        total = np.array([individual.evaluation.total_travel_time for individual in pop])
        cost = np.array([individual.evaluation.cost for individual in pop])
        # By violation, and then by total: np.lexsort sorts by its last key first.
        order = np.lexsort((total, violation))
        total = total[order]
        violation = violation[order]
        worse_than_previous = (total[1:] > total[:-1] * (1 + TIE)) | (violation[1:] > violation[:-1])
        leads_its_tie = np.append(True, worse_than_previous)
        tie_number = leads_its_tie.cumsum()
        # The cheapest first within each tie, which leaves the places of the ties as they were.
        order = order[np.lexsort((cost[order], tie_number))]
        # Feasible designs first. Within those and the others, each tie's cheapest comes before all the rest.
        order = order[np.lexsort((~leads_its_tie, violation > 0))]
        return pop[order[: kwargs["n_survive"]]]
