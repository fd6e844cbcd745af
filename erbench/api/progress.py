"""What is shown while an experiment is planned and its runs are made."""

import time
from collections.abc import Callable
from pathlib import Path

from erbench.experiment.plan import Plan, make_plan
from erbench.experiment.repetition import folder_to_repeat, plan_repetition
from erbench.results.run_file import StoredRun
from erbench.status_line import Status, StatusLine, clock


def plan_with_progress(source: str | Path, shown: bool = True) -> Plan:
    """Reading many large instances, or listing a million runs, takes a while."""
    status: list[Status] = [("Reading the experiment", 0.0)]
    with StatusLine(lambda: status[0], shown=shown, log_seconds=3):
        if folder := folder_to_repeat(source):
            return plan_repetition(folder)
        return make_plan(source, lambda text, share: status.__setitem__(0, (text, share)))


class RunProgress:
    """Counts the runs that end. Failures are told as they happen."""

    def __init__(self, total: int, tell: Callable[[str], None]) -> None:
        self.failures = 0
        self._total, self._done, self._tell = total, 0, tell
        self._started = self._latest = time.monotonic()
        self._told: set[tuple[str, str, str]] = set()

    def add(self, run: StoredRun) -> None:
        self._done, self._latest = self._done + 1, time.monotonic()
        if run.status == "failed":
            self.failures += 1
            # A designer that fails in one way for every seed is worth one line.
            if (kind := (run.instance, run.designer, run.error or "")) not in self._told:
                self._told.add(kind)
                self._tell(f"Failed: {run.designer} on {run.instance}, seed {run.seed}: {run.error}")

    def status(self) -> Status:
        elapsed, done = time.monotonic() - self._started, self._done
        text = f"{done:,} of {self._total:,} runs in {clock(elapsed)}"
        if done and (left := (self._latest - self._started) * self._total / done - elapsed) > 0:
            text += f", about {clock(left)} to go"
        return text, done / self._total
