"""Exclusion cuts (no-good cuts): each removes an evaluated design, with others that cannot be better.

What is removed depends on the design:

- If it is infeasible: all subsets of a maximal design that still strands one of its pairs. Usable routes only
  shrink with the design, so those strand the pair too.
- If it is feasible: all designs between a minimal one that keeps its used routes usable, and a maximal one
  that opens no faster route. They share its equilibrium.
- If its system optimum is not below the target either: also all subsets of a maximal design of which that is
  true. The dual bound of a system optimum holds for every subset.
- If it is undecided: that design alone. From then on, the reported bound cannot pass the bound on that
  design, which is its system optimum or the relaxation's bound, whichever is higher.

An undecided route search never enlarges a cut.

"Opens no faster route" means that the flows still meet the target gap under the larger design. The error in
their total is worked out at that gap, so it covers all the designs that are removed. For a close call the
target gap is 2e-14 (`Solver.tighten`).
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools
from erbench.designers.bounds.covers import Bisection, grow, is_hopeless
from erbench.oracle.bit_sets import as_bits, as_design, members
from erbench.oracle.evaluation import TIE
from erbench.oracle.oracle import Oracle
from erbench.parts.routes.fixed_route import RouteCache

_MOST_STRANDED_PAIRS = 8  # of one infeasible design, that each get a cut


class Cut(NamedTuple):
    """Removes every design that contains ``least`` and lies within ``most``."""

    least: Bools
    most: Bools


class CutGenerator:
    """Evaluates the designs that a relaxation proposes, and makes the cuts that remove them from it."""

    def __init__(self, oracle: Oracle) -> None:
        self._oracle = oracle
        self._cache = RouteCache(oracle.problem, oracle.checkpoint)
        self._by_cost = np.argsort(oracle.problem.costs, kind="stable")
        self._nothing = np.zeros(oracle.problem.size, dtype=np.bool_)
        self._undecided_bound = math.inf  # on the totals of the undecided designs that were removed

    @property
    def target(self) -> float:
        """Only designs below this total are still of interest. Half a tie is left for tolerances."""
        best = self._oracle.best
        return math.inf if best is None else best.total_travel_time * (1 - TIE / 2)

    @property
    def bound_on_removed(self) -> float:
        """No affordable design that a cut has removed has a lower total."""
        return min(self.target, self._undecided_bound)

    def cuts(self, design: Bools, bound: float) -> Iterator[Cut]:
        """Cuts that remove this design, whose total is known to be at least ``bound``."""
        oracle = self._oracle
        if not oracle.problem.affordable(design):  # a solver's tolerance allows a little overspending
            yield Cut(design, ~self._nothing)
            return
        status = oracle.evaluate(design).status
        if status == "feasible":
            yield self._same_equilibrium_cut(design)
            if self._is_hopeless(design):
                yield Cut(self._nothing, grow(oracle, design, self._is_hopeless, Bisection()))
        elif status == "infeasible":
            yield from self._feasibility_cuts(design)
        else:
            design_bound = max(bound, oracle.system_bound(design))
            self._undecided_bound = min(self._undecided_bound, design_bound)
            yield Cut(design, design)

    def _same_equilibrium_cut(self, design: Bools) -> Cut:
        """Designs that keep the used routes usable, and open no faster one, share this equilibrium."""
        oracle = self._oracle
        routes = oracle.equilibrium(design).routes
        assert routes is not None
        used = self._cache.fixed_routes(routes, np.flatnonzero(routes.flow > 0))
        needed = as_bits(design)
        dearest_first = sorted(members(needed), key=lambda project: -oracle.problem.costs[project])
        for project in dearest_first:
            oracle.checkpoint()
            bit = 1 << project
            without = needed ^ bit
            if all(route.remedies(without) is None for route in used if route.projects & bit):
                needed = without
        most = oracle.extend(design, self._by_cost.tolist())
        least = as_design(needed, len(design))
        oracle.evaluate(least)  # it ties with the design, and is the cheapest of those removed
        return Cut(least, most)

    def _feasibility_cuts(self, design: Bools) -> Iterator[Cut]:
        """A cut for each of the largest stranded pairs, which have no route under any subset either."""
        oracle = self._oracle
        demand = oracle.problem.instance.pairs.demand
        # Only electric routes are searched. Where other vehicles lack a new link, electric ones do too.
        stranded = oracle.equilibrium(design).stranded.copy()
        if not stranded.any():
            yield Cut(self._nothing, design)
        for _ in range(_MOST_STRANDED_PAIRS):
            if not stranded.any():
                return
            pair = int(np.argmax(np.where(stranded, demand, 0.0)))
            most = grow(oracle, design, partial(self._strands, pair), Bisection())
            yield Cut(self._nothing, most)
            # The other pairs that `most` strands would only give the same cut again.
            stranded[pair] = False
            stranded &= oracle.fastest_routes(most).time != math.inf

    def _is_hopeless(self, design: Bools) -> bool:
        return is_hopeless(self._oracle, design, self.target)

    def _strands(self, pair: int, design: Bools) -> bool:
        """False also if the search is undecided, which gives a time of NaN."""
        return bool(self._oracle.fastest_routes(design).time[pair] == math.inf)
