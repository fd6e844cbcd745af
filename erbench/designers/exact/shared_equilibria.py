"""The subsets of a design that share its equilibrium: those that keep its used routes usable."""

import math
from typing import NamedTuple

from erbench.arrays import Bools
from erbench.designers.exact.route_covers import RouteCovers
from erbench.equilibrium.error_bound import total_error
from erbench.equilibrium.solution import DEFAULT_GAP, Status
from erbench.oracle import ledger as charging
from erbench.oracle.bit_sets import as_design, members
from erbench.oracle.close_calls import NEGLIGIBLE, tighten
from erbench.oracle.oracle import Oracle

ROUGH_GAP = 1e-4  # enough to tell most equilibria from the target


class Shared(NamedTuple):
    """No subset that meets all the covers has a true total below ``least_total``."""

    least_total: float  # inf if the design is infeasible, and so all its subsets are
    covers: dict[int, float]  # with the flow that needs each


class SharedEquilibria:
    """Begins a proof. Designs are the bits of integers, and need not be affordable."""

    def __init__(self, oracle: Oracle) -> None:
        oracle.begin_proof()
        self._oracle, self._warm = oracle, oracle._new_warm_solver()
        self._covers = RouteCovers(self._warm.solver, oracle.checkpoint)
        self._power = oracle.problem.instance.arcs.highest_power
        self._hours = oracle.problem.instance.hours_per_time_unit
        self._paid_for: set[int] = set()

    @property
    def work(self) -> float:
        """The run's work so far, in oracle calls. On long routes, finding covers is most of it."""
        return self._oracle.evaluations + self._oracle.relaxations + self._covers.comparisons / 5000

    def of(self, projects: int, built: int, target: float, tightly: bool = False) -> Shared:
        """For the subsets that hold ``built``. It counts as an evaluation once, and then as a relaxation.

        Only a total that may be below the target is solved closely, and with ``tightly`` as a close call is.
        """
        oracle, solver = self._oracle, self._warm.solver
        design = as_design(projects, oracle.problem.size)
        with oracle._busy():
            status = self._solve(design, projects)
            if status == "feasible":
                least, total = self._range()
                if least <= target < total:
                    solver.progress["target_gap"] = DEFAULT_GAP
                    status = solver.run(oracle.checkpoint)
                    least, total = self._range()
            if status == "feasible":
                if tightly and total - least > NEGLIGIBLE * total:
                    tighten(solver, design, oracle.checkpoint)
                    least, total = self._range()
                return Shared(least, self._covers.in_use(solver, projects, built))
        if status == "infeasible":
            return Shared(math.inf, {})
        return Shared(oracle.system_bound(design), {1 << bit: 0.0 for bit in members(projects ^ built)})

    def of_last_system_optimum(self, projects: int, built: int) -> dict[int, float]:
        """The covers of the flows at which ``system_bound`` has just stopped. They only say what matters."""
        return self._covers.in_use(self._oracle._system_optima.solver, projects, built)

    def _solve(self, design: Bools, projects: int) -> Status:
        oracle = self._oracle
        if new := projects not in self._paid_for and projects not in oracle._scores:
            oracle._check_evaluations()
        self._warm.solver.progress["target_gap"] = ROUGH_GAP
        status = self._warm.solve(design, projects)
        if new:
            oracle._count(design, status)
            self._paid_for.add(projects)
        else:
            charging.charge_relaxation(oracle)
        return status

    def _range(self) -> tuple[float, float]:
        """The least that the true total can be, and the total found."""
        progress = self._warm.solver.progress
        total, beckmann = float(progress["total"]), float(progress["beckmann"])
        error = total_error(total, beckmann, float(progress["gap"]), self._power)
        return max(0.0, total - error) * self._hours, total * self._hours
