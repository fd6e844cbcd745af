"""Laying an instance out for the kernels that find covers for each pair."""

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.instance.model import Instance
from erbench.kernels.covers import pair_search
from erbench.kernels.covers.pair_covers import SLOT, STAIR, Covers, EnergyCuts, Point
from erbench.kernels.records import HEAP_ENTRY, INDEX, Records, supplies_of, vehicles_of

_LEAST_LABELS = 50_000  # a search has room for so many, and for some more for each arc
_LABELS_PER_ARC = 4
_SHARE_TOLERANCE = 1e-6  # a share this near to 0 or 1 counts as that


def words_per_slot(projects: int) -> int:
    """The memory that one cover takes, in words of 64 bits."""
    return _words_for(projects) + SLOT.itemsize // 8


def new_pair_search(instance: Instance, times: Floats) -> pair_search.PairSearch:
    """A search with nothing built, at these times of the instance's arcs."""
    projects = len(instance.projects)
    arcs_by_class = _open_arcs(instance, times)
    arcs = arcs_by_class[0]
    by_project = np.argsort(arcs["project"], kind="stable")
    labels = _LEAST_LABELS + _LABELS_PER_ARC * len(arcs)
    return pair_search.PairSearch(
        nodes=_nodes(instance, arcs),
        arcs=arcs_by_class,
        incoming=np.argsort(arcs["head"], kind="stable").astype(INDEX),
        members=by_project.astype(INDEX),
        member_start=np.searchsorted(arcs["project"][by_project], np.arange(projects + 1)).astype(INDEX),
        design=np.zeros(projects + 1, np.bool_),
        labels=np.zeros(labels, pair_search.LABEL),
        heap=np.zeros(labels + 1, HEAP_ENTRY),
        settled=np.zeros(labels, INDEX),
        tracked=np.zeros(pair_search.MOST_TRACKED, INDEX),
        state=np.zeros(1, pair_search.STATE),
        vehicles=vehicles_of(instance),
    )


def new_covers(trips: Records, slots: int, projects: int) -> Covers:
    """Room for so many covers of each trip, among so many projects."""
    return Covers(
        trips=np.array(trips, pair_search.TRIP),
        slots=np.zeros((len(trips), slots), SLOT),
        projects=np.zeros((len(trips), slots, _words_for(projects)), np.int64),
        staircase=np.zeros(slots, STAIR),
    )


def no_energy_cuts(trips: int) -> EnergyCuts:
    return EnergyCuts(start=np.zeros(trips + 1, np.int64), project=np.zeros(0, INDEX), gain=np.zeros(0))


def new_point(shares: Floats, order: Ints, round: int) -> Point:
    """The fractional design with these shares. A search for covers adds its projects in this ``order``.

    The whole projects are taken out of the order, and those without a share are moved to its end.
    """
    shares = np.where(shares < _SHARE_TOLERANCE, 0.0, shares).astype(np.float64)
    whole = shares > 1 - _SHARE_TOLERANCE
    has_share = np.zeros(64 * _words_for(len(shares)), np.bool_)
    has_share[: len(shares)] = shares > 0
    support = np.packbits(has_share, bitorder="little").view(np.int64)
    order = order[~whole[order]]
    order = order[np.argsort(shares[order] == 0, kind="stable")].astype(np.int64)
    return Point(shares, support, whole, order, round)


def _words_for(projects: int) -> int:
    return projects // 64 + 1


def _open_arcs(instance: Instance, times: Floats) -> Records:
    source = instance.arcs
    kept = np.flatnonzero(~source.closed)
    kept = kept[np.argsort(source.tail[kept], kind="stable")]
    arcs = np.zeros((len(instance.fleet), len(kept)), pair_search.ARC)
    arcs["tail"] = source.tail[kept]
    arcs["head"] = source.head[kept]
    arcs["time"] = times[kept]
    supplies = supplies_of(instance)[:, kept]
    arcs["unbuilt"] = supplies["unbuilt"]
    arcs["built"] = supplies["built"]
    arcs["project"] = np.where(source.project[kept] < 0, len(instance.projects), source.project[kept])
    arcs["stop"] = kept >= len(instance.links.ids)
    return arcs


def _nodes(instance: Instance, arcs: Records) -> Records:
    nodes = np.zeros(len(instance.nodes.ids), pair_search.NODE)
    nodes["through"] = instance.nodes.through
    leaving = np.bincount(arcs["tail"], minlength=len(nodes))
    nodes["out_end"] = np.cumsum(leaving)
    nodes["out_start"] = nodes["out_end"] - leaving
    entering = np.bincount(arcs["head"], minlength=len(nodes))
    nodes["in_end"] = np.cumsum(entering)
    nodes["in_start"] = nodes["in_end"] - entering
    return nodes
