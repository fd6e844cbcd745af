"""``erbench run``: run or resume an experiment, then report."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from erbench.cli.columns import page_width, wrapped
from erbench.cli.options import JobsOption, SchedulerOption
from erbench.cli.terminal import INTERRUPTED, note
from erbench.shell import shell_command
from erbench.status_line import StatusLine

if TYPE_CHECKING:
    from erbench.experiment.plan import Plan
    from erbench.results.folder import ResultsFolder


def run(
    experiment: Annotated[
        str,
        typer.Argument(metavar="EXPERIMENT", help="A built-in name, a TOML file, or a folder to repeat."),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The results folder.  [default: results/NAME]")
    ] = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the runs and the worst-case time, and change nothing.")
    ] = False,
) -> None:
    """Run an experiment, or the part of it that is missing, then report."""
    from erbench.api.progress import plan_with_progress
    from erbench.api.runner import folder_for
    from erbench.cli.dry_run import print_dry_run
    from erbench.experiment.running import missing_tasks
    from erbench.results.provenance import usable_cores

    plan = plan_with_progress(experiment)
    if dry_run:
        with StatusLine(lambda: ("Looking for finished runs", 1.0), log_seconds=3):
            missing = missing_tasks(plan, folder_for(plan, out))
        print_dry_run(plan, missing, jobs or usable_cores())
    else:
        run_and_report(plan, ["run", experiment], out, jobs, scheduler)


def run_and_report(
    plan: "Plan", arguments: list[str], out: Path | None, jobs: int | None, scheduler: str | None
) -> None:
    """`arguments` are those of the command that gave the plan."""
    from erbench.api.runner import folder_for, run_plan
    from erbench.experiment.workers.cluster import ClusterError
    from erbench.report.escaping import printable
    from erbench.results.atomic_write import WriteError
    from erbench.results.provenance import usable_cores

    if scheduler is not None and jobs is not None:
        note("Warning: --jobs has no effect with --scheduler: the Dask workers' threads set the number.")
    options = {"--out": out, "--jobs": jobs, "--scheduler": scheduler}
    flags = [word for flag, value in options.items() if value is not None for word in (flag, str(value))]
    command = shell_command(*arguments, *flags)
    folder = folder_for(plan, out)
    if plan.description:
        print(*wrapped(printable(plan.description), min(100, page_width())), "", sep="\n", flush=True)
    with (
        _resumable(folder, command),
        folder.locked(lambda: note(f"Waiting for another erbench to leave {folder.path}.")),
    ):
        try:
            # Reports get published, so the stored command leaves out --out and the cluster's address.
            failures = run_plan(plan, folder, shell_command(*arguments), jobs or usable_cores(), scheduler)
        except (WriteError, ClusterError) as error:
            note(f"Error: {error}\nFinished runs are kept in {folder.path}. To resume: {command}")
            raise typer.Exit(1) from None
        incomplete = _report(folder)
    if failures:
        note(f"{failures} failed, for the reasons above and in results.csv. To try them again: {command}")
    if failures or incomplete:
        raise typer.Exit(1)


def _report(folder: "ResultsFolder") -> bool:
    """Write and print it, and return whether any part of it failed."""
    from erbench.api.runner import write_report
    from erbench.cli.report import print_report

    report = write_report(folder)
    print_report(report)
    return bool(report.failures)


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
