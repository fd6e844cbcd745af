"""Whether runs from other machines and releases compare: the scale of their times, and an archive's age."""

from collections.abc import Iterable, Iterator
from statistics import median

import numpy as np

from erbench.report.analysis.study import Study
from erbench.report.wording import listed
from erbench.results.run_file import Speed, StoredRun
from erbench.version import MODEL_VERSION

_MOST_UNSTEADINESS = 0.2
_MOST_SOLVER_CHANGE = 0.25


def _speeds(runs: Iterable[StoredRun]) -> list[Speed]:
    return [run.provenance.speed for run in runs if run.provenance.speed is not None]


def time_scale(study: Study) -> str:
    runs = study.latest_runs
    factors = [speed.factor for speed in _speeds(runs)]
    if not factors:
        return ""
    whose = f"the runs of {listed(study.newcomers)}" if study.newcomers else "these runs"
    extremes = dict.fromkeys(f"{factor:.2f}" for factor in (min(factors), max(factors)))
    between = f" (from {' to '.join(extremes)})" if len(extremes) > 1 else ""
    scaled = "divided by that factor"
    if any(run.limits.seconds for run in runs):
        scaled += ", and their time limits multiplied by it"
    return (
        f"Seconds are scaled to the reference machine. The machine that made {whose} needs "
        f"{median(factors):.2f} times as long for a fixed task{between}, so their times were {scaled}."
    )


def unsteady_speed(study: Study) -> Iterator[str]:
    by_processor: dict[str, list[StoredRun]] = {}
    for run in study.latest_runs:
        by_processor.setdefault(run.provenance.cpu, []).append(run)
    for processor, runs in by_processor.items():
        speeds = _speeds(runs)
        if not speeds:
            continue
        low, high = np.quantile([speed.factor for speed in speeds], [0.1, 0.9])
        between_runs = high / low - 1
        within_a_run = median(speed.spread for speed in speeds)
        unsteadiness = max(between_runs, within_a_run)
        if unsteadiness > _MOST_UNSTEADINESS:
            timed = any(run.limits.seconds for run in runs)
            yield (
                f"The calibration was unsteady on {processor}: its timings differ by "
                f"{unsteadiness:.0%}, so the {'time limits' if timed else 'seconds, but no totals,'} "
                "may be off by as much. A quiet machine on mains power is steadier."
            )


def archive_cautions(study: Study) -> Iterator[str]:
    archived = [run for run in study.runs if run.archived]
    if versions := sorted({run.model_version for run in archived} - {MODEL_VERSION}):
        yield (
            f"The archive was made with model version {listed([str(version) for version in versions])}, and "
            f"this erbench has {MODEL_VERSION}. Its designers might give other results today."
        )
    then = [speed.solver_seconds for speed in _speeds(archived)]
    now = [speed.solver_seconds for speed in _speeds(run for run in study.runs if not run.archived)]
    if then and now:
        ratio = median(then) / median(now)
        if max(ratio, 1 / ratio) > 1 + _MOST_SOLVER_CHANGE:
            favoured = "the new runs" if ratio > 1 else "the archive"
            yield (
                f"The archive was made with another solver speed: in scaled seconds, the solver of the new "
                f"runs is {ratio:.2f} times as fast. Comparisons of time favour {favoured}."
            )
