"""Bring a results folder up to date with a plan, saying what happens, and write its report."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from erbench.api.progress import RunProgress
from erbench.errors import InputError
from erbench.experiment.duration import duration, expectation, worst_case_seconds
from erbench.experiment.plan import Plan
from erbench.experiment.running import make_runs, prepare
from erbench.kernels.compiling import ensure_compiled
from erbench.results.folder import ResultsFolder
from erbench.results.writing import refuse_published
from erbench.status_line import StatusLine, in_notebook
from erbench.wording import COMPILING_NOTICE

if TYPE_CHECKING:
    from erbench.report.building import Report


def folder_for(plan: Plan, out: Path | None) -> ResultsFolder:
    name = re.sub(r"[^\w.-]+", "-", plan.name).strip(".-")[:100] or "experiment"
    path = out or Path("results", name if plan.repeats is None else f"{name}-again")
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file. Results go into a folder.")
    if plan.repeats is not None and path.resolve() == plan.repeats.resolve():
        raise InputError(f"{path} is the folder to be repeated. Name another for the new runs, with --out.")
    refuse_published(path)
    return ResultsFolder(path)


def tell(message: str) -> None:
    """A notebook shows standard error in red, as if something had gone wrong."""
    print(message, file=sys.stdout if in_notebook() else sys.stderr, flush=True)


def run_plan(
    plan: Plan, folder: ResultsFolder, command: str, jobs: int, scheduler: str | None, shown: bool = True
) -> int:
    """Make the runs that the locked folder lacks, and return how many of them failed."""
    say: Callable[[str], None] = tell if shown else lambda message: None
    tasks = prepare(plan, folder, command)
    total = len({task.inputs.key for task in plan.tasks})
    say(f"{plan.name}: {len(tasks):,} to run, {total - len(tasks):,} already in {folder.path}.")
    if not tasks:
        return 0
    if scheduler is None:
        # Once, rather than in every worker.
        ensure_compiled(lambda: say(COMPILING_NOTICE))
        if shown:
            say(expectation(tasks, plan.instances, jobs))
    elif all(task.inputs.limits.seconds for task in tasks):
        total_time = duration(worst_case_seconds(tasks, 1))
        say(f"Expected time: up to {total_time}, shared among the cluster's threads.")
    progress = RunProgress(len(tasks), say)
    with StatusLine(progress.status, shown=shown):
        make_runs(plan, tasks, folder, jobs=jobs, scheduler=scheduler, on_run=progress.add, announce=say)
    return progress.failures


def write_report(folder: ResultsFolder, shown: bool = True) -> "Report":
    with StatusLine(lambda: ("Drawing the report", 1.0), shown=shown):
        from erbench.report.building import build_report  # Matplotlib is slow to import

        return build_report([folder.path], folder.path)
