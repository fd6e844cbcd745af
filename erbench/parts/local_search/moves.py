"""The add, drop and swap moves that the black-box designers share. No move exceeds the budget."""

from collections import defaultdict

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.oracle.problem import Problem
from erbench.parts.local_search.unserved_flow import unserved_flow
from erbench.parts.random_numbers import Uniform

_LONGEST = 12  # moves in one proposal
_EXHAUSTED = 1000  # proposals in a row that were all evaluated before
_SHARES = 10  # the busiest project is drawn this many times more often than an idle one
_CORRIDOR = 0.25  # chance that an addition goes on to a neighbouring project


class Moves:
    """``swap`` is the share of swaps; adds and drops share the rest. ``nearby`` is the chance that an added
    project lies next to a built one (in a swap, the one that it replaces) and not just anywhere.

    Given each project's ``flow``, the busy ones are added more often, and at times as a corridor of several.
    """

    def __init__(
        self,
        problem: Problem,
        uniform: Uniform,
        swap: float,
        nearby: float,
        limit: float,
        flow: Floats | None = None,
    ) -> None:
        self._uniform, self._swap, self._nearby, self._limit = uniform, swap, nearby, limit
        self._costs: list[float] = problem.costs.tolist()
        self._buildable: list[int] = np.flatnonzero(problem.costs <= limit).tolist()
        self._neighbours = _neighbours(problem, self._buildable)
        self._corridors = flow is not None
        if flow is not None:
            # Each project is listed once, and once more for each share of the flow that it carries.
            copies: list[int] = (1 + np.round(_SHARES * flow / flow.max())).astype(int).tolist()
            for choices in (self._buildable, *self._neighbours.values()):
                choices[:] = [project for project in choices for _ in range(copies[project])]

    def apply(self, design: Bools, cost: float, count: int = 1) -> Bools:
        """A copy of the design after this many random moves."""
        uniform, costs = self._uniform, self._costs
        design = design.copy()
        built: list[int] = design.nonzero()[0].tolist()
        for _ in range(count):
            kind = uniform()
            swap = kind < self._swap
            drop = not swap and 2 * kind < 1 + self._swap
            position = int(uniform() * len(built))
            anchor = built[position] if built else None
            added = None if drop and built else self._unbuilt(design, anchor, self._nearby)
            if built and (swap or added is None):
                design[built[position]] = False
                cost -= costs[built.pop(position)]
            while added is not None:
                cost += costs[added]
                while cost > self._limit and built:
                    dropped = built.pop(int(uniform() * len(built)))
                    design[dropped] = False
                    cost -= costs[dropped]
                design[added] = True
                built.append(added)
                goes_on = self._corridors and uniform() < _CORRIDOR
                added = self._unbuilt(design, added, nearby=1.0) if goes_on else None
        return design

    def _unbuilt(self, design: Bools, anchor: int | None, nearby: float) -> int | None:
        uniform = self._uniform
        near = anchor is not None and uniform() < nearby and self._neighbours[anchor]
        for choices in (near, near, self._buildable, self._buildable, self._buildable):
            if choices and not design[project := choices[int(uniform() * len(choices))]]:
                return project
        return None


class NeighbourSampler:
    """Evaluates neighbours of a design, and reaches further out while it meets only designs already seen."""

    def __init__(self, oracle: Oracle, uniform: Uniform, swap: float, nearby: float) -> None:
        problem = oracle.problem
        self.moves = Moves(problem, uniform, swap, nearby, problem.spending_limit, unserved_flow(oracle))
        self._oracle = oracle
        self._repeats = 0

    @property
    def exhausted(self) -> bool:
        return self._repeats >= _EXHAUSTED

    def neighbour(self, current: Evaluation, distance: int = 1) -> Evaluation:
        oracle = self._oracle
        count = distance + min(self._repeats // 2, _LONGEST)
        before = oracle.evaluations
        found = oracle.evaluate(self.moves.apply(current.design, current.cost, count))
        self._repeats = self._repeats + 1 if oracle.evaluations == before else 0
        return found


def _neighbours(problem: Problem, buildable: list[int]) -> dict[int, list[int]]:
    """For each project, those that touch it or are one link away."""
    arcs = problem.instance.arcs
    tails, heads = arcs.tail.tolist(), arcs.head.tolist()
    adjacent: defaultdict[int, set[int]] = defaultdict(set)
    nodes: defaultdict[int, set[int]] = defaultdict(set)
    for tail, head, project in zip(tails, heads, arcs.project.tolist(), strict=True):
        nodes[project].update((tail, head))
        adjacent[tail].add(head)
        adjacent[head].add(tail)
    touching: defaultdict[int, list[int]] = defaultdict(list)
    for project in buildable:
        for node in nodes[project]:
            touching[node].append(project)
    neighbours: defaultdict[int, list[int]] = defaultdict(list)
    for project in buildable:
        # A project is listed once for each of its ends in reach, so the closest are drawn most often.
        reach = nodes[project].union(*(adjacent[node] for node in nodes[project]))
        neighbours[project] = [
            other for node in sorted(reach) for other in touching[node] if other != project
        ]
    return neighbours
