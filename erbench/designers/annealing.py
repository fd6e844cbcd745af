"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983)."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from erbench import Designer, Oracle
from erbench.parts import (
    MetropolisCriterion,
    NeighbourSampler,
    constructive_start,
    require_number,
    require_whole,
    uniforms,
    worsening,
)

_STEPS = 16  # moves between two looks at the run's progress


@dataclass(frozen=True)
class Annealing(Designer):
    """Simulated annealing over add, drop and swap moves, cooled to fit the run's limit."""

    initial_acceptance: float = 0.0344  # share of uphill moves accepted as a cycle begins
    final_acceptance: float = 0.000671  # and as it ends
    cycles: int = 4  # each from a new start, but the last reheats the best design
    thrift: float = 1.01  # a dearer tie is accepted with chance exp(-thrift * extra cost / mean cost)
    swap: float = 0.189  # this and the next as in `Moves`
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
        require_number("initial_acceptance", self.initial_acceptance, low=1e-6, high=0.99)
        require_number("final_acceptance", self.final_acceptance, low=1e-6, high=0.99)
        require_whole("cycles", self.cycles)
        require_number("thrift", self.thrift)
        require_number("swap", self.swap, high=1)
        require_number("nearby", self.nearby, high=1)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        current = constructive_start(oracle, rng)
        uniform = uniforms(rng)
        sampler = NeighbourSampler(oracle, uniform, swap=self.swap, nearby=self.nearby)
        criterion = MetropolisCriterion(uniform, self.initial_acceptance, self.final_acceptance)
        total_cost = float(oracle.problem.costs.sum())
        thrift_per_cost = self.thrift * oracle.problem.size / total_cost if total_cost else 0.0
        cycle = 0
        while not sampler.exhausted:
            elapsed = oracle.progress * self.cycles  # in cycles
            if int(elapsed) > cycle:
                cycle = int(elapsed)
                is_last = cycle >= self.cycles - 1
                current = oracle.best if is_last and oracle.best else constructive_start(oracle, rng)
            criterion.cool(elapsed - cycle)
            for _ in range(_STEPS):
                candidate = sampler.neighbour(current.design)
                change = worsening(current, candidate)
                if change == 0 and candidate.cost > current.cost:
                    # Unchecked, a walk on a plateau fills the budget with projects that do nothing.
                    extra_cost = candidate.cost - current.cost
                    accepted = uniform() < math.exp(-thrift_per_cost * extra_cost)
                else:
                    accepted = criterion.accepts(change)
                if accepted:
                    current = candidate
