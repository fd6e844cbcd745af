"""The oracle's verdict on one design."""

from typing import NamedTuple

from erbench.arrays import Bools
from erbench.equilibrium.solution import Status

TIE = 1e-6  # totals that agree to this relative difference are equal
# What "optimal" promises of true totals. It is a tie between the bound and the lowest total, one between
# that and the cheapest design that ties with it, and one for the error in that design's total.
OPTIMALITY_TOLERANCE = 3 * TIE


class Evaluation(NamedTuple):
    design: Bools  # read-only
    status: Status
    total_travel_time: float  # vehicle-hours; inf unless feasible
    unserved_demand: float
    cost: float
    within_budget: bool

    @property
    def feasible(self) -> bool:
        """Everyone has a usable route. The design may still be over budget."""
        return self.status == "feasible"

    def beats(self, other: "Evaluation") -> bool:
        """Affordable first, then feasible, then less unserved demand or less travel time, then cheaper."""
        if self.within_budget != other.within_budget:
            return self.within_budget
        if self.feasible != other.feasible:
            return self.feasible
        if self.status != other.status:
            return other.status == "undecided"
        if self.feasible:
            mine, theirs = self.total_travel_time, other.total_travel_time
        else:
            mine, theirs = self.unserved_demand, other.unserved_demand
        if abs(mine - theirs) > TIE * max(mine, theirs):
            return mine < theirs
        return self.cost < other.cost
