"""A design as a planner sees it: what it builds, and whose trips it makes electric."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from erbench.arrays import Floats
from erbench.instance.model import Instance
from erbench.results.packing import PackedRoutes


class Work(NamedTuple):
    """One link or station that a design builds."""

    name: str
    kind: str  # "electrified", "new link" or "station"
    place: str
    length: float  # in the instance's distance unit
    cost: float
    energy: float  # kWh delivered


class FallbackPair(NamedTuple):
    origin: str
    destination: str
    trips: float


class Traffic(NamedTuple):
    """Shares are of all trips, or of all vehicle-distance."""

    electric_trips: float
    electric_distance: float
    fallback_trips: float
    fallback_pairs: list[FallbackPair]  # with all their classes; those with most such trips first


def works(instance: Instance, built: Collection[str], energy: Floats) -> list[Work]:
    """`energy` is of each link, and then of each station."""
    names, nodes, links, stations = set(built), instance.nodes.ids, instance.links, instance.stations
    roads = [
        Work(
            name,
            "new link" if instance.new_links[index] else "electrified",
            f"{nodes[links.tail[index]]} to {nodes[links.head[index]]}",
            float(links.length[index]),
            float(instance.link_cost[index]),
            float(energy[index]),
        )
        for index, name in enumerate(links.ids)
        if name in names
    ]
    at_stations = energy[len(links.ids) :]
    return roads + [
        Work(
            name,
            "station",
            nodes[stations.node[index]],
            0.0,
            float(stations.cost[index]),
            float(at_stations[index]),
        )
        for index, name in enumerate(stations.ids)
        if name in names
    ]


def traffic(instance: Instance, packed: PackedRoutes) -> Traffic:
    routes, on_fallback = packed.unpack(), packed.on_fallback()
    lengths = np.append(instance.links.length, np.zeros(len(instance.stations.ids)))
    driven = routes.flow * np.diff(np.append(0.0, np.cumsum(lengths[routes.links]))[routes.start])
    nodes, pairs, trips = instance.nodes.ids, instance.pairs, routes.flow.sum() or 1.0
    left = np.bincount(pairs.first_rows()[routes.pair], routes.flow * on_fallback, len(pairs.demand))
    order = np.argsort(-left, kind="stable")[: np.count_nonzero(left)]
    return Traffic(
        float(routes.flow[routes.electric].sum() / trips),
        float(driven[routes.electric].sum() / (driven.sum() or 1.0)),
        float(left.sum() / trips),
        [FallbackPair(nodes[pairs.origin[p]], nodes[pairs.destination[p]], float(left[p])) for p in order],
    )
