"""NSGA-II, on pymoo: the front of cost against total travel time."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.core.termination import NoTermination
from pymoo.operators.selection.tournament import TournamentSelection

from erbench.designers.base import Designer
from erbench.oracle.oracle import Oracle
from erbench.parts.evolution.operators import Mating, OracleEvaluator, first_generation
from erbench.parts.evolution.problem import DesignProblem
from erbench.parts.local_search.moves import Moves
from erbench.parts.local_search.unserved_flow import unserved_flow
from erbench.parts.parameter_checks import require_number, require_whole
from erbench.parts.random_numbers import uniforms
from erbench.parts.starts.constructive import constructive_start


@dataclass(frozen=True)
class Nsga2(Designer):
    """pymoo's NSGA-II: the whole front of cost against total travel time in one run."""

    population: int = 60
    reach: float = 1.5  # the front extends to this multiple of the budget
    crossover: float = 0.8
    inherit: float = 0.6
    mutation: float = 0.5
    swap: float = 0.4
    nearby: float = 0.8

    ranges: ClassVar[dict[str, Any]] = {
        "population": (20, 150, "log"),
        "crossover": (0.2, 1.0),
        "inherit": (0.4, 1.0),
        "mutation": (0.0, 1.0),
    }

    def __post_init__(self) -> None:
        require_whole(self, "population", least=2)
        require_number(self, "reach", low=1)
        require_number(self, "crossover", "inherit", "mutation", "swap", "nearby", high=1)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        if oracle.problem.size == 0:
            constructive_start(oracle, rng)
            return
        limit = self.reach * oracle.problem.spending_limit
        moves = Moves(oracle.problem, uniforms(rng), self.swap, self.nearby, limit, unserved_flow(oracle))
        selection = TournamentSelection(func_comp=binary_tournament)
        algorithm = NSGA2(
            pop_size=self.population,
            sampling=first_generation(oracle, rng, moves, self.population),
            mating=Mating(selection, moves, limit, self.crossover, self.inherit, self.mutation),
            evaluator=OracleEvaluator(),
            eliminate_duplicates=False,
        )
        algorithm.setup(DesignProblem(oracle, 2), termination=NoTermination(), seed=rng.integers(2**63))
        while algorithm.has_next():
            algorithm.next()
