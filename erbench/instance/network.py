"""Nodes, links, origin-destination pairs and stations, as columns."""

from dataclasses import dataclass

import numpy as np

from erbench.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Nodes:
    ids: tuple[str, ...]
    x: Floats  # NaN where unknown
    y: Floats
    through: Bools  # False for a centroid
    crs: str | None = None  # the coordinate system of x and y, such as "EPSG:3006"; no part of the digest
    names: tuple[str, ...] | None = None  # of the places, for maps; no part of the digest


@dataclass(frozen=True, eq=False)
class Links:
    ids: tuple[str, ...]
    tail: Ints  # index into the nodes
    head: Ints
    free_flow_time: Floats  # in the instance's time unit
    capacity: Floats
    length: Floats  # in the instance's distance unit
    b: Floats
    power: Floats
    grade: Floats
    width: Floats  # width, consumption and cost are NaN where the link has no value of its own
    consumption: Floats
    cost: Floats
    candidate: Bools  # False where the file rules the link out
    project: tuple[str, ...]  # empty where the link is built alone
    new: Bools | None = None  # exists only once built; None if no link is new
    built: Bools | None = None  # electrified already; None if no link is

    @property
    def closed(self) -> Bools:
        """Links that no route may use."""
        return np.isinf(self.free_flow_time) | (self.capacity == 0)


@dataclass(frozen=True, eq=False)
class Pairs:
    """Origin-destination pairs, between distinct nodes and with positive demand.

    Without vehicle classes each pair stands once. With them it has a row for each class that travels it.
    """

    origin: Ints
    destination: Ints
    demand: Floats  # already scaled
    reserve: Floats  # NaN where the vehicle's reserve applies
    intrazonal: float = 0.0  # demand left out because it never enters the network
    fallback_penalty: Floats | None = None  # time units per trip; NaN or None where the vehicle's applies
    vehicle_class: Ints | None = None  # index into the instance's classes; None if it has none

    def first_rows(self, *, of_own_class: bool = False) -> Ints:
        """For each row, the first that has the same origin and destination, and perhaps the same class."""
        if self.vehicle_class is None:
            return np.arange(len(self.origin))
        keys = self.origin * (self.destination.max(initial=0) + 1) + self.destination
        if of_own_class:
            keys = keys * (self.vehicle_class.max(initial=0) + 1) + self.vehicle_class
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        return first[group]

    def count(self, rows: Bools | None = None) -> int:
        """The pairs among these rows, or all. Each counts once, however many classes travel it."""
        first = self.first_rows()
        return int(np.count_nonzero(np.bincount(first if rows is None else first[rows])))


@dataclass(frozen=True, eq=False)
class Stations:
    ids: tuple[str, ...]  # distinct from the links' ids
    node: Ints
    stop_time: Floats  # with no queue, in the instance's time unit
    energy: Floats  # kWh that a stop adds; inf fills the battery
    capacity: Floats  # inf where there is never a queue
    b: Floats
    power: Floats
    cost: Floats  # 0 where the station is built
    built: Bools
    project: tuple[str, ...]  # empty where the station is built alone


_NONE = np.zeros(0)
NO_STATIONS = Stations(
    (), _NONE.astype(np.int64), _NONE, _NONE, _NONE, _NONE, _NONE, _NONE, _NONE.astype(np.bool_), ()
)
