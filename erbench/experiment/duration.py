"""How long an experiment's runs will take."""

import heapq
import math
from collections.abc import Iterable, Mapping, Sequence

from pydantic_core import from_json

from erbench.designers.annealing import Annealing
from erbench.experiment.workers.task import Task
from erbench.instance.restoring import from_dict
from erbench.oracle.oracle import Oracle
from erbench.oracle.settings import Limits
from erbench.solving.solve import search

_TRIAL = Limits(seconds=0.3, evaluations=300)
_MOST_TRIALS = 5
_START_SECONDS = 2.0  # of a worker


def worst_case_seconds(tasks: Sequence[Task], jobs: int) -> float:
    """If every run that has a time limit reaches it."""
    return _makespan((task.inputs.limits.seconds or 0.0 for task in tasks), min(jobs, len(tasks)))


def expectation(tasks: Sequence[Task], instances: Mapping[str, bytes], jobs: int) -> str:
    """A sentence. Evaluation limits are turned into seconds by timing a short search."""
    counted = {task.inputs.instance_digest for task in tasks if task.inputs.limits.evaluations}
    track = tasks[0].inputs.track if tasks else "open"
    paces = _paces({name: instances[name] for name in counted}, track)
    seconds, slower = [], False
    for task in tasks:
        limits, by_count = task.inputs.limits, math.inf
        if limits.evaluations and (pace := paces[task.inputs.instance_digest]) is not None:
            by_count = limits.evaluations * pace
        elif limits.evaluations and limits.seconds is None:
            by_count, slower = limits.evaluations * (_TRIAL.seconds or 0.0), True
        seconds.append(min(limits.seconds or math.inf, by_count))
    jobs = min(jobs, len(tasks))
    word = "more than" if slower else "roughly" if counted else "up to about"
    total = duration(_START_SECONDS + _makespan(seconds, jobs))
    return f"Expected time: {word} {total} with {jobs} job{'s' * (jobs > 1)}, and then the report."


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s" if seconds >= 1 else f"{seconds:.2g} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:,.1f} h"


def _makespan(seconds: Iterable[float], jobs: int) -> float:
    """Each run goes to the first job that is free."""
    ends = [0.0] * max(1, jobs)
    for length in seconds:
        heapq.heapreplace(ends, ends[0] + length)
    return max(ends)


def _paces(instances: Mapping[str, bytes], track: str) -> dict[str, float | None]:
    """Seconds per evaluation. A few instances are timed, and the rest go by the nearest of those in size."""
    by_size = sorted(instances, key=lambda name: len(instances[name]))
    places = {round(step * (len(by_size) - 1) / (_MOST_TRIALS - 1)) for step in range(_MOST_TRIALS)}
    timed = {name: _pace(instances[name], track) for place, name in enumerate(by_size) if place in places}
    return {
        name: timed[
            name if name in timed else min(timed, key=lambda near: abs(len(instances[near]) - len(content)))
        ]
        for name, content in instances.items()
    }


def _pace(instance: bytes, track: str) -> float | None:
    """None if the trial was too short for even one evaluation."""
    oracle = Oracle(from_dict(from_json(instance)), _TRIAL, track=track)
    search(Annealing(), oracle, seed=0)
    return oracle.seconds / oracle.evaluations if oracle.evaluations else None
