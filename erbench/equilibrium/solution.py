"""What the solver is asked for, and what it returns."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints

Status = Literal["feasible", "infeasible", "undecided"]

DEFAULT_GAP = 1e-8
DEFAULT_WORK_LIMIT = 100_000_000


class Routes(NamedTuple):
    """Routes in flat arrays: route r follows ``links[start[r]:start[r + 1]]``.

    These are indices into the instance's arcs: a link's own index, or the number of links plus a station's.
    """

    pair: Ints  # index into the instance's pairs
    electric: Bools  # False for conventional vehicles: the share with no range limit, and the fallback
    flow: Floats
    start: Ints
    links: Ints

    def links_of(self, route: int) -> Ints:
        return self.links[self.start[route] : self.start[route + 1]]


class FastestRoutes(NamedTuple):
    """Where a pair's fallback is at least as fast as any usable route, it stands here with its penalty."""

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
    times: Floats | None = None  # in the instance's time unit; inf on links that are closed or not built
    routes: Routes | None = None
    penalty: float | None = None  # the part of the total that is fallback penalties
    on_fallback: Bools | None = None  # per route
    stops: Floats | None = None  # per station
    stop_times: Floats | None = None  # per station; inf where it is not built

    @property
    def arc_times(self) -> Floats | None:
        """The times of the links, and then of the stations."""
        if self.times is None or self.stop_times is None:
            return self.times
        return np.append(self.times, self.stop_times)
