"""Arcs: the steps that a route is made of, which are the links and then a stop at each station."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.network import Links, Stations


@dataclass(frozen=True, eq=False)
class Arcs:
    ids: tuple[str, ...]
    tail: Ints  # a stop begins and ends at its station's node
    head: Ints
    free_flow_time: Floats
    capacity: Floats
    b: Floats
    power: Floats
    closed: Bools  # no design makes it exist
    project: Ints  # index into the instance's projects; -1 where there is nothing to decide
    optional: Bools  # exists only once its project is built

    @cached_property
    def congestible(self) -> bool:
        """Whether any time depends on the flow."""
        return self.highest_power > 0

    @cached_property
    def highest_power(self) -> float:
        """Among the arcs whose time depends on the flow; 0 if there are none."""
        rising = (self.free_flow_time > 0) & (self.b > 0) & np.isfinite(self.capacity) & ~self.closed
        return float(self.power[rising].max(initial=0.0))

    def built_by(self, design: Bools) -> Bools:
        return np.append(design, False)[self.project]

    def empty_where_absent(self, times: Floats) -> Floats:
        """An equilibrium gives an infinite time to a new link or station that its design does not build.

        Another design may build it, and it then counts as empty.
        """
        was_absent = (times == np.inf) & (self.optional | self.closed)
        return np.where(was_absent, self.free_flow_time, times)

    def absent_under(self, design: Bools) -> Bools:
        return self.closed | (self.optional & ~self.built_by(design))


def arcs_of(links: Links, stations: Stations, projects: Sequence[list[int]], new: Bools) -> Arcs:
    """``projects`` has the arcs of each project, and ``new`` says which links do not exist yet."""
    project = np.full(len(links.ids) + len(stations.ids), -1)
    for index, members in enumerate(projects):
        project[members] = index
    missing = np.append(new, ~stations.built)
    closed = np.append(links.closed, np.zeros(len(stations.ids), np.bool_))
    closed |= missing & (project < 0)
    return Arcs(
        ids=links.ids + stations.ids,
        tail=np.append(links.tail, stations.node),
        head=np.append(links.head, stations.node),
        free_flow_time=np.append(links.free_flow_time, stations.stop_time),
        capacity=np.append(links.capacity, stations.capacity),
        b=np.append(links.b, stations.b),
        power=np.append(links.power, stations.power),
        closed=closed,
        project=project,
        optional=missing & ~closed,
    )
