"""The subsets of a design that share its equilibrium: those that keep its used routes usable.

Most equilibria in the tree are far above its target, so they are solved only to ROUGH_GAP. The tree asks for
more only if an affordable design shares one, and the error in the total leaves in doubt on which side of the
target it lies. A rough equilibrium still counts as an evaluation.

A subset offers no new route, so the same flows have no larger gap under it. One error therefore covers all
the subsets that share them. If those may include a close call, the flows are solved as tightly as one.

An undecided design settles only itself. If it is affordable, the bound cannot pass its system optimum.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from erbench.arrays import Bools
from erbench.designers.exact.route_covers import RouteCovers
from erbench.equilibrium.solution import DEFAULT_GAP, Status
from erbench.oracle.bit_sets import as_design, members
from erbench.oracle.close_calls import sharpen
from erbench.oracle.oracle import Oracle
from erbench.oracle.warm_start import WarmSolver

ROUGH_GAP = 1e-3  # enough to branch on
REFINEMENT = 0.03  # the gap falls in steps of this factor, until the side of the target is known


class Shared(NamedTuple):
    """No subset that meets all the covers has a true total below ``least_total``."""

    least_total: float  # inf if the design is infeasible, and so all its subsets are
    covers: dict[int, float]  # with the flow that needs each
    estimate: float  # of the total


class SharedEquilibria:
    """Solves the tree's equilibria, and begins a proof. Designs are bit sets, and need not be affordable."""

    def __init__(self, oracle: Oracle) -> None:
        oracle.begin_proof()
        self._oracle = oracle
        rough = replace(oracle.settings, gap=ROUGH_GAP)
        self._warm = WarmSolver.of(oracle.problem.instance, rough, oracle.checkpoint)
        self._covers = RouteCovers(self._warm.solver, oracle.checkpoint)
        self._counted: set[int] = set()  # the designs that have been counted as evaluations

    @property
    def comparisons(self) -> int:
        """The work that has gone into finding covers, in comparisons of labels."""
        return self._covers.comparisons

    def of(self, projects: int, fixed: int, target: float = -math.inf, tightly: bool = False) -> Shared:
        """Solve the design ``projects``, and say which of its subsets that hold ``fixed`` share the result.

        The solve is rough unless that leaves in doubt on which side of a ``target`` the total lies. With
        ``tightly`` it is that of a close call. A design counts as an evaluation once, then as a relaxation.
        """
        oracle = self._oracle
        solver = self._warm.solver
        design = as_design(projects, oracle.problem.size)
        with oracle.ledger.busy():
            status = self._solve(design, projects)
            while status == "feasible" and self._least_true_total() <= target < solver.total:
                if solver.target_gap <= DEFAULT_GAP:
                    break
                solver.aim_at(max(DEFAULT_GAP, REFINEMENT * solver.gap))
                status = solver.run(oracle.checkpoint)
            if status == "feasible":
                if tightly:
                    sharpen(solver, solver.gap, oracle.checkpoint)
                covers = self._covers.in_use(solver, projects, fixed)
                return Shared(self._least_true_total(), covers, solver.total)
        if status == "infeasible":
            return Shared(math.inf, {}, math.inf)
        # Nothing is known of an undecided design's subsets, so each of its projects is a cover by itself.
        covers = {1 << project: 0.0 for project in members(projects ^ fixed)}
        bound = oracle.system_bound(design)
        return Shared(bound, covers, bound)

    def of_last_system_optimum(self, projects: int, fixed: int) -> dict[int, float]:
        """The covers of the flows at which ``system_bound`` has just stopped, for the same design.

        These flows are no equilibrium, so their covers are good to branch on, but settle no design.
        """
        return self._covers.in_use(self._oracle.system_optima.solver, projects, fixed)

    def _solve(self, design: Bools, projects: int) -> Status:
        ledger = self._oracle.ledger
        if projects in self._counted or self._oracle.known(design):
            ledger.add_relaxation()
            return self._warm.solve(design, projects)
        ledger.check_limits()
        status = self._warm.solve(design, projects)
        ledger.add_equilibrium(design, status)
        self._counted.add(projects)
        return status

    def _least_true_total(self) -> float:
        solver = self._warm.solver
        return max(0.0, solver.total - solver.error(solver.gap))
