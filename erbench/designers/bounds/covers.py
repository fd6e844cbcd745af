"""Covers: sets of projects of which a design must build at least one, if it is to be of any interest.

Some faults of a design, such as a stranded pair, are shared by all its subsets. The projects that such a
design leaves out are then a cover. The larger the design, the smaller and so the stronger the cover.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from erbench.arrays import Bools
from erbench.oracle.oracle import Oracle


def is_hopeless(oracle: Oracle, design: Bools, target: float) -> bool:
    """Whether the system optimum shows that neither the design nor any subset is below the target."""
    return oracle.system_bound(design, target) >= target


class Batching(Protocol):
    """How many projects ``grow`` tries at once. On a large network few matter, so batches save many tests."""

    def next_size(self, waiting: int) -> int:
        """The size of the next batch, when so many projects are still to be tried."""

    def record(self, size: int, was_added: bool) -> None:
        """Take note of how a batch fared."""


class Bisection:
    """Tries all projects at once, and then each half of a batch that has failed."""

    def __init__(self) -> None:
        self._sizes: list[int] = []  # of the halves that are still to be tried, the next one last

    def next_size(self, waiting: int) -> int:
        return self._sizes.pop() if self._sizes else waiting

    def record(self, size: int, was_added: bool) -> None:
        if not was_added and size > 1:
            second_half = size // 2
            self._sizes += [second_half, size - second_half]


class Accelerating:
    """Tries one project at a time, and one more at once for every four that were added since a failure."""

    def __init__(self) -> None:
        self._added_in_a_row = 0

    def next_size(self, waiting: int) -> int:
        return min(waiting, 1 + self._added_in_a_row // 4)

    def record(self, size: int, was_added: bool) -> None:
        self._added_in_a_row = self._added_in_a_row + size if was_added else 0


def grow(oracle: Oracle, design: Bools, has_fault: Callable[[Bools], bool], batching: Batching) -> Bools:
    """A maximal superset of the design that still has its fault. What it leaves out is a minimal cover.

    The cheap projects are added first, so that the cover is dear to meet.
    """
    by_cost = np.argsort(oracle.problem.costs, kind="stable")
    waiting = by_cost[~design[by_cost]]
    while len(waiting):
        oracle.checkpoint()
        size = batching.next_size(len(waiting))
        larger = design.copy()
        larger[waiting[:size]] = True
        was_added = has_fault(larger)
        batching.record(size, was_added)
        if was_added:
            design = larger
        if was_added or size == 1:  # a larger batch that fails is tried again in parts
            waiting = waiting[size:]
    return design
