"""Close calls: designs whose total is too near the best for the oracle's gap to tell which is lower."""

import math
from collections.abc import Mapping

from erbench.arrays import Bools
from erbench.equilibrium.error_bound import total_error
from erbench.equilibrium.solver import Checkpoint, Solver
from erbench.oracle.bit_sets import as_bits, as_design
from erbench.oracle.evaluation import TIE
from erbench.oracle.problem import Problem
from erbench.oracle.trace import Trace

NEGLIGIBLE = TIE / 10  # a relative error that is not worth a tighter solve


def sharpen(solver: Solver, gap: float, checkpoint: Checkpoint | None) -> None:
    """After a feasible run: solve on, unless the error in the total is negligible at this gap."""
    if solver.error(gap) > NEGLIGIBLE * solver.total:
        solver.tighten(checkpoint)


class CloseCalls:
    """Settles them during a proof, and keeps a bound that allows for the error which remains."""

    def __init__(self, problem: Problem, trace: Trace) -> None:
        # No affordable design that was solved, or that `extend` reached from one, has a lower true total.
        self.least_true_total = math.inf
        self._problem = problem
        self._trace = trace

    def among(self, totals: Mapping[int, float], gap: float) -> list[Bools]:
        """The close calls, best first, among designs that were solved to this gap before the proof began."""
        problem = self._problem
        best = self._trace.best
        if best is not None:  # it may have come from another oracle
            totals = {**totals, as_bits(best.design): best.total_travel_time}
        # The error grows with the part of a total that is congestion. Those flows were not kept, so this
        # takes the worst case, in which all of it is.
        relative_error = total_error(1.0, 0.0, gap, problem.instance.arcs.highest_power)
        highest_tie = self._trace.lowest_total * (1 + relative_error) * (1 + TIE)
        near = []
        for key, total in totals.items():
            is_feasible = total >= 0
            if is_feasible and total * (1 - relative_error) <= highest_tie:
                near.append((total, key))
        designs = (as_design(key, problem.size) for _, key in sorted(near))
        return [design for design in designs if problem.affordable(design)]

    def settle(self, solver: Solver, design: Bools, checkpoint: Checkpoint | None = None) -> None:
        """After a feasible run: solve on if the design is a close call.

        Errors are taken at the target gap, not the one reached, since ``extend`` accepts gains up to that.
        """
        least = solver.total - solver.error(solver.target_gap)
        if least > self._trace.lowest_total * (1 + TIE) or not self._problem.affordable(design):
            return
        sharpen(solver, solver.target_gap, checkpoint)
        least = solver.total - solver.error(solver.target_gap)
        self.least_true_total = min(self.least_true_total, max(0.0, least))
