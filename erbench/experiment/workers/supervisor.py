"""Reusable workers, watched so that a faulty designer costs only its own run."""

import math
import threading
import time
from types import TracebackType
from typing import Self

from erbench.experiment.workers.calibration import in_scaled_seconds
from erbench.experiment.workers.process import WorkerProcess
from erbench.experiment.workers.task import Task
from erbench.experiment.workers.watchdog import Fault, Watchdog
from erbench.results.conversion import failed_run
from erbench.results.provenance import provenance
from erbench.results.run_file import StoredRun

POLL_SECONDS = 0.05
# A worker is replaced once its runs have left this much memory behind: a share of the limit, if there is one.
LEFTOVER_MB = 500.0
LEFTOVER_SHARE = 0.1


class StoppedError(Exception):
    """The supervisor was closed before the run ended, so the run has no result, not even a failure."""


class Supervisor:
    """`run` blocks, and may be called from several threads at once: each call has a worker to itself."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._leftover_mb: dict[WorkerProcess, float] = {}  # of every live worker
        self._idle: list[WorkerProcess] = []
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()

    def run(self, task: Task, instance: bytes) -> StoredRun:
        worker, reusable = self._take(task.inputs.limits.memory_mb or math.inf), False
        watchdog = Watchdog(task.inputs.limits, task.stall_seconds)
        try:
            run, reusable = self._follow(worker, watchdog, task, instance)
        finally:
            with self._lock:
                if reusable and not self._closed:
                    self._idle.append(worker)
                else:
                    self._dismiss(worker)
        return run if watchdog.speed is None else in_scaled_seconds(run, watchdog.speed)

    def release_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._dismiss(self._idle.pop())

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._idle.clear()
            for worker in self._leftover_mb:
                worker.kill()

    def _take(self, memory_limit_mb: float) -> WorkerProcess:
        with self._lock:
            if self._closed:
                raise StoppedError
            while self._idle:
                worker = self._idle.pop()
                # Another designer's libraries must not push this one over its limit.
                if worker.alive and worker.usage()[0] < 0.8 * memory_limit_mb:
                    return worker
                self._dismiss(worker)
            worker = WorkerProcess()
            self._leftover_mb[worker] = 0.0
            return worker

    def _dismiss(self, worker: WorkerProcess) -> None:
        worker.kill()
        del self._leftover_mb[worker]

    def _follow(
        self, worker: WorkerProcess, watchdog: Watchdog, task: Task, instance: bytes
    ) -> tuple[StoredRun, bool]:
        """The stored run, and whether the worker is fit for another."""
        memory_before, cpu_before = worker.usage()
        worker.send((task, instance))
        now, cpu, last = 0.0, cpu_before, time.monotonic()
        while True:
            kind, content = worker.receive(POLL_SECONDS)
            # A long gap between two polls means that we were suspended, which is not the designer's fault.
            now, last = now + min(time.monotonic() - last, 1.0), time.monotonic()
            memory, cpu_now = worker.usage()
            cpu = max(cpu, cpu_now)
            if kind == "done":
                self._leftover_mb[worker] += memory - memory_before if watchdog.started is not None else 0.0
                run = _with_peak(StoredRun.model_validate_json(content[0]), watchdog.peak_memory_mb)
                return run, content[1] and self._leftover_mb[worker] < _allowed_leftover(task)
            if self._closed:
                raise StoppedError
            if kind == "searching":
                memory_before = memory
            if kind == "speed":
                watchdog.speed = content
            elif kind != "ended":
                watchdog.hear(kind, content, now)
            if fault := Fault("exit", content) if kind == "ended" else watchdog.fault(now, memory):
                run = failed_run(
                    task.inputs,
                    fault.error,
                    provenance(now, cpu - cpu_before, watchdog.peak_memory_mb),
                    stopped_by=fault.stopped_by,
                    seconds=watchdog.seconds(now),
                    evaluations=watchdog.evaluations,
                )
                return run, False


def _allowed_leftover(task: Task) -> float:
    limit = task.inputs.limits.memory_mb
    return LEFTOVER_MB if limit is None else LEFTOVER_SHARE * limit


def _with_peak(run: StoredRun, seen_mb: float) -> StoredRun:
    peak = round(max(seen_mb, run.provenance.peak_memory_mb), 1)
    return run.model_copy(update={"provenance": run.provenance.model_copy(update={"peak_memory_mb": peak})})
