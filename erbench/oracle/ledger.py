"""The accounts of a run: its clock, its counts and its trace.

Each oracle has a ledger. Work is entered there, and also in the ledger of every *active run*: the run whose
designer is searching in this thread, and any around it, since a designer may call ``solve``. So a designer
pays for the equilibria that it gets from a second oracle or from ``evaluate``, and its track holds there too.
The *payers* of a piece of work are all the ledgers in which it is entered.
"""

import math
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter
from typing import NoReturn

from erbench.arrays import Bools
from erbench.equilibrium.solution import Status
from erbench.errors import TrackError
from erbench.instance.model import Instance
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.settings import Limits, Track
from erbench.oracle.trace import Trace

_ENTERING = threading.RLock()  # guards all counts and traces; no other lock is taken while it is held


class SearchOver(BaseException):
    """Ends a search. Like KeyboardInterrupt, it passes through a designer's ``except Exception``."""

    def __init__(self, reason: str, ledger: "Ledger | None" = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.ledger = ledger  # the one whose limit was reached


class Ledger:
    """``gap`` is the one to which this ledger's designs are solved. The clock starts at once."""

    def __init__(
        self, instance: Instance, gap: float, limits: Limits | None = None, track: Track = "open"
    ) -> None:
        self.instance = instance
        self.gap = gap
        self.limits = limits or Limits()
        self.track = track
        self.seed = 0  # of the run, once it has begun
        self.starts = 0  # how many the black-box track has handed out
        self.trace = Trace()
        self.evaluations = 0
        self.relaxations = 0
        self.undecided = 0
        self.checksum = 0  # of the designs evaluated, in order: equal for two runs that searched alike
        self.busy_seconds = 0.0  # spent in the oracle
        self.stopped_by = "designer"  # or the limit that ended one of the designer's threads
        self.searching_thread: int | None = None  # while this is an active run
        self.started = perf_counter()
        self.deadline = self.started + (self.limits.seconds or math.inf)

    @property
    def seconds(self) -> float:
        return perf_counter() - self.started

    @property
    def seconds_left(self) -> float:
        deadline = min(payer.deadline for payer in self._payers())
        return max(0.0, deadline - perf_counter())

    @property
    def black_box_run(self) -> "Ledger | None":
        """The outermost payer that is in the black-box track, if any."""
        for payer in self._payers():
            if payer.track == "black-box":
                return payer
        return None

    def require_open_track(self, call: str) -> None:
        """``call`` names what would give a designer more than scores."""
        if self.black_box_run is not None and not _for_the_track.get():
            _refuse(call)

    def checkpoint(self) -> None:
        """End the search if any payer's time is up."""
        now = perf_counter()
        for payer in self._payers():
            if now >= payer.deadline:
                payer.stop("seconds")

    def check_limits(self) -> None:
        """End the search unless each payer can pay for one more equilibrium."""
        now = perf_counter()
        for payer in self._payers():
            if now >= payer.deadline:
                payer.stop("seconds")
            if payer.evaluations == payer.limits.evaluations:
                payer.stop("evaluations")

    def stop(self, reason: str) -> NoReturn:
        if self.searching_thread in (None, threading.get_ident()):
            raise SearchOver(reason, self)
        # This is a thread that the designer has started. Only SystemExit ends it without a traceback.
        self.stopped_by = reason
        raise SystemExit(f"The run is over: it has reached its limit of {reason}.")

    def add_equilibrium(self, design: Bools, status: Status, evaluation: Evaluation | None = None) -> None:
        """Count an evaluation, unless it has come too late. One that was solved roughly scores no design.

        A payer's trace takes the design if it is of the payer's instance, and solved as closely as its own.
        """
        with _ENTERING:
            self.check_limits()
            for payer in self._payers():
                payer.evaluations += 1
                payer.undecided += status == "undecided"
                payer.checksum = zlib.crc32(design.tobytes(), payer.checksum)
                if evaluation is not None and payer.instance is self.instance and self.gap <= payer.gap:
                    payer.add_design(evaluation)

    def add_design(self, evaluation: Evaluation) -> None:
        """Offer the trace a design that has been paid for."""
        if evaluation.feasible:
            with _ENTERING:
                # It was in time when the limits were checked, a moment ago.
                seconds = min(perf_counter(), self.deadline) - self.started
                self.trace.add(evaluation, self.evaluations, seconds)

    def add_bound(self, bound: float) -> None:
        with _ENTERING:
            self.trace.add_bound(bound, self.evaluations, self.seconds)

    def add_relaxation(self) -> None:
        if _for_the_track.get():
            return
        with _ENTERING:
            for payer in self._payers():
                payer.relaxations += 1

    @contextmanager
    def busy(self) -> Iterator[None]:
        """Count the block's time as the oracle's, not the designer's."""
        self.checkpoint()
        entered = perf_counter()
        try:
            yield
        finally:
            self.busy_seconds += perf_counter() - entered

    @contextmanager
    def heuristic_start(self) -> Iterator[None]:
        """Mark the run's start, so that a report can say whether the search improved on it.

        Only the first such block of a run counts, with any that it encloses. Later ones are restarts.
        """
        is_first = self.trace.start_evaluations is None
        try:
            yield
        finally:  # a limit may end the run within its start
            if is_first:
                self.trace.start_evaluations = self.evaluations

    def _payers(self) -> tuple["Ledger", ...]:
        """The ledgers in which this one's work is entered, the outermost first."""
        runs = _runs.get() or _runs_of_every_thread
        if runs == () or runs == (self,):  # the usual cases, which must be quick
            return (self,)
        return (*(run for run in active_runs() if run is not self), self)


_runs: ContextVar[tuple[Ledger, ...]] = ContextVar("erbench_runs", default=())
_runs_of_every_thread: tuple[Ledger, ...] = ()
_for_the_track: ContextVar[bool] = ContextVar("erbench_for_the_track", default=False)


def active_runs() -> tuple[Ledger, ...]:
    """The outermost first. A copy of the context may outlive its runs, which are then left out."""
    runs = _runs.get() or _runs_of_every_thread
    return tuple(run for run in runs if run.searching_thread is not None)


@contextmanager
def running(ledger: Ledger, every_thread: bool = False) -> Iterator[None]:
    """Until the block ends, this thread works for the ledger's run.

    ``every_thread`` is for a process that does nothing else: then all of its threads do.
    """
    global _runs_of_every_thread
    before = _runs_of_every_thread
    token = _runs.set((*active_runs(), ledger))
    ledger.searching_thread = threading.get_ident()
    if every_thread:
        _runs_of_every_thread = _runs.get()
    try:
        yield
    finally:
        if every_thread:
            _runs_of_every_thread = before
        ledger.searching_thread = None
        _runs.reset(token)


def refuse_in_black_box_run(call: str) -> None:
    """For the calls that give more than scores, and that have no oracle of their own."""
    if any(run.track == "black-box" for run in active_runs()):
        _refuse(call)


@contextmanager
def for_the_track() -> Iterator[None]:
    """Route searches in this block make the black-box track's start. They are allowed, and not counted."""
    token = _for_the_track.set(True)
    try:
        yield
    finally:
        _for_the_track.reset(token)


def _refuse(call: str) -> NoReturn:
    raise TrackError(
        f"{call} is not allowed in the black-box track, where a designer sees only the scores from "
        "oracle.evaluate. Run this designer in the open track."
    )
