"""Simulated annealing."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from erbench.designers.base import Designer
from erbench.oracle.oracle import Oracle
from erbench.parts.local_search.acceptance import MetropolisCriterion, worsening
from erbench.parts.local_search.moves import NeighbourSampler
from erbench.parts.parameter_checks import require_number, require_whole
from erbench.parts.random_numbers import uniforms
from erbench.parts.starts.constructive import constructive_start

_STEPS = 16  # moves between two looks at the run's progress


@dataclass(frozen=True)
class Annealing(Designer):
    """Simulated annealing over add, drop and swap moves, cooled to fit the run's limit."""

    initial_acceptance: float = 0.0344  # share of uphill moves accepted as a cycle begins
    final_acceptance: float = 0.000671  # and as it ends
    cycles: int = 4  # each from a new start, but the last reheats the best design
    thrift: float = 1.01  # reluctance to pay for a move that leaves the total as it is
    swap: float = 0.189
    nearby: float = 0.725

    ranges: ClassVar[dict[str, Any]] = {
        "initial_acceptance": (0.02, 0.6, "log"),
        "final_acceptance": (0.0005, 0.1, "log"),
        "cycles": (1, 8),
        "thrift": (0.0, 4.0),
        "swap": (0.1, 0.8),
        "nearby": (0.0, 0.9),
    }

    def __post_init__(self) -> None:
        require_number(self, "initial_acceptance", "final_acceptance", low=1e-6, high=0.99)
        require_whole(self, "cycles")
        require_number(self, "thrift")
        require_number(self, "swap", "nearby", high=1)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        current = constructive_start(oracle, rng)
        uniform = uniforms(rng)
        sampler = NeighbourSampler(oracle, uniform, self.swap, self.nearby)
        criterion = MetropolisCriterion(uniform, self.initial_acceptance, self.final_acceptance)
        total_cost = float(oracle.problem.costs.sum())
        reluctance = self.thrift * oracle.problem.size / total_cost if total_cost else 0.0
        cycle = 0
        while not sampler.exhausted:
            elapsed = oracle.progress * self.cycles
            if int(elapsed) > cycle:
                cycle = int(elapsed)
                reheated = oracle.best if cycle >= self.cycles - 1 else None
                current = reheated or constructive_start(oracle, rng)
            criterion.cool(elapsed - cycle)
            for _ in range(_STEPS):
                candidate = sampler.neighbour(current)
                change = worsening(current, candidate)
                if change == 0 and candidate.cost > current.cost:
                    # Unchecked, a walk on a plateau fills the budget with projects that do nothing.
                    accepted = uniform() < math.exp(reluctance * (current.cost - candidate.cost))
                else:
                    accepted = criterion.accepts(change)
                if accepted:
                    current = candidate
