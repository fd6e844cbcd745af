"""``erbench.run``, ``erbench.compare`` and ``erbench.benchmark``."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path

from erbench.api.progress import plan_with_progress
from erbench.api.runner import folder_for, run_plan, tell, write_report
from erbench.designers.base import Designer
from erbench.equilibrium.solution import DEFAULT_GAP, DEFAULT_WORK_LIMIT
from erbench.experiment.benchmark import plan_benchmark
from erbench.experiment.comparison import plan_comparison
from erbench.experiment.plan import Plan
from erbench.instance.loading import InstanceSource
from erbench.oracle.ledger import refuse_in_black_box_run
from erbench.oracle.settings import Limits, OracleSettings, checked_track, require_count
from erbench.report.failures import Failures
from erbench.report.formats.frames import Frames, frames_of, load_results
from erbench.results.provenance import usable_cores
from erbench.results.reading import read_results
from erbench.shell import shell_command
from erbench.status_line import note


def run(
    experiment: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = True,
) -> Frames:
    """Run or resume an experiment, given by its built-in name or its file, as `erbench run` does.

    Given a results folder, it repeats that folder's runs in a new one, and so runs the designers in it.

    - `out`: the results folder; by default results/NAME. Runs that it holds already are not made again.
    - `jobs`: how many runs are made at once; by default one per core.
    - `scheduler`: the address of a Dask scheduler, to run on a cluster.
    - `report`: whether to write index.html and the report's other files into the folder.
    - `progress`: whether to tell how it is going.

    A run that fails gets the status "failed" and gives a warning. The others go on. A part of the report
    that fails gives a warning too: the rest is written, and the results are returned.
    """
    refuse_in_black_box_run("erbench.run")
    source = experiment if isinstance(experiment, str) else Path(experiment)
    command = shell_command("run", str(source))
    return _carry_out(plan_with_progress(source, progress), command, out, jobs, scheduler, report, progress)


def compare(
    instances: InstanceSource | Iterable[InstanceSource] | Mapping[str, InstanceSource],
    designers: Designer | str | Iterable[Designer | str] | Mapping[str, Designer | str],
    *,
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    gap: float = DEFAULT_GAP,
    work_limit: int = DEFAULT_WORK_LIMIT,
    warm_start: bool = True,
    track: str = "open",
    baseline: str | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = True,
) -> Frames:
    """Run every designer on every instance with every seed, in worker processes.

    - `instances`: `Instance` objects, built-in names, patterns such as "small-*", and paths.
    - `designers`: names, and `Designer` objects from anywhere, also from a notebook cell or a function.
      Either argument may be a dict, whose keys are then the labels in the results.
    - `seeds`: a count n, which means 1 to n, or the seeds themselves.
    - `time_limit`, `max_evaluations`, `gap`, `work_limit`, `warm_start`, `track`: as in `solve`.
    - `baseline`: a designer's label. The report then tests each other designer against that one alone.
    - `out`, `jobs`, `scheduler`, `report`, `progress`: as in `run`. The default folder is results/comparison.

    Calling it again makes only the runs that are missing, and those of a designer whose code has changed.
    """
    refuse_in_black_box_run("erbench.compare")
    limits = Limits(time_limit, max_evaluations)
    OracleSettings(gap, work_limit)
    plan = plan_comparison(
        instances,
        designers,
        seeds,
        name=None if out is None else Path(out).resolve().name or None,
        track=checked_track(track),
        baseline=baseline,
        limits={name: float(value) for name, value in asdict(limits).items() if value is not None},
        oracle={"gap": float(gap), "work_limit": int(work_limit), "warm_start": bool(warm_start)},
    )
    return _carry_out(plan, "", out, jobs, scheduler, report, progress)


def benchmark(
    designers: Designer | str | Iterable[Designer | str] | Mapping[str, Designer | str],
    *,
    track: str = "black-box",
    suite: str = "small",
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = True,
) -> Frames:
    """Run only these designers on a fixed suite, and report them beside the archived ones.

    - `designers`: as in `compare`.
    - `track`: "black-box", where evaluations are limited, or "open", where seconds are.
    - `suite`: "small", or "full", which needs the public data sets.
    - `out`, `jobs`, `scheduler`, `report`, `progress`: as in `run`. The default folder is
      results/benchmark-TRACK.

    The frames have the archived runs too. In `runs`, their column `archived` is true.
    """
    refuse_in_black_box_run("erbench.benchmark")
    plan = plan_benchmark(designers, track, suite, {})
    return _carry_out(plan, "", out, jobs, scheduler, report, progress)


def _carry_out(
    plan: Plan,
    command: str,
    out: str | os.PathLike[str] | None,
    jobs: int | None,
    scheduler: str | None,
    report: bool,
    shown: bool,
) -> Frames:
    if jobs is not None:
        require_count("The number of jobs", jobs)
    folder = folder_for(plan, None if out is None else Path(out).expanduser())
    with folder.locked(lambda: note(f"Waiting for another erbench to leave {folder.path}.")):
        try:
            failures = run_plan(plan, folder, command, int(jobs or usable_cores()), scheduler, shown)
        except KeyboardInterrupt:
            note(f"Stopped. Finished runs are kept in {folder.path}, and the same call resumes.")
            raise
        report_failures = Failures()
        if report:
            written = write_report(folder, shown)
            report_failures = written.failures
            if shown and written.path:
                tell(f"Report: {written.path}")
        measured = report_failures.attempt("the measures in the frames", lambda: load_results(folder.path))
        results = measured or frames_of(read_results([folder.path]), None)
    if report_failures:
        kept = f"The runs are kept in {folder.path}, and the same call tries again without repeating them."
        warnings.warn("\n".join([*report_failures.messages(), kept]), RuntimeWarning, stacklevel=3)
    if failures:
        first = results.runs[(results.runs.status == "failed") & ~results.runs.archived].iloc[0]
        message = f"{failures} of the runs failed. The first is of {first.designer}: {first.error}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return results
