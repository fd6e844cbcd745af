"""Algorithm 1 of Qiu, Du, Yu and Jiang (2020). Numbers in brackets are their equations."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
import pyomo.environ as pyo

from erbench.arrays import Bools, Floats
from erbench.designers.base import Designer
from erbench.errors import InputError
from erbench.highs import NO_HEURISTICS, Program
from erbench.oracle.evaluation import TIE, Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.parameter_checks import require_flag, require_number
from erbench.parts.starts.constructive import constructive_start
from erbench.parts.starts.restarts import new_starts

_START_ATTEMPTS = 10


@dataclass(frozen=True)
class ActiveSet(Designer):
    """The source paper's local search: price each flip, then choose a set of flips by a knapsack."""

    multipliers: Literal["flip", "dual"] = "flip"  # by a new equilibrium each, or to first order
    epsilon: float = 1e-5  # the step of theta in [27], as a share of the current total travel time
    restart: bool = False  # from new starts, until the run's limit; the paper's method stops

    ranges: ClassVar[Mapping[str, tuple[Any, ...] | list[Any]]] = {
        "multipliers": ["flip", "dual"],
        "epsilon": (1e-6, 1e-3, "log"),
    }

    def __post_init__(self) -> None:
        if self.multipliers not in ("flip", "dual"):
            raise InputError(f"multipliers must be 'flip' or 'dual', not {self.multipliers!r}.")
        require_number(self, "epsilon", low=1e-7, high=1)
        require_flag(self, "restart")

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        # The algorithm is defined only from a feasible design.
        for _ in range(_START_ATTEMPTS):
            if (start := constructive_start(oracle, rng)).feasible:
                self._descend(oracle, start)
                break
        for start in new_starts(oracle, rng) if self.restart else ():
            if start.feasible:
                self._descend(oracle, start)

    def _descend(self, oracle: Oracle, current: Evaluation | None) -> None:
        while current is not None and current.total_travel_time > 0:
            current = self._improve(oracle, current)

    def _improve(self, oracle: Oracle, current: Evaluation) -> Evaluation | None:
        """The first of the knapsack's designs that is really better, or None at a stationary point."""
        price = flip_multipliers if self.multipliers == "flip" else dual_multipliers
        # In whole steps of epsilon the solver's noise is exactly zero, and theta rises by at least one.
        steps = np.round(price(oracle, current) / (self.epsilon * current.total_travel_time))
        for design in knapsack_designs(oracle, current.design, steps):
            trial = oracle.evaluate(design)
            if trial.total_travel_time < current.total_travel_time * (1 - TIE):
                return trial
        return None


def flip_multipliers(oracle: Oracle, current: Evaluation) -> Floats:
    """The change in total travel time when each project is flipped; inf unless the result is feasible."""
    totals = [oracle.evaluate(design).total_travel_time for design in _flips(current.design)]
    return np.array(totals) - current.total_travel_time


def dual_multipliers(oracle: Oracle, current: Evaluation) -> Floats:
    """The same to first order: demand times the change in its fastest usable route, at the present times."""
    instance = oracle.problem.instance
    times = oracle.equilibrium(current.design).arc_times
    weight = instance.pairs.demand * (instance.vehicle.electric_share or 1) * instance.hours_per_time_unit
    now = oracle.fastest_routes(current.design, times).time
    changes = [
        weight @ (oracle.fastest_routes(design, times).time - now) for design in _flips(current.design)
    ]
    return np.where(np.isfinite(changes), changes, math.inf)


def _flips(design: Bools) -> Iterator[Bools]:
    for project in range(len(design)):
        flipped = design.copy()
        flipped[project] = not design[project]
        yield flipped


def knapsack_designs(oracle: Oracle, design: Bools, steps: Floats) -> Iterator[Bools]:
    """Solve [22-26] for rising theta [27], until no set of flips promises a gain.

    ``steps`` holds each flip's multiplier as a whole number of epsilons, or inf to forbid it.
    """
    problem = oracle.problem
    gain = -steps[steps < 0].sum()
    # Left out: building what promises nothing, and dropping what costs more than all gains together.
    movable = np.flatnonzero(np.where(design, steps < gain, steps < 0))
    if gain == 0:
        return
    extra = np.where(design, -problem.costs, problem.costs)
    left = problem.spending_limit - problem.cost(design)
    scale = np.abs(extra[movable]).max() or 1.0

    model = pyo.ConcreteModel()
    model.flip = pyo.Var(movable.tolist(), domain=pyo.Binary)  # [26]; projects are candidates already [23]
    model.theta = pyo.Param(mutable=True, initialize=-gain)
    estimate = sum(steps[project] * model.flip[project] for project in model.flip)
    model.estimate = pyo.Objective(expr=estimate)  # [22]
    model.floor = pyo.Constraint(expr=estimate >= model.theta)  # [25]
    if extra[movable].any():
        spending = sum(extra[project] / scale * model.flip[project] for project in model.flip)
        model.budget = pyo.Constraint(expr=spending <= left / scale)  # [24]
    program = Program(model, oracle.checkpoint, mip_abs_gap=0.5, **NO_HEURISTICS)

    while True:
        oracle.checkpoint()
        outcome = program.solve(oracle.seconds_left)
        if outcome.status == "infeasible":
            return
        if outcome.status == "failed":
            raise RuntimeError("HiGHS could not solve the knapsack.")
        if outcome.status == "stopped":
            continue  # the time is up
        flipped = movable[np.array(program.values(model.flip.values())) > 0.5]
        promised = steps[flipped].sum()
        if promised >= 0:
            return
        trial = design.copy()
        trial[flipped] ^= True
        # The knapsack is indifferent to dropping idle projects, but they may stand in for each other:
        # keep those that fit.
        for project in flipped[steps[flipped] == 0]:
            trial[project] = problem.cost(trial) + problem.costs[project] <= problem.spending_limit
        if problem.affordable(trial):  # HiGHS forgives a little overspending
            yield trial
        model.theta = max(promised, model.theta.value) + 1  # [27]
