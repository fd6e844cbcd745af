"""The oracle's verdict on one design."""

from typing import NamedTuple

from erbench.arrays import Bools
from erbench.equilibrium.solution import Status
from erbench.summary import Rows, as_html, as_line, as_text
from erbench.wording import amount

TIE = 1e-6  # totals that agree to this relative difference are equal
# "Optimal" promises a true total within this of the bound. It allows for three differences of a tie each:
# - between the bound and the lowest total found,
# - between that total and the cheapest design which ties with it,
# - between that design's computed total and its true one.
OPTIMALITY_TOLERANCE = 3 * TIE


def cheaper_than(cost: float) -> float:
    """The most that a design may cost if it is to win a tie. Nothing is cheaper than a free design."""
    return cost * (1 - 1e-12) if cost > 0 else -1.0


class Evaluation(NamedTuple):
    """The oracle's verdict on one design.

    - `design`: read-only, so copy it to change it.
    - `status`: "feasible", "infeasible", or "undecided" if the solver gave up, as at the work limit.
    - `total_travel_time`: in vehicle-hours; inf unless feasible.
    - `unserved_demand`: the trips that have no usable route.
    - `cost`, `within_budget`.
    """

    design: Bools
    status: Status
    total_travel_time: float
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
        mine = self.total_travel_time if self.feasible else self.unserved_demand
        theirs = other.total_travel_time if other.feasible else other.unserved_demand
        if abs(mine - theirs) > TIE * max(mine, theirs):
            return mine < theirs
        return self.cost < other.cost

    def __repr__(self) -> str:
        figure = "total_travel_time" if self.feasible else "unserved_demand"
        values = {figure: getattr(self, figure), "cost": self.cost, "within_budget": self.within_budget}
        return as_line(self, status=self.status, **values)

    def __str__(self) -> str:
        return as_text(self._summary())

    def _repr_html_(self) -> str:
        return as_html(self._summary())

    def _summary(self) -> Rows:
        total = "Total travel time", f"{self.total_travel_time:,.2f} vehicle-hours"
        return [
            ("Status", self.status),
            total if self.feasible else ("Unserved demand", f"{self.unserved_demand:,.1f} trips"),
            ("Projects built", f"{self.design.sum():,} of {len(self.design):,}"),
            ("Cost", f"{amount(self.cost)}, {'within' if self.within_budget else 'over'} the budget"),
        ]
