"""A Pyomo model solved by HiGHS, within a run's limits."""

from typing import Any

import pyomo.environ as pyo

from erbench.highs import NO_HEURISTICS, Program
from erbench.oracle.oracle import Oracle


class MilpSolver:
    """Holds a small Pyomo model open in HiGHS, to be solved again as its mutable parameters change.

    The model must be a minimisation with a bounded objective. HiGHS uses one thread and no primal
    heuristics, solves to a gap of zero, and stops at the run's time limit. `options` are HiGHS's own, and
    override these.
    """

    def __init__(self, oracle: Oracle, model: pyo.ConcreteModel, **options: Any) -> None:
        self._oracle = oracle
        self._program = Program(model, oracle.checkpoint, **(NO_HEURISTICS | options))

    def solve(self, variables: list[Any]) -> list[float] | None:
        """The values of these variables in an optimal solution, or None if the model is infeasible."""
        while True:
            self._oracle.checkpoint()
            seconds = self._oracle.seconds_left
            status = self._program.solve(seconds).status
            if status == "optimal":
                return self._program.values(variables)
            if status == "infeasible":
                return None
            # HiGHS's clock may run out a moment before ours. After any other stop, a retry would not end.
            if status == "failed" or self._oracle.seconds_left > 0.1:
                raise RuntimeError(f"HiGHS could not solve the model: it {status}.")
