"""What the solver is asked for, and what it returns."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from erbench.arrays import Bools, Floats, Ints

Status = Literal["feasible", "infeasible", "undecided"]

DEFAULT_GAP = 1e-8
DEFAULT_WORK_LIMIT = 100_000_000


class Routes(NamedTuple):
    """Routes in flat arrays: route r follows ``links[start[r]:start[r + 1]]``."""

    pair: Ints  # index into the instance's pairs
    electric: Bools  # False for the share of the demand that has no range limit
    flow: Floats
    start: Ints
    links: Ints

    def links_of(self, route: int) -> Ints:
        return self.links[self.start[route] : self.start[route + 1]]


class FastestRoutes(NamedTuple):
    time: Floats  # per pair; inf where no route is usable, NaN if the search was undecided
    routes: Routes  # one for each pair with a finite time, in the order of the pairs


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Totals are in vehicle-hours. Unless the status is feasible, there are no totals, flows or routes."""

    status: Status
    unserved_demand: float  # zero unless infeasible
    stranded: Bools  # per pair: proved to have no usable route
    total_travel_time: float | None = None
    beckmann: float | None = None
    gap: float | None = None
    flows: Floats | None = None
    times: Floats | None = None  # in the instance's time unit; inf on closed links
    routes: Routes | None = None
