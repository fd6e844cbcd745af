"""Greedy construction by gain per cost."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from erbench.designers.base import Designer
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.local_search.acceptance import worsening
from erbench.parts.parameter_checks import require_flag
from erbench.parts.starts.constructive import constructive_start
from erbench.parts.starts.restarts import new_starts


@dataclass(frozen=True)
class Greedy(Designer):
    """Add the project with the best gain per cost, and drop those that do not help, until neither pays."""

    restart: bool = False  # from new starts, until the run's limit

    def __post_init__(self) -> None:
        require_flag(self, "restart")

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        self._descend(oracle, constructive_start(oracle, rng))
        for start in new_starts(oracle, rng) if self.restart else ():
            self._descend(oracle, start)

    def _descend(self, oracle: Oracle, current: Evaluation) -> None:
        seen = set()
        while (key := current.design.tobytes()) not in seen:
            seen.add(key)
            current = _add(oracle, _drop(oracle, current))


def _flipped(oracle: Oracle, current: Evaluation, project: int) -> Evaluation:
    design = current.design.copy()
    design[project] = not design[project]
    return oracle.evaluate(design)


def _drop(oracle: Oracle, current: Evaluation) -> Evaluation:
    built = np.flatnonzero(current.design).tolist()
    for project in sorted(built, key=lambda project: -oracle.problem.costs[project]):
        if current.feasible and (smaller := _flipped(oracle, current, project)).beats(current):
            current = smaller
    return current


def _add(oracle: Oracle, current: Evaluation) -> Evaluation:
    """Lazy greedy: after an addition, only the leader's gain is measured again, until one stays in the lead.

    Gains can also grow, which this misses. The caller therefore repeats it until nothing changes.
    """
    costs, limit = oracle.problem.costs, oracle.problem.spending_limit
    queue = [(-math.inf, project, -1) for project in np.flatnonzero(~current.design).tolist()]
    additions = 0
    while queue:
        _, project, measured_at = heapq.heappop(queue)
        if current.cost + costs[project] > limit:
            continue
        larger = _flipped(oracle, current, project)
        if measured_at == additions:
            current = larger
            additions += 1
        elif (change := worsening(current, larger)) < 0:
            gain = -math.expm1(change) * (current.total_travel_time if current.feasible else 1)
            heapq.heappush(queue, (-gain / max(costs[project], 1e-100), project, additions))
    return current
