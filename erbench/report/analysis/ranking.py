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
from erbench.report.analysis.study import Sample, Study


class RankedDesigner(NamedTuple):
    designer: str
    rank: float
    gap: Estimate
    success: Estimate
    feasible: Estimate
    seconds_to_best: float
    seconds: float
    evaluations: float
    failed: int


def rank_designers(study: Study) -> list[RankedDesigner]:
    """The designers over the compared instances, best first: by mean rank, then gap, then time to best."""
    if not study.compared:
        return []
    ranks = mean_ranks(study.scores)
    table = [
        _ranked(designer, float(rank), study.samples(designer))
        for designer, rank in zip(study.ranked, ranks, strict=True)
    ]
    return sorted(table, key=lambda row: (round(row.rank, 9), round(row.gap.mean, 12), row.seconds_to_best))


def _ranked(designer: str, rank: float, samples: Sequence[Sample]) -> RankedDesigner:
    runs = [run for sample in samples for run in sample.runs]
    found_after = [seconds for seconds in map(seconds_to_best, runs) if seconds is not None]
    return RankedDesigner(
        designer,
        rank,
        *quality_estimates(samples),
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
