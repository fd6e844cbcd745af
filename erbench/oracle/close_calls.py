"""Close calls: designs whose total is too near the best for the oracle's gap to tell which is lower."""

import math
from collections.abc import Callable, Mapping

from erbench.arrays import Bools
from erbench.equilibrium.error_bound import total_error
from erbench.equilibrium.solver import Solver
from erbench.kernels.assignment.column_generation import MAX_ROUNDS
from erbench.oracle.bit_sets import as_bits, as_design
from erbench.oracle.evaluation import TIE
from erbench.oracle.problem import Problem
from erbench.oracle.trace import Trace

TIGHT_GAP = 1e-14
PATIENCE = 40  # rounds, after which a gap that has not fallen by a tenth is taken to have stalled
NEGLIGIBLE = TIE / 10  # a relative error that is not worth a tighter solve


class CloseCalls:
    """Settles them during a proof, and keeps a bound that allows for the error which remains."""

    def __init__(self, problem: Problem, trace: Trace) -> None:
        # No affordable design that was solved, or that `extend` reached from one, has a lower true total.
        self.floor = math.inf
        self._problem = problem
        self._trace = trace
        self._power = problem.instance.arcs.highest_power

    def among(self, totals: Mapping[int, float], gap: float) -> list[Bools]:
        """The close calls, best first, among designs that were solved to this gap before the proof began."""
        lowest, problem = self._trace.lowest_total, self._problem
        if (best := self._trace.best) is not None:  # it may have come from another oracle
            totals = {**totals, as_bits(best.design): best.total_travel_time}
        # The flows are gone, so all of a total is taken to be congestion.
        share = total_error(1.0, 0.0, gap, self._power)
        near = [
            (total, key)
            for key, total in totals.items()
            if total >= 0 and total * (1 - share) <= lowest * (1 + share) * (1 + TIE)
        ]
        return list(filter(problem.affordable, (as_design(key, problem.size) for _, key in sorted(near))))

    def settle(self, solver: Solver, design: Bools, checkpoint: Callable[[], None] | None = None) -> None:
        """After a feasible run: solve on if the design is a close call."""
        lowest = solver.in_hours("total") - self._error(solver)
        if lowest > self._trace.lowest_total * (1 + TIE) or not self._problem.affordable(design):
            return
        self.sharpen(solver, design, checkpoint)
        self.floor = min(self.floor, max(0.0, solver.in_hours("total") - self._error(solver)))

    def sharpen(self, solver: Solver, design: Bools, checkpoint: Callable[[], None] | None = None) -> None:
        """After a feasible run: solve on unless the error is negligible."""
        if self._error(solver) > NEGLIGIBLE * solver.in_hours("total"):
            tighten(solver, design, checkpoint)

    def _error(self, solver: Solver) -> float:
        """At the target gap rather than the one reached, since `extend` accepts gains up to the target."""
        gap = float(solver.progress["target_gap"])
        return total_error(solver.in_hours("total"), solver.in_hours("beckmann"), gap, self._power)


def tighten(solver: Solver, design: Bools, checkpoint: Callable[[], None] | None) -> None:
    """Go on to the tight gap, or as near as the solver gets. Its target gap is left at one that it meets."""
    progress = solver.progress
    target, rounds = float(progress["target_gap"]), int(progress["rounds"])
    progress["target_gap"] = TIGHT_GAP
    while (gap := float(progress["gap"])) > TIGHT_GAP:
        routes = solver.save()
        progress["rounds"], progress["work"] = MAX_ROUNDS - PATIENCE, 0
        if solver.run(checkpoint) != "feasible" and (
            progress["rounds"] < MAX_ROUNDS or progress["gap"] > 0.9 * gap
        ):
            # The route search gave up, or rounding has the last word: return to the flows before.
            progress["target_gap"] = max(target, 2 * gap)
            work_limit, progress["work_limit"] = int(progress["work_limit"]), 2**62  # they were priced before
            try:
                solver.start(design, routes)
                solver.run(checkpoint)
            finally:
                progress["work_limit"] = work_limit
            break
        rounds += 1
    progress["rounds"] = rounds
    # Room for `extend`, which counts the gains that are open already a second time.
    progress["target_gap"] = 2 * max(TIGHT_GAP, float(progress["gap"]))
