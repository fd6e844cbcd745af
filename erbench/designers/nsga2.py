"""NSGA-II (Deb and others 2002), on pymoo: the front of cost against total travel time."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.core.termination import NoTermination
from pymoo.operators.selection.tournament import TournamentSelection

from erbench import Designer, Oracle, as_pymoo_problem
from erbench.parts import (
    Mating,
    Moves,
    OracleEvaluator,
    constructive_start,
    first_generation,
    require_number,
    require_whole,
)


@dataclass(frozen=True)
class Nsga2(Designer):
    """pymoo's NSGA-II: the whole front of cost against total travel time in one run."""

    population: int = 60
    reach: float = 1.5  # the front extends to this multiple of the budget
    crossover: float = 0.8  # this and the next two as in `Mating`
    inherit: float = 0.6
    mutation: float = 0.5
    swap: float = 0.4  # this and the next as in `Moves`
    nearby: float = 0.8

    ranges: ClassVar[dict[str, Any]] = {
        "population": (20, 150, "log"),
        "crossover": (0.2, 1.0),
        "inherit": (0.4, 1.0),
        "mutation": (0.0, 1.0),
    }

    def __post_init__(self) -> None:
        require_whole("population", self.population, least=2)
        require_number("reach", self.reach, low=1)
        require_number("crossover", self.crossover, high=1)
        require_number("inherit", self.inherit, high=1)
        require_number("mutation", self.mutation, high=1)
        require_number("swap", self.swap, high=1)
        require_number("nearby", self.nearby, high=1)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        if oracle.problem.size == 0:
            constructive_start(oracle, rng)
            return
        limit = self.reach * oracle.problem.spending_limit
        moves = Moves(oracle, rng, swap=self.swap, nearby=self.nearby, limit=limit)
        selection = TournamentSelection(func_comp=binary_tournament)
        algorithm = NSGA2(
            pop_size=self.population,
            sampling=first_generation(oracle, rng, moves, self.population),
            mating=Mating(
                selection, moves, crossover=self.crossover, inherit=self.inherit, mutation=self.mutation
            ),
            evaluator=OracleEvaluator(),
            eliminate_duplicates=False,
        )
        algorithm.setup(
            as_pymoo_problem(oracle, objectives=2), termination=NoTermination(), seed=rng.integers(2**63)
        )
        while algorithm.has_next():
            algorithm.next()
