"""Algorithm 1 of Qiu, Du, Yu and Jiang (2020). Numbers in brackets are their equations."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
import pyomo.environ as pyo

from erbench import Designer, Evaluation, InputError, Oracle
from erbench.parts import TIE, MilpSolver, constructive_start, new_starts, require_flag, require_number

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
        require_number("epsilon", self.epsilon, low=1e-7, high=1)
        require_flag("restart", self.restart)

    @property
    def open_track_only(self) -> bool:  # type: ignore[override]
        return self.multipliers == "dual"

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        # The algorithm is defined only from a feasible design.
        for _ in range(_START_ATTEMPTS):
            start = constructive_start(oracle, rng)
            if start.feasible:
                self._descend(oracle, start)
                break
        if self.restart:
            for start in new_starts(oracle, rng):
                if start.feasible:
                    self._descend(oracle, start)

    def _descend(self, oracle: Oracle, current: Evaluation | None) -> None:
        while current is not None and current.total_travel_time > 0:
            current = self._improve(oracle, current)

    def _improve(self, oracle: Oracle, current: Evaluation) -> Evaluation | None:
        """The first of the knapsack's designs that is really better, or None at a stationary point."""
        multipliers = flip_multipliers if self.multipliers == "flip" else dual_multipliers
        # In whole steps of epsilon the solver's noise is exactly zero, and theta rises by at least one.
        steps = np.round(multipliers(oracle, current) / (self.epsilon * current.total_travel_time))
        for design in knapsack_designs(oracle, current.design, steps):
            trial = oracle.evaluate(design)
            if trial.total_travel_time < current.total_travel_time * (1 - TIE):
                return trial
        return None


def flip_multipliers(oracle: Oracle, current: Evaluation) -> np.ndarray:
    """The change in total travel time when each project is flipped; inf unless the result is feasible."""
    totals = [oracle.evaluate(design).total_travel_time for design in _flips(current.design)]
    return np.array(totals) - current.total_travel_time


def dual_multipliers(oracle: Oracle, current: Evaluation) -> np.ndarray:
    """The same to first order: demand times the change in its fastest usable route, at the present times."""
    instance = oracle.problem.instance
    times = oracle.equilibrium(current.design).arc_times
    # Where a pair has no electric trips, the route found is that of all its trips.
    share = np.where(instance.pair_electric_share > 0, instance.pair_electric_share, 1.0)
    weight = instance.pairs.demand * share * instance.hours_per_time_unit
    now = oracle.fastest_routes(current.design, times).time
    changes = [
        weight @ (oracle.fastest_routes(design, times).time - now) for design in _flips(current.design)
    ]
    return np.where(np.isfinite(changes), changes, math.inf)


def _flips(design: np.ndarray) -> Iterator[np.ndarray]:
    for project in range(len(design)):
        flipped = design.copy()
        flipped[project] = not design[project]
        yield flipped


def knapsack_designs(oracle: Oracle, design: np.ndarray, steps: np.ndarray) -> Iterator[np.ndarray]:
    """Solve [22-26] for rising theta [27], until no set of flips promises a gain.

    ``steps`` holds each flip's multiplier as a whole number of epsilons, or inf to forbid it.
    """
    problem = oracle.problem
    all_gains = -steps[steps < 0].sum()
    if all_gains == 0:
        return
    # Left out: building what promises nothing, and dropping what loses more than all gains together.
    movable = np.flatnonzero(np.where(design, steps < all_gains, steps < 0))
    flip_cost = np.where(design, -problem.costs, problem.costs)
    money_left = problem.spending_limit - problem.cost(design)
    scale = np.abs(flip_cost[movable]).max() or 1.0

    model = pyo.ConcreteModel()
    model.flip = pyo.Var(movable.tolist(), domain=pyo.Binary)  # [26]; projects are candidates already [23]
    model.theta = pyo.Param(mutable=True, initialize=-all_gains)
    estimate = sum(steps[project] * model.flip[project] for project in model.flip)
    model.estimate = pyo.Objective(expr=estimate)  # [22]
    model.at_least_theta = pyo.Constraint(expr=estimate >= model.theta)  # [25]
    if flip_cost[movable].any():
        spending = sum(flip_cost[project] / scale * model.flip[project] for project in model.flip)
        model.budget = pyo.Constraint(expr=spending <= money_left / scale)  # [24]
    solver = MilpSolver(oracle, model, mip_abs_gap=0.5)  # the objective is a whole number

    while True:
        flips = solver.solve(list(model.flip.values()))
        if flips is None:
            return
        flipped = movable[np.array(flips) > 0.5]
        promised = steps[flipped].sum()
        if promised >= 0:
            return
        trial = design.copy()
        trial[flipped] ^= True
        # The knapsack is indifferent to dropping idle projects, but they may stand in for each other:
        # keep those that fit.
        for project in flipped[steps[flipped] == 0]:
            trial[project] = problem.cost(trial) + problem.costs[project] <= problem.spending_limit
        if problem.affordable(trial):  # HiGHS's tolerance allows a little overspending
            yield trial
        model.theta = max(promised, model.theta.value) + 1  # [27]
