"""``erbench run``: run or resume an experiment, then report."""

import os
import re
import shlex
import signal
import subprocess
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from erbench.cli.terminal import compile_solver, note
from erbench.errors import InputError

if TYPE_CHECKING:
    from erbench.experiment.plan import Plan
    from erbench.experiment.workers.task import Task
    from erbench.results.folder import ResultsFolder

INTERRUPTED = 130


def run(
    experiment: Annotated[str, typer.Argument(metavar="EXPERIMENT", help="A built-in name or a TOML file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The results folder.  [default: results/NAME]")
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", min=1, metavar="N", help="Runs at once.  [default: one per core]"),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler, as in tcp://host:8786.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the runs and the worst-case time, and change nothing.")
    ] = False,
) -> None:
    """Run an experiment, or the part of it that is missing, then report."""
    from erbench.cli.progress import print_dry_run
    from erbench.experiment.plan import make_plan
    from erbench.experiment.running import missing_tasks, prepare
    from erbench.results.folder import ResultsFolder
    from erbench.results.provenance import usable_cores

    if scheduler is not None and jobs is not None and not dry_run:
        note("Warning: --jobs has no effect with --scheduler: the Dask workers' threads set the number.")
    options = {"--out": out, "--jobs": jobs, "--scheduler": scheduler}
    flags = [word for flag, value in options.items() if value is not None for word in (flag, str(value))]
    command = shell_command("run", experiment, *flags)
    plan = make_plan(experiment)
    folder = ResultsFolder(
        out or Path("results", re.sub(r"[^\w.-]+", "-", plan.name).strip(".-")[:100] or "experiment")
    )
    if folder.path.exists() and not folder.path.is_dir():
        raise InputError(f"{folder.path} is a file. --out names a folder.")
    jobs = jobs or usable_cores()
    if dry_run:
        print_dry_run(plan, missing_tasks(plan, folder), jobs)
        return
    with (
        _resumable(folder, command),
        folder.locked(lambda: note(f"Waiting for another erbench to leave {folder.path}.")),
    ):
        # Reports get published, so the stored command leaves out --out and the cluster's address.
        tasks = prepare(plan, folder, shell_command("run", experiment))
        failures = _make_runs(plan, tasks, folder, jobs, scheduler, command)
        _report(folder)
    if failures:
        note(f"{failures} failed, for the reasons above and in results.csv. To try them again: {command}")
        raise typer.Exit(1)


def _make_runs(
    plan: "Plan",
    tasks: Sequence["Task"],
    folder: "ResultsFolder",
    jobs: int,
    scheduler: str | None,
    command: str,
) -> int:
    """The number that failed."""
    from erbench.cli.progress import RunProgress
    from erbench.experiment.running import make_runs
    from erbench.experiment.workers.cluster import ClusterError
    from erbench.results.atomic_write import WriteError

    total = len({task.inputs.key for task in plan.tasks})
    note(f"{plan.name}: {len(tasks):,} to run, {total - len(tasks):,} already in {folder.path}.")
    if not tasks:
        return 0
    if scheduler is None:
        compile_solver()  # once, rather than in every worker
    try:
        with RunProgress(len(tasks)) as progress:
            make_runs(plan, tasks, folder, jobs=jobs, scheduler=scheduler, on_run=progress.add, announce=note)
    except (WriteError, ClusterError) as error:
        note(f"Error: {error}\nFinished runs are kept in {folder.path}. To resume: {command}")
        raise typer.Exit(1) from None
    return progress.failures


def _report(folder: "ResultsFolder") -> None:
    from erbench.cli.report import print_report
    from erbench.report.building import build_report

    print_report(build_report([folder.path], folder.path))


@contextmanager
def _resumable(folder: "ResultsFolder", command: str) -> Iterator[None]:
    """Stop alike on Ctrl-C and on SIGTERM, which batch systems send when time is up."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGTERM, signal.default_int_handler) if in_main_thread else None
    try:
        yield
    except KeyboardInterrupt:
        note(f"Stopped. Finished runs are kept in {folder.path}. To resume: {command}")
        raise typer.Exit(INTERRUPTED) from None
    finally:
        if before is not None:
            signal.signal(signal.SIGTERM, before)


def shell_command(*arguments: str) -> str:
    """An erbench command, quoted so that it can be pasted into this system's shell."""
    words = ["erbench", *arguments]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
