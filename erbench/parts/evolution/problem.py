"""The oracle as a pymoo problem, so that any pymoo algorithm can compete."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.problem import Problem

from erbench.errors import InputError
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle

# Stands for the total of a design that has none. It is finite because pymoo subtracts and averages totals.
NO_TOTAL = 1e18


def as_pymoo_problem(oracle: Oracle, *, objectives: int = 1) -> Problem:
    """Minimise total travel time, and with ``objectives=2`` the cost as well.

    There is one variable from 0 to 1 for each project, which is built from 0.5 up, so real-valued algorithms
    work too. The two constraints are the share by which the budget is exceeded and the share of the demand
    that is unserved. The oracle ends the algorithm at the run's limits.
    """
    if objectives not in (1, 2):
        raise InputError(
            f"objectives must be 1 (travel time) or 2 (travel time and cost), not {objectives!r}."
        )
    return DesignProblem(oracle, objectives)


class DesignProblem(Problem):
    def __init__(self, oracle: Oracle, objectives: int) -> None:
        super().__init__(n_var=oracle.problem.size, n_obj=objectives, n_ieq_constr=2, xl=0, xu=1, vtype=bool)
        self.oracle = oracle
        self._demand = float(oracle.problem.instance.pairs.demand.sum())

    def __deepcopy__(self, memo: dict[int, Any]) -> "DesignProblem":
        # pymoo copies algorithms freely, and a copy of the oracle would escape the run's limits.
        return self

    def unserved(self, evaluation: Evaluation) -> float:
        """0 if feasible, the unserved share if infeasible, and worse than any share if undecided."""
        if evaluation.status == "infeasible":
            return evaluation.unserved_demand / self._demand
        return 0.0 if evaluation.status == "feasible" else 2.0

    def _evaluate(self, x: NDArray[Any], out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        budget = self.oracle.problem.budget
        rows = []
        for design in np.asarray(x, dtype=np.float64) >= 0.5:
            found = self.oracle.evaluate(design)
            unserved = self.unserved(found)
            total = found.total_travel_time if found.feasible else NO_TOTAL * (1 + unserved)
            excess = 0.0 if found.within_budget else (found.cost - budget) / (budget or found.cost)
            rows.append((total, found.cost, excess, unserved))
        table = np.array(rows).reshape(-1, 4)
        out["F"] = table[:, : self.n_obj]
        out["G"] = table[:, 2:]
