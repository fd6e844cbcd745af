"""Intervals, tests and effect sizes. Lower values are better throughout."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from erbench.arrays import Floats
from erbench.report.analysis.measures import Estimate

ALPHA = 0.05
RESAMPLES = 2000

# The least evidence on which a report names a winner. With five instances, no signed-rank test reaches 5%.
MIN_SEEDS = 5
MIN_INSTANCES = 6
MIN_SEEDS_ACROSS = 3


class Difference(NamedTuple):
    p: float  # two-sided
    effect: float  # the chance that the first of the two is better, ties counting half
    direction: float  # of the test's statistic: positive where it favours the first


class Friedman(NamedTuple):
    statistic: float
    p: float
    critical_difference: float


def bootstrap_mean(groups: Sequence[Floats]) -> Estimate:
    """The mean of the groups' means. Groups (instances) are resampled, and values (seeds) within them."""
    mean = float(np.mean([group.mean() for group in groups]))
    if len(groups) == 1 and len(groups[0]) == 1:
        return Estimate(mean, math.nan, math.nan)
    rng = np.random.default_rng(0)  # the same runs always give the same report
    means = np.array([rng.choice(group, (RESAMPLES, len(group))).mean(axis=1) for group in groups])
    shape = (RESAMPLES, len(groups))
    drawn = means[rng.integers(len(groups), size=shape), rng.integers(RESAMPLES, size=shape)].mean(axis=1)
    low, high = np.quantile(drawn, [ALPHA / 2, 1 - ALPHA / 2])
    return Estimate(mean, min(float(low), mean), max(float(high), mean))


def holm(p_values: ArrayLike) -> Floats:
    """Holm's step-down adjustment, which holds the chance of any false finding in a family to ALPHA."""
    raw = np.asarray(p_values, dtype=np.float64)
    order = np.argsort(raw)
    adjusted = np.empty_like(raw)
    adjusted[order] = np.minimum(np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1)), 1.0)
    return adjusted


def superiority(first: Floats, second: Floats) -> float:
    """Vargha and Delaney's A12."""
    return float(np.mean(first[:, None] < second) + np.mean(first[:, None] == second) / 2)


def compare_samples(first: Floats, second: Floats) -> Difference:
    """Mann-Whitney's U test of two independent samples."""
    values = np.concatenate([first, second])
    if (values == values[0]).all():
        return Difference(1.0, 0.5, 0)
    ranks = np.unique(values, return_inverse=True)[1]  # finite stand-ins, in the same order
    p = stats.mannwhitneyu(ranks[: len(first)], ranks[len(first) :]).pvalue
    effect = superiority(first, second)
    return Difference(float(p), effect, effect - 0.5)


def compare_with_constant(sample: Floats, constant: float) -> Difference:
    """The sign test of a sample against the one result of a deterministic designer."""
    wins, losses = int((sample < constant).sum()), int((sample > constant).sum())
    p = min(1.0, 2 * float(stats.binom.cdf(min(wins, losses), wins + losses, 0.5)))
    return Difference(p, superiority(sample, np.array([constant])), wins - losses)


def compare_paired(first: Floats, second: Floats) -> Difference:
    """Wilcoxon's signed-rank test of one score per instance. The effect is the share of instances won."""
    differences = np.round(first - second, 12)
    effect = float(np.mean(differences < 0) + np.mean(differences == 0) / 2)
    differences = differences[differences != 0]
    if len(differences) < 2:
        return Difference(1.0, effect, 0)
    signed_ranks = np.sign(differences) * stats.rankdata(np.abs(differences))
    return Difference(float(stats.wilcoxon(differences).pvalue), effect, -float(signed_ranks.sum()))


def mean_ranks(scores: Floats) -> Floats:
    """Each column's mean rank within the rows; ties share their ranks."""
    return stats.rankdata(np.round(scores, 12), axis=1).mean(axis=0)


def friedman(scores: Floats) -> Friedman:
    """Friedman's test of scores (instances by 3 or more designers), with Nemenyi's critical difference."""
    instances, designers = scores.shape
    studentized = stats.studentized_range.ppf(1 - ALPHA, designers, math.inf)
    critical = float(studentized * math.sqrt(designers * (designers + 1) / (12 * instances)))
    scores = np.round(scores, 12)
    if (scores == scores[:, :1]).all():
        return Friedman(0.0, 1.0, critical)
    test = stats.friedmanchisquare(*scores.T)
    return Friedman(float(test.statistic), float(test.pvalue), critical)


def cliques(ranks: Sequence[float], critical_difference: float) -> list[tuple[int, int]]:
    """The first and last position of each maximal group of rising ranks that are not critically different."""
    groups: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = int(np.searchsorted(ranks, rank + critical_difference)) - 1
        if last > first and (not groups or last > groups[-1][1]):
            groups.append((first, last))
    return groups
