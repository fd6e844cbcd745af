"""The kernels that find covers, as Python calls them."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from erbench.kernels.covers.layout import new_covers, new_pair_search, new_point, no_energy_cuts
from erbench.kernels.covers.pair_covers import Effort, find_covers, sum_cuts
from erbench.kernels.covers.pair_search import TRIP
from erbench.kernels.example_instance import one_link
from erbench.kernels.jit import entry_point


class CoverKernels(NamedTuple):
    find_covers: Callable[..., int]
    sum_cuts: Callable[..., None]


@cache
def cover_kernels() -> CoverKernels:
    indices = np.zeros(1, np.int64)
    search = new_pair_search(one_link(), np.ones(1))
    point = new_point(np.zeros(1), indices, 0)
    covers = new_covers(np.zeros(1, TRIP), 1, 1)
    return CoverKernels(
        find_covers=entry_point(find_covers, search, covers, point, indices, Effort(0, 0, 0, 0)),
        sum_cuts=entry_point(sum_cuts, covers, no_energy_cuts(1), point, np.zeros(1), np.zeros((1, 1))),
    )
