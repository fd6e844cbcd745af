"""Whether there are enough instances and seeds for any test to be significant, and how many would be."""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from erbench.report.analysis import statistics
from erbench.report.analysis.statistics import ALPHA


class Shortfall(NamedTuple):
    """Even the clearest outcome would not be significant after Holm's correction."""

    have: int  # instances or seeds
    designers: int
    tests: int
    least_p: float  # of one test, before the correction
    needed: int
    needed_with_baseline: int


def least_sign_p(size: int) -> float:
    """Of the sign test, and of the signed-rank test: every one of `size` differences has the same sign."""
    return min(1.0, 2 / 2**size)


def least_rank_sum_p(size: int) -> float:
    """Of Mann-Whitney's test: each of `size` runs beats each of as many others, and none tie."""
    ranks = np.arange(size, dtype=np.float64)
    return statistics.compare_samples(ranks, ranks + size).p


def shortfall(
    have: int, fewest: int, designers: int, tests: int, least_p: Callable[[int], float]
) -> Shortfall | None:
    """`fewest` is the size below which nothing is tested at all."""

    def needed(family: int) -> int:
        return next(size for size in count(fewest) if family * least_p(size) < ALPHA)

    if have >= needed(tests):
        return None
    return Shortfall(have, designers, tests, least_p(have), needed(tests), needed(min(tests, designers - 1)))
