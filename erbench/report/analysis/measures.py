"""Measures of quality and of anytime behaviour: numbers in, numbers out."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from erbench.arrays import Floats
from erbench.oracle.evaluation import TIE

WORST_GAP = 1.0  # what a run without a design counts in a mean; no run counts more


class Steps(NamedTuple):
    """A step function of effort, in seconds or evaluations: ``values[i]`` holds from ``efforts[i]`` on."""

    efforts: Floats
    values: Floats

    def at(self, efforts: ArrayLike, before: float = math.inf) -> Floats:
        return np.append(before, self.values)[np.searchsorted(self.efforts, efforts, side="right")]


class Estimate(NamedTuple):
    """A mean and its 95% interval, whose ends are NaN where there is nothing to resample."""

    mean: float
    low: float
    high: float


def gap(totals: ArrayLike, reference: float) -> Floats:
    """The relative excess over the reference: 0 for a tie, and inf where there is no design."""
    values = np.asarray(totals, dtype=np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = np.where(values == reference, 0.0, values / reference - 1)
    return np.where(np.isfinite(values), np.where(np.abs(excess) <= TIE, 0.0, excess), math.inf)


def capped(gaps: ArrayLike) -> Floats:
    return np.minimum(np.asarray(gaps, dtype=np.float64), WORST_GAP)


def merge_ties(totals: ArrayLike) -> Floats:
    """Replace each total by the lowest one that it ties with, so that solver noise cannot decide a rank."""
    merged = np.array(totals, dtype=np.float64)
    lowest = -math.inf
    for index in np.argsort(merged):
        if merged[index] > lowest * (1 + TIE):
            lowest = merged[index]
        merged[index] = lowest
    return merged


def quantile(values: ArrayLike, share: float) -> Floats:
    """NumPy's default quantile along the first axis, but infinite values stay infinite and give no NaN."""
    ordered = np.sort(np.asarray(values, dtype=np.float64), axis=0)
    position = share * (len(ordered) - 1)
    low, high = ordered[math.floor(position)], ordered[math.ceil(position)]
    with np.errstate(invalid="ignore"):
        between = low + (position % 1) * (high - low)
    return np.where(np.isinf(low), low, between)


def median(values: ArrayLike) -> float:
    return float(quantile(values, 0.5))


def hitting_efforts(gaps: Steps, targets: ArrayLike) -> Floats:
    """The effort at which a run first came within each target gap; inf if it never did."""
    falling = np.minimum.accumulate(gaps.values)
    first = np.searchsorted(-falling, -(np.asarray(targets) + TIE), side="left")
    return np.append(gaps.efforts, math.inf)[first]


def expected_running_time(hits: ArrayLike, spent: ArrayLike) -> float:
    """The effort of all runs, each counted until it hit the target or ended, per run that hit it."""
    efforts = np.asarray(hits, dtype=np.float64)
    reached = np.isfinite(efforts)
    return float(np.where(reached, efforts, spent).sum() / reached.sum()) if reached.any() else math.inf


def ecdf(values: ArrayLike, points: ArrayLike) -> Floats:
    """The share of the values that are at most each point. Infinite values count in the whole only."""
    ordered = np.sort(np.ravel(values))
    return np.searchsorted(ordered, points, side="right") / len(ordered)


def primal_gap(gaps: Floats) -> Floats:
    """(total - reference) / total."""
    return 1 - 1 / (1 + np.maximum(gaps, 0))


def primal_integral(missing: Steps, horizon: float) -> float:
    """The mean over [0, horizon] of a measure between 0 and 1, which is 1 before the first design."""
    edges = np.minimum(np.concatenate([[0.0], missing.efforts, [horizon]]), horizon)
    values = np.append(1.0, missing.values)
    return float(values @ np.diff(edges) / horizon) if horizon > 0 else float(values[-1])


def performance_ratios(efforts: ArrayLike) -> Floats:
    """Each effort (problems by designers) over the least on its problem; inf stays inf."""
    table = np.asarray(efforts, dtype=np.float64)
    least = table.min(axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.isinf(table), math.inf, np.where(table == least, 1.0, table / least))


def median_steps(runs: Sequence[Steps]) -> Steps:
    efforts = np.unique(np.concatenate([run.efforts for run in runs]))
    return Steps(efforts, quantile([run.at(efforts) for run in runs], 0.5))


class Overtaking(NamedTuple):
    """The efforts from which a chaser stays at least level, and stays ahead; inf for never."""

    level: float
    ahead: float


def overtaking(chaser: Steps, leader: Steps) -> Overtaking:
    efforts = np.union1d(chaser.efforts, leader.efforts)
    mine, theirs = chaser.at(efforts), leader.at(efforts)

    def from_then_on(holds: np.ndarray) -> float:
        failures = np.flatnonzero(~holds)
        return float(np.append(efforts, math.inf)[failures[-1] + 1 if len(failures) else 0])

    return Overtaking(
        from_then_on(np.isfinite(mine) & (mine <= theirs + TIE)), from_then_on(mine < theirs - TIE)
    )
