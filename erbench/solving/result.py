"""The result of one run, and how it is drawn from the run's oracle."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from erbench.designers.base import Designer
from erbench.designers.loading.registry import designer_name, is_built_in
from erbench.equilibrium.error_bound import total_error
from erbench.equilibrium.solution import Equilibrium
from erbench.instance.model import Instance
from erbench.oracle.evaluation import OPTIMALITY_TOLERANCE, TIE
from erbench.oracle.oracle import Oracle
from erbench.oracle.settings import Track
from erbench.oracle.trace import BoundStep, Improvement
from erbench.solving.equilibrium_frames import EquilibriumFrames
from erbench.summary import MOST_LISTED, Rows, Summarised, as_line, listed
from erbench.wording import amount

if TYPE_CHECKING:
    import pandas as pd

RunStatus = Literal["optimal", "feasible", "infeasible", "no_solution"]

MEANINGS = {
    "optimal": "optimal (proved)",
    "feasible": "feasible",
    "infeasible": "infeasible (proved: no affordable design serves everyone)",
    "no_solution": "no_solution (no affordable design that serves everyone was found)",
}
CLAIMS = {
    "optimal": "optimal (claimed by the designer, not proved)",
    "infeasible": "infeasible (claimed by the designer, not proved)",
}


class FrontPoint(NamedTuple):
    cost: float
    total_travel_time: float
    links: list[str]


@dataclass(frozen=True, repr=False)
class Result(EquilibriumFrames, Summarised):
    """What `solve` returns. Totals are in vehicle-hours.

    - `status`: "optimal" (proved), "feasible", "infeasible" (proved) or "no_solution" (none was found).
    - `total_travel_time`, `cost`, `links`, `equilibrium`: of the best design, solved again from cold. `links`
      holds the ids of its links and stations. Without a design it is empty, and the others are None.
    - `total_error`: the total at the design's true equilibrium is within this of `total_travel_time`.
    - `lower_bound`: on the optimum, or None.
    - `claimed`: the bound, and a status of optimal or infeasible, are only the word of a designer that is not
      built in.
    - `evaluations`, `relaxations`, `undecided`, `seconds`: the work of the search.
    - `start_evaluations`: how many of the evaluations made the heuristic start; None without one.
    - `stopped_by`: "designer", "seconds", "evaluations" or "repeats".
    - `front`: the `cost`, `total_travel_time` and `links` of each design that no other beats in both, also
      over the budget.
    - `designer`, `instance`, `track`: the designer's name, the instance, and the run's track.
    - `flows_frame()`, `stations_frame()`, `classes_frame()`, `routes_frame()`, `pairs_frame()`: of the best
      design, as in an `Assessment`.
    """

    designer: str
    status: RunStatus
    total_travel_time: float | None
    lower_bound: float | None
    cost: float | None
    links: list[str]
    evaluations: int
    seconds: float
    stopped_by: str
    relaxations: int
    undecided: int
    oracle_seconds: float
    checksum: int  # of the designs evaluated, in order
    trace: list[Improvement]
    bounds: list[BoundStep]
    front: list[FrontPoint]
    equilibrium: Equilibrium | None
    claimed: bool = False
    total_error: float | None = None
    instance: Instance | None = field(default=None, compare=False)
    start_evaluations: int | None = None
    track: Track = "open"

    def trace_frame(self) -> "pd.DataFrame":
        """One row per new best design: `evaluations`, `seconds`, `total_travel_time`, `cost`."""
        import pandas as pd

        return pd.DataFrame(self.trace, columns=list(Improvement._fields))

    def bounds_frame(self) -> "pd.DataFrame":
        """One row per rise of the lower bound: `evaluations`, `seconds`, `lower_bound`."""
        import pandas as pd

        return pd.DataFrame(self.bounds, columns=list(BoundStep._fields))

    def __repr__(self) -> str:
        names = "designer", "status", "total_travel_time", "evaluations", "seconds"
        claim = {"claimed": True} if self.claimed else {}
        return as_line(self, **{name: getattr(self, name) for name in names}, **claim)

    def summary_rows(self, most_links: int | None = MOST_LISTED) -> Rows:
        instance, status = self.instance, (MEANINGS | CLAIMS if self.claimed else MEANINGS)[self.status]
        rows = [("Instance", instance.name)] if instance else []
        rows.append(("Designer", self.designer))
        if self.track != "open":
            rows.append(("Track", self.track))
        rows.append(("Status", status))
        if self.total_travel_time is not None:
            rows.append(("Total travel time", f"{self.total_travel_time:,.2f} vehicle-hours"))
            if instance and instance.has_fallback and self.equilibrium is not None:
                rows.append(
                    ("Fallback penalty", f"{self.equilibrium.penalty:,.2f} vehicle-hours of that total")
                )
            budget = f" of a budget of {instance.budget_text}" if instance else ""
            built = "Links and stations" if instance and instance.stations.ids else "Links"
            rows += [("Cost", f"{amount(self.cost or 0)}{budget}"), (built, listed(self.links, most_links))]
        if self.lower_bound is not None:
            bound = "Claimed bound" if self.claimed else "Lower bound"
            rows.append((bound, f"{self.lower_bound:,.2f} vehicle-hours"))
        return [*rows, ("Evaluations", f"{self.evaluations:,}"), ("Seconds", f"{self.seconds:.3g}")]


def conclude(designer: Designer, oracle: Oracle, stopped_by: str) -> Result:
    name, seconds = designer_name(designer), oracle.seconds
    problem, trace, best = oracle.problem, oracle.trace, oracle.best
    bound, total, error, equilibrium = trace.lower_bound, None, None, None
    claimed = bound is not None and not is_built_in(designer)
    status: RunStatus = "infeasible" if bound == math.inf else "no_solution"
    if best is not None:
        equilibrium = oracle.final_equilibrium()
        total, beckmann, gap = equilibrium.total_travel_time, equilibrium.beckmann, equilibrium.gap
        assert total is not None
        assert beckmann is not None
        assert gap is not None
        error = total_error(total, beckmann, gap, problem.instance.arcs.highest_power)
        # A bound taken from the search's own total for this design is no contradiction.
        if bound is not None and bound > max(total + error, best.total_travel_time) * (1 + TIE):
            raise RuntimeError(
                f"{name} reported a lower bound of {bound}, but its own design reaches {total}."
            )
        # A claim is as exact as its designer made it. A proof must hold for the true equilibrium.
        holds = claimed or total + error <= (bound or 0.0) * (1 + OPTIMALITY_TOLERANCE)
        status = "optimal" if trace.proved and holds else "feasible"
        bound = None if bound is None else min(bound, total)
    return Result(
        designer=name,
        status=status,
        total_travel_time=total,
        lower_bound=None if bound == math.inf else bound,
        cost=None if best is None else best.cost,
        links=[] if best is None else problem.links(best.design),
        evaluations=oracle.evaluations,
        seconds=seconds,
        stopped_by=stopped_by,
        relaxations=oracle.relaxations,
        undecided=oracle.undecided,
        oracle_seconds=oracle.ledger.busy_seconds,
        checksum=oracle.checksum,
        trace=trace.improvements,
        bounds=trace.bounds,
        front=[FrontPoint(e.cost, e.total_travel_time, problem.links(e.design)) for e in trace.front],
        equilibrium=equilibrium,
        claimed=claimed,
        total_error=error,
        instance=problem.instance,
        start_evaluations=trace.start_evaluations,
        track=oracle.ledger.track,
    )
