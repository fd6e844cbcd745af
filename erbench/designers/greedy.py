"""Greedy construction by gain per cost."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from erbench import Designer, Evaluation, Oracle
from erbench.parts import constructive_start, new_starts, require_flag, worsening


@dataclass(frozen=True)
class Greedy(Designer):
    """Add the project with the best gain per cost, and drop those that do not help, until neither pays."""

    restart: bool = False  # from new starts, until the run's limit

    def __post_init__(self) -> None:
        require_flag("restart", self.restart)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        self._descend(oracle, _first_design(oracle, rng))
        if self.restart:
            for start in new_starts(oracle, rng):
                self._descend(oracle, start)

    def _descend(self, oracle: Oracle, current: Evaluation) -> None:
        """Drop and add in turn, until a design comes back: a chain of ties can lead in a circle."""
        seen = set()
        while current.design.tobytes() not in seen:
            seen.add(current.design.tobytes())
            current = _add(oracle, _drop(oracle, current))


def _first_design(oracle: Oracle, rng: np.random.Generator) -> Evaluation:
    """The black-box track's start is random where building nothing is feasible. Greedy builds up instead."""
    if oracle.track == "black-box":
        nothing = oracle.evaluate(np.zeros(oracle.problem.size, dtype=np.bool_))
        if nothing.feasible:
            return nothing
    return constructive_start(oracle, rng)


def _flipped(oracle: Oracle, current: Evaluation, project: int) -> Evaluation:
    design = current.design.copy()
    design[project] = not design[project]
    return oracle.evaluate(design)


def _drop(oracle: Oracle, current: Evaluation) -> Evaluation:
    """Drop each project whose removal does no harm, the dearest first."""
    if not current.feasible:
        return current
    built = np.flatnonzero(current.design).tolist()
    for project in sorted(built, key=lambda project: -oracle.problem.costs[project]):
        smaller = _flipped(oracle, current, project)
        if smaller.beats(current):
            current = smaller
    return current


def _add(oracle: Oracle, current: Evaluation) -> Evaluation:
    """Lazy greedy: after an addition, only the leader's gain is measured again, until one stays in the lead.

    Gains can also grow, which this misses. The caller therefore repeats it until nothing changes.
    """
    problem = oracle.problem
    # Each entry is minus the gain per cost, the project, and the number of additions when it was measured.
    queue = [(-math.inf, project, -1) for project in np.flatnonzero(~current.design).tolist()]
    additions = 0
    while queue:
        _, project, measured_at = heapq.heappop(queue)
        cost = problem.costs[project]
        if current.cost + cost > problem.spending_limit:
            continue
        larger = _flipped(oracle, current, project)
        change = worsening(current, larger)
        if measured_at == additions:  # its gain is up to date, and still the highest
            current = larger
            additions += 1
        elif change < 0:
            saved_share = -math.expm1(change)  # of the total, or else of the unserved demand
            gain = saved_share * current.total_travel_time if current.feasible else saved_share
            heapq.heappush(queue, (-gain / max(cost, 1e-100), project, additions))
    return current
