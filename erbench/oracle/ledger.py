"""A run pays for every equilibrium that its designer gets, also from another oracle or from ``evaluate``.

``source`` is the oracle that does the work, if there is one. It keeps its own count.
"""

import math
import threading
import zlib
from time import perf_counter
from typing import TYPE_CHECKING, NoReturn

from erbench.arrays import Bools
from erbench.instance.model import Instance
from erbench.oracle.active_runs import Run, active_runs
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.search_over import SearchOver

if TYPE_CHECKING:
    from erbench.oracle.oracle import Oracle

# Guards the counts and the trace of every oracle. No other lock is taken while it is held.
COUNTING = threading.RLock()


def _payers(source: "Oracle | None") -> list[tuple[Run, "Oracle"]]:
    runs = active_runs()
    if not runs or (len(runs) == 1 and runs[0].oracle is source):
        return []
    return [(run, oracle) for run in runs if (oracle := run.oracle) is not None and oracle is not source]


def _end(run: Run, reason: str) -> NoReturn:
    end = SearchOver(reason)
    end.run = run
    raise end


def seconds_left(source: "Oracle") -> float:
    return min((oracle._deadline for _, oracle in _payers(source)), default=math.inf) - perf_counter()


def check_time(source: "Oracle | None" = None) -> None:
    for run, oracle in _payers(source):
        if perf_counter() >= oracle._deadline:
            _end(run, "seconds")


def check_limits(source: "Oracle | None" = None) -> None:
    """End any run that cannot pay for one more equilibrium."""
    for run, oracle in _payers(source):
        if perf_counter() >= oracle._deadline:
            _end(run, "seconds")
        if oracle.evaluations == oracle.limits.evaluations:
            _end(run, "evaluations")


def charge_equilibrium(design: Bools, status: str, source: "Oracle | None") -> None:
    with COUNTING:
        check_limits(source)
        for _, oracle in _payers(source):
            oracle.evaluations += 1
            oracle.undecided += status == "undecided"
            oracle.checksum = zlib.crc32(design.tobytes(), oracle.checksum)


def charge_evaluation(
    evaluation: Evaluation, instance: Instance, gap: float, source: "Oracle | None" = None
) -> None:
    """A run also gets the design, if it is one of its own instance and was solved as closely as its own."""
    if not (payers := _payers(source)):
        return
    with COUNTING:
        charge_equilibrium(evaluation.design, evaluation.status, source)
        for _, oracle in payers:
            if evaluation.feasible and instance is oracle.problem.instance and gap <= oracle.settings.gap:
                oracle.trace.add(evaluation, oracle.evaluations, oracle.seconds)


def charge_relaxation(source: "Oracle") -> None:
    with COUNTING:
        source.relaxations += 1
        for _, oracle in _payers(source):
            oracle.relaxations += 1
