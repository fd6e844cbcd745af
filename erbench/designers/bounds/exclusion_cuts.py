"""Sets of designs that need no further look, found with the oracle's relaxations."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools
from erbench.oracle.bit_sets import as_bits, as_design, members
from erbench.oracle.evaluation import TIE
from erbench.oracle.oracle import Oracle
from erbench.parts.routes.fixed_route import RouteCache

_COVERS = 8  # cuts from one infeasible design, each for another stranded pair


class Cut(NamedTuple):
    """Removes every design that contains ``least`` and lies within ``most``."""

    least: Bools
    most: Bools


class CutGenerator:
    def __init__(self, oracle: Oracle) -> None:
        self._oracle = oracle
        self._cache = RouteCache(oracle.problem, oracle.checkpoint)
        self._by_cost = np.argsort(oracle.problem.costs, kind="stable")
        self._nothing = np.zeros(oracle.problem.size, dtype=np.bool_)
        self._undecided = math.inf  # a bound on the undecided designs that were removed

    @property
    def target(self) -> float:
        """Only designs below this total are still of interest. Half a tie is left for tolerances."""
        best = self._oracle.best
        return math.inf if best is None else best.total_travel_time * (1 - TIE / 2)

    @property
    def floor(self) -> float:
        """No affordable design that was removed has a lower total."""
        return min(self.target, self._undecided)

    def cuts(self, design: Bools, bound: float) -> Iterator[Cut]:
        """Cuts that remove this design, whose total is known to be at least ``bound``."""
        oracle = self._oracle
        if not oracle.problem.affordable(design):  # HiGHS forgives a little overspending
            yield Cut(design, ~self._nothing)
            return
        status = oracle.evaluate(design).status
        if status == "feasible":
            yield self._same_equilibrium(design)
            if self._hopeless(design):
                yield Cut(self._nothing, self._grow(design, self._hopeless))
        elif status == "infeasible":
            yield from self._stranding(design)
        else:
            self._undecided = min(self._undecided, max(bound, oracle.system_bound(design)))
            yield Cut(design, design)

    def _same_equilibrium(self, design: Bools) -> Cut:
        """Designs that keep the used routes usable, and open no faster one, share this equilibrium."""
        oracle = self._oracle
        routes = oracle.equilibrium(design).routes
        assert routes is not None
        used = self._cache.fixed_routes(routes, np.flatnonzero(routes.flow > 0))
        needed = as_bits(design)
        for project in sorted(members(needed), key=lambda project: -oracle.problem.costs[project]):
            oracle.checkpoint()
            bit = 1 << project
            if all(route.remedies(needed ^ bit) is None for route in used if route.projects & bit):
                needed ^= bit
        most = oracle.extend(design, self._by_cost.tolist())
        least = as_design(needed, len(design))
        oracle.evaluate(least)  # it ties with the design, and is the cheapest of those removed
        return Cut(least, most)

    def _hopeless(self, design: Bools) -> bool:
        """Even the system optimum is too slow, and that of a subset can only be slower."""
        target = self.target
        return self._oracle.system_bound(design, target) >= target

    def _stranding(self, design: Bools) -> Iterator[Cut]:
        """A pair without a usable route has none under any subset either."""
        oracle = self._oracle
        # A pair that lacks a new link has no electric route either, so that search speaks for all its trips.
        stranded = oracle.equilibrium(design).stranded.copy()
        if not stranded.any():
            yield Cut(self._nothing, design)
        for _ in range(_COVERS):
            if not stranded.any():
                return
            pair = int(np.argmax(stranded * oracle.problem.instance.pairs.demand))

            def strands(larger: Bools, pair: int = pair) -> bool:
                return bool(oracle.fastest_routes(larger).time[pair] == math.inf)  # NaN if undecided

            most = self._grow(design, strands)
            yield Cut(self._nothing, most)
            stranded[pair] = False
            stranded &= oracle.fastest_routes(most).time != math.inf

    def _grow(self, design: Bools, holds: Callable[[Bools], bool]) -> Bools:
        """A maximal superset of which ``holds`` is true. Cheap projects go first, so that escape is dear.

        Projects are tried in blocks that are halved on failure, since on a large network few of them matter.
        """
        rest = self._by_cost[~design[self._by_cost]]
        blocks = [rest] if len(rest) else []
        while blocks:
            self._oracle.checkpoint()
            block = blocks.pop()
            larger = design.copy()
            larger[block] = True
            if holds(larger):
                design = larger
            elif len(block) > 1:
                blocks += reversed(np.array_split(block, 2))
        return design
