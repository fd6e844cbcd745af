"""``erbench benchmark``: run only the given designers, and report them beside the archived ones."""

from pathlib import Path
from typing import Annotated

import typer

from erbench.cli.options import JobsOption, SchedulerOption, TrackOption, parse_assignments
from erbench.cli.run import run_and_report
from erbench.status_line import StatusLine


def benchmark(
    designers: Annotated[
        list[str], typer.Argument(metavar="DESIGNER...", help="Files, file.py:Class, or names.")
    ],
    track: TrackOption = "black-box",
    suite: Annotated[
        str,
        typer.Option(
            metavar="S", help="small takes about 3 minutes on two cores; full about 15, and needs downloads."
        ),
    ] = "small",
    param: Annotated[
        list[str] | None, typer.Option(metavar="K=V", help="Set a parameter of each designer. Repeatable.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results folder.  [default: results/benchmark-TRACK]"),
    ] = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Run these designers on a fixed suite, and rank them among the archived ones, which are not run."""
    from erbench.experiment.benchmark import plan_benchmark

    params = parse_assignments("--param", param)
    with StatusLine(lambda: ("Reading the suite and its archive", 0.0), log_seconds=3):
        plan = plan_benchmark(designers, track, suite, params)
    arguments = ["benchmark", *designers, "--track", track, "--suite", suite]
    for assignment in param or ():
        arguments += ["--param", assignment]
    run_and_report(plan, arguments, out, jobs, scheduler)
