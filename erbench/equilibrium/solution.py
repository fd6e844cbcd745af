"""What the solver is asked for, and what it returns."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.summary import as_line

Status = Literal["feasible", "infeasible", "undecided"]

DEFAULT_GAP = 1e-8
DEFAULT_WORK_LIMIT = 100_000_000
NO_WORK_LIMIT = 2**62


class Routes(NamedTuple):
    """Routes in flat arrays: route r follows ``links[start[r]:start[r + 1]]``.

    These are indices into the instance's arcs: a link's own index, or the number of links plus a station's.
    Per route there are also `pair` (an index into the instance's pairs), `flow`, and `electric`, which is
    False for the fallback and for the share of trips with no range limit.
    """

    pair: Ints  # index into the instance's pairs
    electric: Bools  # False for conventional vehicles: the share with no range limit, and the fallback
    flow: Floats
    start: Ints
    links: Ints

    def links_of(self, route: int) -> Ints:
        """The links and stops of one route, in order."""
        return self.links[self.start[route] : self.start[route + 1]]


class FastestRoutes(NamedTuple):
    """Where a pair's fallback is at least as fast as any usable route, it stands here with its penalty.

    - `time`: per pair; inf where no route is usable, and NaN if the search was undecided.
    - `routes`: one for each pair with a finite time, in the order of the pairs.
    """

    time: Floats
    routes: Routes


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium:
    """Totals are in vehicle-hours. Unless the status is feasible, there are no totals, flows or routes.

    - `status`, `total_travel_time`, `penalty`, `beckmann`, `gap`, `unserved_demand`: as in an `Assessment`.
    - `flows`, `times`: per link. `stops`, `stop_times`: per station. What is not there has an infinite time.
    - `routes`: the `Routes` that carry flow. `on_fallback` says of each whether it is the fallback.
    - `stranded`: per pair, whether it is proved to have no usable route.
    """

    status: Status
    unserved_demand: float  # zero unless infeasible
    stranded: Bools  # per pair: proved to have no usable route
    total_travel_time: float | None = None
    beckmann: float | None = None
    gap: float | None = None
    flows: Floats | None = None
    times: Floats | None = None  # in the instance's time unit; inf on links that are closed or not built
    routes: Routes | None = None
    penalty: float | None = None  # the part of the total that is fallback penalties
    on_fallback: Bools | None = None  # per route
    stops: Floats | None = None  # per station
    stop_times: Floats | None = None  # per station; inf where it is not built

    def __repr__(self) -> str:
        figures = {"total_travel_time": self.total_travel_time, "unserved_demand": self.unserved_demand}
        return as_line(self, status=self.status, **figures)

    @property
    def fallback_trips(self) -> Floats:
        """Per pair, the trips that take the fallback. All are zero unless the status is feasible."""
        if self.routes is None or self.on_fallback is None:
            return np.zeros(len(self.stranded))
        trips = self.routes.flow * self.on_fallback
        return np.bincount(self.routes.pair, trips, len(self.stranded)).astype(np.float64)

    @property
    def arc_times(self) -> Floats | None:
        """The times of the links, and then of the stations."""
        if self.times is None or self.stop_times is None:
            return self.times
        return np.append(self.times, self.stop_times)
