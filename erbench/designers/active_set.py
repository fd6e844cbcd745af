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
_MOST_CELLS = 5e7  # of the knapsack's table, at one byte each
_MOST_STEPS = 1e6  # in one of its rows


@dataclass(frozen=True)
class ActiveSet(Designer):
    """The source paper's local search: price each flip, then choose a set of flips by a knapsack."""

    multipliers: Literal["flip", "dual"] = "flip"  # by a new equilibrium each, or to first order
    epsilon: float = 1e-5  # the step of theta in [27], as a share of the current total travel time
    restart: bool = False  # from new starts, until the run's limit; the paper's method stops
    knapsack: Literal["table", "milp"] = "table"  # one table for every theta, or one MILP for each

    ranges: ClassVar[Mapping[str, tuple[Any, ...] | list[Any]]] = {
        "multipliers": ["flip", "dual"],
        "epsilon": (1e-6, 1e-3, "log"),
    }

    def __post_init__(self) -> None:
        if self.multipliers not in ("flip", "dual"):
            raise InputError(f"multipliers must be 'flip' or 'dual', not {self.multipliers!r}.")
        if self.knapsack not in ("table", "milp"):
            raise InputError(f"knapsack must be 'table' or 'milp', not {self.knapsack!r}.")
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
        changes = multipliers(oracle, current)
        step = self.epsilon * current.total_travel_time
        if self.knapsack == "table":
            step = max(step, _least_step_for_a_table(changes))
        # In whole steps the solver's noise is exactly zero, and theta rises by at least one.
        steps = np.round(changes / step)
        for design in knapsack_designs(oracle, current.design, steps, self.knapsack):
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


def knapsack_designs(
    oracle: Oracle, design: np.ndarray, steps: np.ndarray, knapsack: str
) -> Iterator[np.ndarray]:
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
    solutions = _solutions_by_table if knapsack == "table" else _solutions_by_milp
    for flips in solutions(oracle, steps[movable], flip_cost[movable], money_left):
        flipped = movable[flips]
        trial = design.copy()
        trial[flipped] ^= True
        # The knapsack is indifferent to dropping idle projects, but they may stand in for each other:
        # keep those that fit.
        for project in flipped[steps[flipped] == 0]:
            trial[project] = problem.cost(trial) + problem.costs[project] <= problem.spending_limit
        if problem.affordable(trial):  # a solver's tolerance allows a little overspending
            yield trial


def _solutions_by_milp(
    oracle: Oracle, steps: np.ndarray, costs: np.ndarray, money: float
) -> Iterator[np.ndarray]:
    """The paper's program. A solve can take a hundred evaluations' time, and theta may rise very often."""
    scale = np.abs(costs).max() or 1.0
    model = pyo.ConcreteModel()
    model.flip = pyo.Var(range(len(steps)), domain=pyo.Binary)  # [26]; projects are candidates already [23]
    model.theta = pyo.Param(mutable=True, initialize=steps[steps < 0].sum())
    estimate = sum(steps[item] * model.flip[item] for item in model.flip)
    model.estimate = pyo.Objective(expr=estimate)  # [22]
    model.at_least_theta = pyo.Constraint(expr=estimate >= model.theta)  # [25]
    if costs.any():
        spending = sum(costs[item] / scale * model.flip[item] for item in model.flip)
        model.budget = pyo.Constraint(expr=spending <= money / scale)  # [24]
    solver = MilpSolver(oracle, model, mip_abs_gap=0.5)  # the objective is a whole number
    while (values := solver.solve(list(model.flip.values()))) is not None:
        flips = np.array(values) > 0.5
        promised = steps[flips].sum()
        if promised >= 0:
            return
        yield flips
        model.theta = max(promised, model.theta.value) + 1  # [27]


def _solutions_by_table(
    oracle: Oracle, steps: np.ndarray, costs: np.ndarray, money: float
) -> Iterator[np.ndarray]:
    """The same optima, by dynamic programming: the cheapest set of flips for each promised gain."""
    gains = -steps.astype(np.int64)
    width = gains[gains > 0].sum() + 1
    # With the gains before the losses, a sum that ends above zero never falls below it.
    order = np.argsort(-gains, kind="stable").tolist()
    least_cost = np.full(width, math.inf)  # by gain, among the flips so far
    least_cost[0] = 0.0
    is_taken = np.zeros((len(gains), width), dtype=np.bool_)
    for item in order:
        oracle.checkpoint()
        gain = gains[item]
        with_item = np.full(width, math.inf)
        if gain >= 0:
            with_item[gain:] = least_cost[: width - gain] + costs[item]
        else:
            with_item[:gain] = least_cost[-gain:] + costs[item]
        is_taken[item] = with_item < least_cost
        least_cost = np.minimum(least_cost, with_item)
    affordable = np.flatnonzero(least_cost <= money)
    for promised in affordable[affordable > 0][::-1]:
        flips = np.zeros(len(gains), dtype=np.bool_)
        rest = promised
        for item in reversed(order):
            if is_taken[item, rest]:
                flips[item] = True
                rest -= gains[item]
        yield flips


def _least_step_for_a_table(changes: np.ndarray) -> float:
    """A table has a row for each project, and a column for each step of all the gains together."""
    columns = min(_MOST_STEPS, _MOST_CELLS / max(len(changes), 1))
    return float(-changes[changes < 0].sum() / columns)
