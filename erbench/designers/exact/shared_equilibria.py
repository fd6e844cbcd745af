"""The subsets of a design that share its equilibrium: those that keep its used routes usable."""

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

ROUGH_GAP = 1e-4  # enough to tell most equilibria from the target


class Shared(NamedTuple):
    """No subset that meets all the covers has a true total below ``least_total``."""

    least_total: float  # inf if the design is infeasible, and so all its subsets are
    covers: dict[int, float]  # with the flow that needs each


class SharedEquilibria:
    """Begins a proof. Designs are the bits of integers, and need not be affordable."""

    def __init__(self, oracle: Oracle) -> None:
        oracle.begin_proof()
        self._oracle = oracle
        rough = replace(oracle.settings, gap=ROUGH_GAP)
        self._warm = WarmSolver.of(oracle.problem.instance, rough, oracle.checkpoint)
        self._covers = RouteCovers(self._warm.solver, oracle.checkpoint)
        self._paid_for: set[int] = set()

    @property
    def work(self) -> float:
        """The run's work so far, in oracle calls. On long routes, finding covers is most of it."""
        return self._oracle.evaluations + self._oracle.relaxations + self._covers.comparisons / 5000

    def of(self, projects: int, built: int, target: float, tightly: bool = False) -> Shared:
        """For the subsets that hold ``built``. It counts as an evaluation once, and then as a relaxation.

        Only a total that may be below the target is solved closely, and with ``tightly`` as a close call is.
        """
        oracle = self._oracle
        solver = self._warm.solver
        design = as_design(projects, oracle.problem.size)
        with oracle.ledger.busy():
            status = self._solve(design, projects)
            if status == "feasible" and self._least_true_total() <= target < solver.total:
                solver.aim_at(DEFAULT_GAP)
                status = solver.run(oracle.checkpoint)
            if status == "feasible":
                if tightly:
                    sharpen(solver, solver.gap, oracle.checkpoint)
                return Shared(self._least_true_total(), self._covers.in_use(solver, projects, built))
        if status == "infeasible":
            return Shared(math.inf, {})
        return Shared(oracle.system_bound(design), {1 << bit: 0.0 for bit in members(projects ^ built)})

    def of_last_system_optimum(self, projects: int, built: int) -> dict[int, float]:
        """The covers of the flows at which ``system_bound`` has just stopped. They only say what matters."""
        return self._covers.in_use(self._oracle.system_optima.solver, projects, built)

    def _solve(self, design: Bools, projects: int) -> Status:
        ledger = self._oracle.ledger
        if projects in self._paid_for or self._oracle.known(design):
            ledger.add_relaxation()
            return self._warm.solve(design, projects)
        ledger.check_limits()
        status = self._warm.solve(design, projects)
        ledger.add_equilibrium(design, status)
        self._paid_for.add(projects)
        return status

    def _least_true_total(self) -> float:
        solver = self._warm.solver
        return max(0.0, solver.total - solver.error(solver.gap))
