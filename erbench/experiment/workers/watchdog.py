"""When to give up on a run. The oracle enforces limits only on a designer that keeps calling it."""

from dataclasses import dataclass
from typing import NamedTuple

from erbench.results.run_file import Speed, StoredLimits

GRACE_SECONDS = 2.0
GRACE_SHARE = 0.05  # of the time limit, on top
SETUP_SECONDS = 900.0  # a new cluster node compiles the solver first


class Fault(NamedTuple):
    stopped_by: str
    error: str


@dataclass
class Watchdog:
    """All times are in seconds since the task was handed over."""

    limits: StoredLimits
    stall_seconds: float
    speed: Speed | None = None  # of the worker, if the limits are scaled
    searching: bool = False
    started: float | None = None  # when the search, and so the run's clock, began
    active: float = 0.0  # the last sign of progress
    evaluations: int = 0
    peak_memory_mb: float = 0.0

    def hear(self, kind: str, evaluations: int | None, now: float) -> None:
        if kind != "idle":
            self.active = now
        if kind == "searching":
            self.searching, self.started = True, now
        elif kind == "concluding":
            self.searching = False
        elif self.searching and evaluations is not None:
            self.evaluations = evaluations

    def seconds(self, now: float) -> float:
        return 0.0 if self.started is None else now - self.started

    def fault(self, now: float, memory_mb: float) -> Fault | None:
        self.peak_memory_mb = max(self.peak_memory_mb, memory_mb)
        limits, silent = self.limits, now - self.active
        if limits.memory_mb is not None and memory_mb > limits.memory_mb:
            return Fault(
                "memory", f"It used {memory_mb:,.0f} MB, above its memory limit of {limits.memory_mb:,g} MB."
            )
        time_limit = limits.real_seconds(self.speed)
        if not self.searching:
            if silent > max(SETUP_SECONDS, self.stall_seconds):
                return Fault("hang", f"The worker hung for {silent:.0f} s outside the search.")
        elif time_limit is None:
            if silent > self.stall_seconds:
                return Fault(
                    "hang", f"It evaluated nothing new for {self.stall_seconds:g} s (limits.stall_seconds)."
                )
        else:
            late = self.seconds(now) - time_limit
            grace = GRACE_SECONDS + GRACE_SHARE * time_limit
            # An equilibrium that began in time may finish late.
            if late > grace and (silent > GRACE_SECONDS or late > self.stall_seconds):
                return Fault(
                    "hang", f"It was still running {late:.1f} s after its time limit of {time_limit:g} s."
                )
        return None
