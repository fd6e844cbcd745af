"""What designers add to the design that they start from."""

from collections.abc import Sequence

import numpy as np

from erbench.arrays import Floats
from erbench.report.analysis.measures import Estimate, capped
from erbench.report.analysis.statistics import bootstrap_mean
from erbench.report.analysis.study import Case, Sample


def start_gaps(sample: Sample) -> Floats:
    """Each run's gap at the end of its start: inf without a design, and NaN if it marked no start.

    An exact designer has NaN too, since the start that it marks may include a whole heuristic search.
    So has a run of the black-box track, whose start is poor on purpose.
    """
    gaps = np.full(len(sample.runs), np.nan)
    if sample.exact:
        return gaps
    for index, run in enumerate(sample.runs):
        if run.start_evaluations is not None and run.track == "open" and run.status != "failed":
            gaps[index] = sample.progress["evaluations"][index].at(run.start_evaluations)
    return gaps


def all_start_gaps(case: Case) -> Floats:
    """Of the runs that marked a start."""
    gaps = np.concatenate([start_gaps(sample) for sample in case.samples.values()])
    return gaps[~np.isnan(gaps)]


def solved_by_start(case: Case) -> bool:
    """Whether most runs begin at the reference."""
    gaps = all_start_gaps(case)
    return bool(np.count_nonzero(gaps == 0) > len(gaps) / 2)


def start_alone(cases: Sequence[Case]) -> float | None:
    """The mean scaled gap of the starts, counted as a designer's is. None unless every instance has some."""
    scaled_gaps = [capped(all_start_gaps(case) / case.scale) for case in cases]
    if not all(len(own) for own in scaled_gaps):
        return None
    return float(np.mean([own.mean() for own in scaled_gaps]))


def closed_shares(sample: Sample) -> Floats:
    """The share of the distance from its start to the reference that each run closes.

    A run whose start has no design, or is the reference, has no such distance and is left out. Beside runs
    that have one, a failed run counts as closing nothing.
    """
    starts = start_gaps(sample)
    measurable = np.isfinite(starts) & (starts > 0)
    if not measurable.any():
        return np.empty(0)
    closed = 1 - sample.gaps[measurable] / starts[measurable]
    failed = sum(run.status == "failed" for run in sample.runs)
    return sample.independent(np.append(closed, np.zeros(failed)))


def added_to_start(cases: Sequence[Case], designer: str) -> Estimate | None:
    """The mean share closed, over the instances that have one. Each weighs the same."""
    shares = [closed_shares(case.samples[designer]) for case in cases]
    measured = [own for own in shares if len(own)]
    return bootstrap_mean(measured) if measured else None
