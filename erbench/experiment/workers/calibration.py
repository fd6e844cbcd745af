"""How fast this machine is, beside the reference machine on which scaled seconds are real seconds."""

import heapq
import statistics
import time
from collections import deque
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from erbench.instance.loading import load_built_in
from erbench.instance.model import Instance
from erbench.oracle.oracle import Oracle
from erbench.results.run_file import Speed, StoredRun

# What `fixed_task` takes on the reference machine: about one core of an AMD EPYC (Zen 3), with
# Python 3.11. Every archived time is in this unit, so neither the task nor this figure may change.
REFERENCE_SECONDS = 0.05

_GRID_SIDE = 100
_SEARCHES = 3
_TIMINGS = 15
_SOLVER_EVALUATIONS = 100


def fixed_task() -> int:
    """Shortest paths across a grid. It is plain Python, so no change to erbench or its libraries moves it."""
    return sum(_farthest_distance(origin) for origin in range(_SEARCHES))


def _farthest_distance(origin: int) -> int:
    size = _GRID_SIDE**2
    settled = [False] * size
    queue = [(0, origin)]
    farthest = 0
    while queue:
        distance, node = heapq.heappop(queue)
        if settled[node]:
            continue
        settled[node] = True
        farthest = distance
        for step in (1, -1, _GRID_SIDE, -_GRID_SIDE):
            neighbour = (node + step) % size
            if not settled[neighbour]:
                length = 1 + node * neighbour % 17
                heapq.heappush(queue, (distance + length, neighbour))
    return farthest


def _solver_task(instance: Instance) -> None:
    """Designs that build most roads, so that most are feasible and have an equilibrium to find."""
    oracle = Oracle(instance)
    draws = np.random.default_rng(0).random((_SOLVER_EVALUATIONS, oracle.problem.size))
    for design in draws < 0.8:
        oracle.evaluate(design)


def _seconds_of(task: Callable[[], object]) -> float:
    """By the wall clock, as time limits are."""
    started = time.perf_counter()
    task()
    return time.perf_counter() - started


class Calibration:
    """Each worker has its own, since the machines of a cluster differ, and busy cores slow each other.

    It goes by the median of its latest timings, and adds one before each run. So it follows a machine that
    slows down as it warms up, but not a short burst of other work.
    """

    def __init__(self) -> None:
        self._factors: deque[float] = deque(maxlen=_TIMINGS)
        self._solver_seconds: deque[float] = deque(maxlen=_TIMINGS)

    def speed(self) -> Speed:
        """The first call takes about a second."""
        self._add_timing()
        while len(self._factors) < _TIMINGS:
            self._add_timing()
        low, middle, high = statistics.quantiles(self._factors, n=4, method="inclusive")
        return Speed(
            factor=round(middle, 3),
            spread=round(high / low - 1, 3),
            solver_seconds=round(statistics.median(self._solver_seconds), 6),
        )

    def _add_timing(self) -> None:
        """The solver is timed too, only so that a report can tell if its speed has changed."""
        factor = _seconds_of(fixed_task) / REFERENCE_SECONDS
        self._factors.append(factor)
        solver_task = partial(_solver_task, self._instance)
        self._solver_seconds.append(_seconds_of(solver_task) / factor)

    @cached_property
    def _instance(self) -> Instance:
        return load_built_in("sioux-falls")


def in_scaled_seconds(run: StoredRun, speed: Speed) -> StoredRun:
    """With the times that it would have had on the reference machine. Its provenance keeps the real ones."""
    factor = speed.factor
    return run.model_copy(
        update={
            "seconds": run.seconds / factor,
            "oracle_seconds": run.oracle_seconds / factor,
            "trace": [step._replace(seconds=step.seconds / factor) for step in run.trace],
            "bounds": [step._replace(seconds=step.seconds / factor) for step in run.bounds],
            "provenance": run.provenance.model_copy(update={"speed": speed}),
        }
    )
