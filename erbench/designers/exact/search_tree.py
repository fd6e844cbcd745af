"""A depth-first tree over the affordable designs, pruned by cover cuts."""

from collections.abc import Sequence
from typing import NamedTuple

from erbench.designers.exact.cover_cuts import find_cover, least_cost
from erbench.designers.exact.known_sides import KnownSides
from erbench.designers.exact.project_sets import ProjectSets
from erbench.oracle.bit_sets import members
from erbench.oracle.oracle import Oracle


class Node(NamedTuple):
    """The designs that hold everything built, and otherwise only free projects."""

    built: int
    free: int
    cost: float
    unmet: Sequence[int] = ()  # the parent's, among the tree's first `seen` covers
    seen: int = 0
    promising_at: float | None = None  # a target that the system optimum of a subset is known to beat


class Tree:
    """A cover stays valid when the target falls, so the target of one tree must never rise."""

    def __init__(self, oracle: Oracle, sets: ProjectSets) -> None:
        self.open = [Node(0, sets.everything, 0.0)]
        self._sides = KnownSides(oracle, sets)
        self._sets = sets
        self._covers: list[int] = []

    def step(self, target: float, budget: float) -> Node | None:
        """Prune the next node or branch on a cover. If no cover applies, hand the node to the caller."""
        built, free, cost, unmet, seen, promising_at = self.open.pop()
        if cost > budget:
            return None
        sets, covers = self._sets, self._covers
        free &= sets.costing_at_most(budget - cost)
        if promising_at == target:
            return Node(built, free, cost, unmet, seen, target)
        unmet = [cover & free for cover in (*unmet, *covers[seen:]) if not cover & built]
        if not unmet:
            misses = self._sides.misses(built, target)
            if not misses:
                # An undecided design promises nothing.
                return Node(built, free, cost, (), len(covers), None if misses is None else target)
            covers.append(find_cover(self._sides, sets, built, free, target))
            unmet = [covers[-1] & free]
        unmet.sort(key=int.bit_count)
        if cost + least_cost(sets, unmet) <= budget:
            self.branch(Node(built, free, cost, unmet, len(covers)), members(unmet[0]))
        return None

    def branch(self, node: Node, choices: Sequence[int]) -> None:
        """Split the designs that hold a choice by the dearest that they hold, and take that first."""
        free = node.free & ~sum(1 << bit for bit in choices)
        for bit in choices:
            built, cost = node.built | 1 << bit, node.cost + self._sets.cost[bit]
            self.open.append(Node(built, free, cost, node.unmet, node.seen, node.promising_at))
            free |= 1 << bit
