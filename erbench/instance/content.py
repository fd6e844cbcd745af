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
        return cls(
            name=spec.name,
            time_unit=spec.network.time_unit,
            distance_unit=spec.rate_unit,
            nodes=nodes,
            links=links,
            pairs=pairs,
            vehicle=spec.vehicle,
            road=spec.road,
            stations=stations,
            credit=spec.credit,
            classes=spec.classes,
        )
