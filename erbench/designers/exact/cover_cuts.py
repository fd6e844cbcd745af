"""Cover cuts: sets of projects, of which every design below a target total builds at least one."""

import math

from erbench.designers.exact.known_sides import KnownSides
from erbench.designers.exact.project_sets import ProjectSets
from erbench.oracle.bit_sets import members


def find_cover(sides: KnownSides, sets: ProjectSets, built: int, free: int, target: float) -> int:
    """Grow a design whose system bound misses the target for as long as it does, and return what is left out.

    Free and cheap projects go in first, which leaves few and dear ones to branch on.
    """
    grown = grow(sides, built, [*members(free), *members(sets.everything & ~built & ~free)], target)
    sides.add_cover(sets.everything & ~grown)
    return sets.everything & ~grown


def grow(sides: KnownSides, built: int, waiting: list[int], target: float) -> int:
    """Add each waiting project in turn, if the design then still misses the target."""
    waiting, streak = list(waiting), 0
    while waiting:
        # On large networks most projects do not matter, so a run of successes tries several at once.
        batch = waiting[: 1 + streak // 4]
        larger = built | sum(1 << bit for bit in batch)
        if sides.misses(larger, target):
            built = larger
            del waiting[: len(batch)]
            streak += len(batch)
            continue
        streak = 0
        if len(batch) == 1:
            del waiting[0]
    return built


def least_cost(sets: ProjectSets, covers: list[int]) -> float:
    """A lower bound on the cost of meeting the covers: disjoint ones each need a project of their own."""
    taken, cost = 0, 0.0
    for cover in covers:
        if not cover:
            return math.inf
        if not cover & taken:
            taken |= cover
            cost += sets.cheapest_cost(cover)
    return cost
