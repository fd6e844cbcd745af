"""What an instance holds, and so what is stored of it. `model.Instance` adds all that follows from that."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from erbench.instance.credit import Credit
from erbench.instance.network import NO_STATIONS, Links, Nodes, Pairs, Stations
from erbench.instance.parameters import ClassSettings, Road, Specification, Vehicle


@dataclass(frozen=True, eq=False, repr=False)
class InstanceContent:
    name: str
    time_unit: str
    distance_unit: str
    nodes: Nodes
    links: Links
    pairs: Pairs
    vehicle: Vehicle
    road: Road
    stations: Stations = NO_STATIONS
    credit: Credit | None = None  # of a public data set; no part of the digest
    classes: Mapping[str, ClassSettings] = field(default_factory=dict)

    @classmethod
    def specified(
        cls, spec: Specification, nodes: Nodes, links: Links, pairs: Pairs, stations: Stations = NO_STATIONS
    ) -> Self:
        units = spec.network.time_unit, spec.rate_unit
        settings = spec.vehicle, spec.road, stations, spec.credit, spec.classes
        return cls(spec.name, *units, nodes, links, pairs, *settings)
