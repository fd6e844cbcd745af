"""Which side of a target a design's system optimum is on, from earlier answers where they settle it."""

import math

from erbench.designers.exact.project_sets import ProjectSets
from erbench.oracle.bit_sets import members
from erbench.oracle.oracle import Oracle

_MOST_BITS = 2**21  # sets times projects; beyond this a look-up would cost as much as a solve


class _Family:
    """Sets of projects, indexed so that a few operations on long integers look through them all."""

    def __init__(self, size: int) -> None:
        self._holding = [0] * size  # for each project, a bit for each set
        self._count = 0

    def add(self, projects: int) -> None:
        if self._count * len(self._holding) >= _MOST_BITS:
            self._holding, self._count = [0] * len(self._holding), 0
        for bit in members(projects):
            self._holding[bit] |= 1 << self._count
        self._count += 1

    def any_avoids(self, projects: int) -> bool:
        meeting = 0
        for bit in members(projects) if self._count else ():
            meeting |= self._holding[bit]
        return meeting.bit_count() < self._count


class KnownSides:
    """The system optimum only falls as a design grows. The target must never rise."""

    def __init__(self, oracle: Oracle, sets: ProjectSets) -> None:
        self._oracle, self._sets, self._target = oracle, sets, math.inf
        self._covers, self._below = _Family(len(sets.cost)), _Family(len(sets.cost))

    def add_cover(self, cover: int) -> None:
        self._covers.add(cover)

    def misses(self, built: int, target: float) -> bool | None:
        """Whether the design's system bound is at least the target; None if it is undecided."""
        sets = self._sets
        if target != self._target:
            self._target, self._below = target, _Family(len(sets.cost))
        if self._below.any_avoids(sets.everything & ~built):
            return False
        if self._covers.any_avoids(built):
            return True
        bound = self._oracle.system_bound(sets.design(built), target)
        if bound >= target:
            return True
        if bound == 0:
            return None
        self._below.add(built)
        return False
