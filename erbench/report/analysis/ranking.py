"""The designers over all compared instances, in order of their final quality."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from erbench.arrays import Floats
from erbench.report.analysis import measures
from erbench.report.analysis.measures import Estimate
from erbench.report.analysis.reference import seconds_to_best
from erbench.report.analysis.statistics import bootstrap_mean, mean_ranks
from erbench.report.analysis.study import Case, Sample, Study


class RankedDesigner(NamedTuple):
    designer: str
    scaled_gap: Estimate
    gap: Estimate
    rank: float
    success: Estimate
    feasible: Estimate
    seconds_to_best: float
    seconds: float
    evaluations: float
    failed: int


def rank_designers(study: Study) -> list[RankedDesigner]:
    """The designers over the compared instances, best first: by mean score, then rank, then time to best."""
    if not study.compared:
        return []
    ranks = mean_ranks(study.scaled_gaps)
    table = [
        _ranked(designer, float(rank), study.compared)
        for designer, rank in zip(study.ranked, ranks, strict=True)
    ]
    return sorted(
        table, key=lambda row: (round(row.scaled_gap.mean, 12), round(row.rank, 9), row.seconds_to_best)
    )


def leaders(ranking: Sequence[RankedDesigner]) -> list[str]:
    """The first designer, and those with the same mean score."""
    best = round(ranking[0].scaled_gap.mean, 12)
    return [row.designer for row in ranking if round(row.scaled_gap.mean, 12) == best]


def _ranked(designer: str, rank: float, cases: Sequence[Case]) -> RankedDesigner:
    samples = [case.samples[designer] for case in cases]
    scaled_gaps = [case.samples[designer].independent(case.scaled_gaps(designer)) for case in cases]
    runs = [run for sample in samples for run in sample.runs]
    found_after = [seconds for seconds in map(seconds_to_best, runs) if seconds is not None]
    gap, success, feasible = quality_estimates(samples)
    return RankedDesigner(
        designer,
        bootstrap_mean(scaled_gaps),
        gap,
        rank,
        success,
        feasible,
        seconds_to_best=measures.median(found_after or [math.inf]),
        seconds=measures.median([run.seconds for run in runs]),
        evaluations=round(measures.median([run.evaluations for run in runs])),
        failed=sum(run.status == "failed" for run in runs),
    )


def quality_estimates(samples: Sequence[Sample]) -> tuple[Estimate, Estimate, Estimate]:
    """The mean gap, the success rate and the feasible rate."""

    def estimate(measure: Callable[[Floats], np.ndarray]) -> Estimate:
        return bootstrap_mean([sample.independent(measure(sample.gaps)) for sample in samples])

    return estimate(measures.capped), estimate(lambda gaps: gaps == 0), estimate(np.isfinite)
