"""Arcs: the steps that a route is made of, which are the links and then a stop at each station.

A project does one thing to its arcs: it changes the charge that they take. An arc that takes infinite charge
does not exist. So electric roads, new links and stations are one mechanism for the solver and the designers.
"""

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
    unbuilt_drain: Floats  # net kWh taken from the battery without the project
    built_drain: Floats  # and with it; -inf fills the battery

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

    def drain(self, design: Bools) -> Floats:
        return np.where(self.built_by(design), self.built_drain, self.unbuilt_drain)


def arcs_of(
    links: Links,
    stations: Stations,
    *,
    projects: Sequence[list[int]],
    energy: Floats,
    recharge: Floats,
    new: Bools,
    built: Bools,
) -> Arcs:
    """``projects`` has the arcs of each project. The other keywords have one value for each link."""
    project = np.full(len(links.ids) + len(stations.ids), -1)
    for index, members in enumerate(projects):
        project[members] = index
    built_drain = np.append(np.where(new, energy, energy - recharge), -stations.energy)
    unbuilt_drain = np.append(np.where(new, np.inf, energy), np.full(len(stations.ids), np.inf))
    unbuilt_drain = np.where(np.append(built, stations.built), built_drain, unbuilt_drain)
    closed = np.append(links.closed, np.zeros(len(stations.ids), np.bool_))
    closed |= (unbuilt_drain == np.inf) & (project < 0)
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
        unbuilt_drain=np.where(closed, np.inf, unbuilt_drain),
        built_drain=np.where(closed, np.inf, built_drain),
    )
