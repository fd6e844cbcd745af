"""What ``erbench run`` prints before and during the runs."""

import time
from collections import Counter
from collections.abc import Sequence
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

from erbench.cli.terminal import note, print_columns
from erbench.experiment.plan import Plan
from erbench.experiment.running import worst_case_seconds
from erbench.experiment.workers.task import Task
from erbench.results.run_file import StoredLimits, StoredRun

LOG_SECONDS = 30.0


class RunProgress:
    """A bar on a terminal, and a line now and then in a log. Failures are told as they happen."""

    def __init__(self, total: int) -> None:
        self.failures = 0
        self._total, self._done, self._logged = total, 0, time.monotonic()
        self._told: set[tuple[str, str, str]] = set()
        console = Console(stderr=True)
        columns = (BarColumn(), MofNCompleteColumn(), "runs", TimeElapsedColumn(), TimeRemainingColumn())
        self._bar = Progress(
            *columns,
            console=console,
            transient=True,
            refresh_per_second=2,  # drawing takes time from the runs
            speed_estimate_period=3600,
            disable=not console.is_terminal,
        )
        self._row = self._bar.add_task("", total=total)

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def add(self, run: StoredRun) -> None:
        self._done += 1
        self._bar.advance(self._row)
        if run.status == "failed":
            self.failures += 1
            # A designer that fails in one way for every seed is worth one line.
            if (kind := (run.instance, run.designer, run.error or "")) not in self._told:
                self._told.add(kind)
                note(f"Failed: {run.designer} on {run.instance}, seed {run.seed}: {run.error}")
        if self._bar.disable and time.monotonic() - self._logged > LOG_SECONDS:
            self._logged = time.monotonic()
            note(f"{self._done:,} of {self._total:,} runs")


def print_dry_run(plan: Plan, missing: Sequence[Task], jobs: int) -> None:
    keys = {task.inputs.key for task in missing}
    seeds: dict[tuple[str, str, StoredLimits], list[int]] = {}
    to_run: Counter[tuple[str, str, StoredLimits]] = Counter()
    for inputs in (task.inputs for task in plan.tasks):
        row = (inputs.instance, inputs.designer, inputs.limits)
        seeds.setdefault(row, []).append(inputs.seed)
        to_run[row] += inputs.key in keys
    rows = [(*row[:2], _limits(row[2]), _seeds(seeds[row]), str(to_run[row])) for row in seeds]
    print_columns([("instance", "designer", "limits", "seeds", "to run"), *rows])
    total = len({task.inputs.key for task in plan.tasks})
    print(f"\nRuns: {total:,}, of which {total - len(missing):,} finished and {len(missing):,} to run.")
    if total < len(plan.tasks):
        print("A run that is listed under two names is made once.")
    untimed = sum(task.inputs.limits.seconds is None for task in missing)
    worst = f"{_duration(worst_case_seconds(missing, jobs))} with --jobs {jobs}"
    if not untimed:
        print(f"Worst-case time: {worst}.")
    elif untimed < len(missing):
        print(f"Worst-case time: {worst}, and unknown for the {untimed:,} with no time limit.")
    else:
        print("Worst-case time: unknown, since no run has a time limit.")


def _limits(limits: StoredLimits) -> str:
    units = {"s": limits.seconds, "evaluations": limits.evaluations, "MB": limits.memory_mb}
    return ", ".join(f"{value:,.10g} {unit}" for unit, value in units.items() if value is not None)


def _seeds(seeds: list[int]) -> str:
    in_a_row = len(seeds) > 2 and seeds == list(range(seeds[0], seeds[0] + len(seeds)))
    return f"{seeds[0]}-{seeds[-1]}" if in_a_row else ",".join(map(str, seeds))


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:,.1f} h"
