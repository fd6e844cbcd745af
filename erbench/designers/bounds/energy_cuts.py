"""Energy cuts: a trip gains only as far as the projects near its routes supply the energy that it lacks.

A cover counts any one project as enough. These cuts are stronger where a trip needs several short links.

Let P be the trip's delay at its ceiling (see `pair_cuts.py`), which no route beats with nothing built. For a
project j, let d[j] be the least delay of any route over it, E[j] the least energy that such a route lacks,
and s[j] the most that j can supply to one route. Then every design x has

    delay >= P - sum(max(0, P - d[j]) * min(1, s[j] / E[j]) * x[j])

where the minimum is 1 if E[j] is not positive. To see this, take a usable route with a delay below P. It
needs built projects, and they must supply all that it lacks. So their minima add up to at least 1, and none
of their d[j] is above the route's delay.

The argument needs simple routes, no stations, no new links, and no link that gains charge before anything is
built.
"""

from collections.abc import Callable

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.instance.arcs import Arcs
from erbench.instance.distances import least_sums
from erbench.instance.fleet import VehicleClass
from erbench.instance.model import Instance
from erbench.kernels.covers.layout import no_energy_cuts
from erbench.kernels.covers.pair_covers import EnergyCuts
from erbench.kernels.records import INDEX, Records

_MOST_ENTRIES = 2**25  # trips times projects, and origins or destinations times nodes
_BATCH_ENTRIES = 2**18  # trips times arcs between two checkpoints


def energy_cuts(
    instance: Instance, times: Floats, trips: Records, checkpoint: Callable[[], None]
) -> EnergyCuts:
    """For each trip, the most vehicle-hours that each project can save it, at these times of the arcs.

    With nothing built, no trip may have a route that is faster than its ceiling. Where the argument does not
    hold, or the cuts would take too much memory, no trip gets one.
    """
    arcs = instance.arcs
    candidates = np.flatnonzero(~arcs.closed & (arcs.project >= 0))
    if not (len(trips) and len(candidates) and _argument_holds(instance) and _fit_in_memory(instance, trips)):
        return no_energy_cuts(len(trips))
    candidates = candidates[np.argsort(arcs.project[candidates], kind="stable")]
    projects, first_arcs = np.unique(arcs.project[candidates], return_index=True)
    supplies = np.array([_most_supplied(arcs, one, candidates) for one in instance.fleet])
    initial_charges = np.array([one.battery.initial_charge for one in instance.fleet])
    time_via = _LeastSumsVia(instance, [times] * len(instance.fleet), trips, candidates, first_arcs)
    drains = [one.unbuilt_drain for one in instance.fleet]
    energy_via = _LeastSumsVia(instance, drains, trips, candidates, first_arcs)

    counts = [np.zeros(1, np.int64)]
    helpful_projects = []
    gains = []
    batch_size = 1 + _BATCH_ENTRIES // (1 + len(candidates))
    for begin in range(0, len(trips), batch_size):
        checkpoint()
        batch = slice(begin, begin + batch_size)
        # Each array here has a row for each trip and a column for each project.
        trip = trips[batch, np.newaxis]
        lacking = energy_via.of(batch) - (initial_charges[trip["vehicle"]] - trip["floor"])
        supply = supplies[trips["vehicle"][batch]]
        share_supplied = np.divide(supply, lacking, out=np.ones_like(lacking), where=lacking > supply)
        fastest = np.maximum(time_via.of(batch), trip["ideal"])
        gain = trip["weight"] * np.maximum(trip["ceiling"] - fastest, 0.0) * share_supplied
        rows, columns = np.nonzero(gain)
        counts.append(np.count_nonzero(gain, axis=1))
        helpful_projects.append(projects[columns].astype(INDEX))
        gains.append(gain[rows, columns])
    return EnergyCuts(
        start=np.cumsum(np.concatenate(counts)),
        project=np.concatenate(helpful_projects),
        gain=np.concatenate(gains),
    )


def _argument_holds(instance: Instance) -> bool:
    """Routes are simple, and with nothing built every arc exists and none gains charge."""
    drains = np.array([one.unbuilt_drain[~instance.arcs.closed] for one in instance.fleet])
    only_drains = bool(np.isfinite(drains).all() and (drains >= 0).all())
    simple = all(one.vehicle.routes == "simple" for one in instance.fleet)
    return instance.range_limited and simple and only_drains


def _fit_in_memory(instance: Instance, trips: Records) -> bool:
    ends = len(np.unique(trips["origin"])) + len(np.unique(trips["destination"]))
    searches = ends * len(instance.fleet)
    return max(len(trips) * len(instance.projects), searches * len(instance.nodes.ids)) <= _MOST_ENTRIES


def _most_supplied(arcs: Arcs, vehicle: VehicleClass, candidates: Ints) -> Floats:
    """For each project of these arcs, the most energy that it gives one simple route.

    Such a route takes at most one of the links between two nodes, which together are a road.
    """
    tail = arcs.tail[candidates]
    head = arcs.head[candidates]
    _, project = np.unique(arcs.project[candidates], return_inverse=True)
    keys = [project, np.minimum(tail, head), np.maximum(tail, head)]
    roads, road_of_arc = np.unique(keys, return_inverse=True, axis=1)
    by_arc = vehicle.unbuilt_drain[candidates] - vehicle.built_drain[candidates]
    by_road = np.zeros(roads.shape[1])
    np.maximum.at(by_road, road_of_arc.ravel(), by_arc)
    return np.bincount(roads[0], by_road).astype(np.float64)


class _LeastSumsVia:
    """The least sum of the arcs' weights along any walk of a trip that takes an arc of a given project.

    Each vehicle class has its own ``weights``.
    ``candidates`` are the projects' arcs, by project, and ``first_arcs`` says where each project's begin.
    """

    def __init__(
        self, instance: Instance, weights: list[Floats], trips: Records, candidates: Ints, first_arcs: Ints
    ) -> None:
        arcs = instance.arcs
        nodes = len(instance.nodes.ids)
        is_open = ~arcs.closed
        tail = arcs.tail[is_open]
        head = arcs.head[is_open]
        origins, self._origin_row = np.unique(trips["origin"], return_inverse=True)
        destinations, self._destination_row = np.unique(trips["destination"], return_inverse=True)
        self._from_origins = np.array(
            [least_sums(nodes, tail, head, own[is_open], origins) for own in weights]
        )
        self._to_destinations = np.array(
            [least_sums(nodes, head, tail, own[is_open], destinations) for own in weights]
        )
        self._vehicle = trips["vehicle"]
        self._tail = arcs.tail[candidates]
        self._head = arcs.head[candidates]
        self._weights = np.array(weights)[:, candidates]
        self._first_arcs = first_arcs

    def of(self, trips: slice) -> Floats:
        """A row for each of these trips, and a column for each project."""
        vehicle = self._vehicle[trips]
        before = self._from_origins[vehicle, self._origin_row[trips]][:, self._tail]
        after = self._to_destinations[vehicle, self._destination_row[trips]][:, self._head]
        return np.minimum.reduceat(before + self._weights[vehicle] + after, self._first_arcs, axis=1)
