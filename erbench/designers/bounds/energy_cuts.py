"""Energy cuts: a trip gains only as far as the projects near its routes supply the energy that it lacks.

A cover counts any one project as enough. These cuts are stronger where a trip needs several short links.
docs/exact.md gives the argument.
"""

from collections.abc import Callable

import numpy as np

from erbench.arrays import Floats
from erbench.instance.distances import least_sums
from erbench.instance.model import Instance
from erbench.kernels.covers.layout import no_energy_cuts
from erbench.kernels.covers.pair_covers import EnergyCuts
from erbench.kernels.records import INDEX, Records

_MOST_ENTRIES = 2**25  # trips times projects, and origins or destinations times nodes
_AT_ONCE = 2**18  # trips times arcs between two checkpoints


def energy_cuts(
    instance: Instance, times: Floats, trips: Records, checkpoint: Callable[[], None]
) -> EnergyCuts:
    """With nothing built, no trip may have a route that is faster than its ceiling."""
    arcs, vehicle, nodes = instance.arcs, instance.vehicle, len(instance.nodes.ids)
    kept, size = ~arcs.closed, len(instance.projects)
    tail, head, drain, time = arcs.tail[kept], arcs.head[kept], arcs.unbuilt_drain[kept], times[kept]
    origins, origin = np.unique(trips["origin"], return_inverse=True)
    destinations, destination = np.unique(trips["destination"], return_inverse=True)
    roads_only = vehicle.routes == "simple" and np.isfinite(drain).all() and (drain >= 0).all()
    entries = max(len(trips) * size, (len(origins) + len(destinations)) * nodes)
    if not (instance.range_limited and roads_only and len(trips) and size and entries <= _MOST_ENTRIES):
        return no_energy_cuts(len(trips))
    time_from, energy_from = (least_sums(nodes, tail, head, w, origins) for w in (time, drain))
    time_to, energy_to = (least_sums(nodes, head, tail, w, destinations) for w in (time, drain))

    by_project = np.argsort(arcs.project[kept], kind="stable")[np.count_nonzero(arcs.project[kept] < 0) :]
    tail, head, drain, time = tail[by_project], head[by_project], drain[by_project], time[by_project]
    projects, first, project = np.unique(arcs.project[kept][by_project], True, True)
    # A simple route takes at most one of the links between two nodes.
    roads, road = np.unique([project, np.minimum(tail, head), np.maximum(tail, head)], False, True, axis=1)
    most = np.zeros(roads.shape[1])
    np.maximum.at(most, road.ravel(), drain - arcs.built_drain[kept][by_project])
    supply = np.bincount(roads[0], most)

    counts, columns, values = [np.zeros(1, np.int64)], [], []
    step = 1 + _AT_ONCE // (1 + len(tail))
    for begin in range(0, len(trips) if len(projects) else 0, step):
        checkpoint()
        some = slice(begin, begin + step)
        trip, start, end = trips[some, np.newaxis], origin[some], destination[some]
        via = np.minimum.reduceat(time_from[start][:, tail] + time + time_to[end][:, head], first, axis=1)
        used = np.minimum.reduceat(
            energy_from[start][:, tail] + drain + energy_to[end][:, head], first, axis=1
        )
        lacking = used - (instance.battery.initial_charge - trip["floor"])
        share = np.divide(supply, lacking, out=np.ones_like(lacking), where=lacking > supply)
        gain = trip["weight"] * np.maximum(trip["ceiling"] - np.maximum(via, trip["ideal"]), 0.0) * share
        rows, places = np.nonzero(gain)
        counts.append(np.count_nonzero(gain, axis=1))
        columns.append(projects[places].astype(INDEX))
        values.append(gain[rows, places])
    if not values:
        return no_energy_cuts(len(trips))
    return EnergyCuts(np.cumsum(np.concatenate(counts)), np.concatenate(columns), np.concatenate(values))
