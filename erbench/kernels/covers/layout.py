"""Laying an instance out for the kernels that find covers for each pair."""

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.instance.model import Instance
from erbench.kernels.covers import pair_search
from erbench.kernels.covers.pair_covers import SLOT, Covers, EnergyCuts, Point
from erbench.kernels.records import HEAP_ENTRY, INDEX, Records

_LABELS = 50_000
_NO_SHARE = 1e-6


def words_for(projects: int) -> int:
    return projects // 64 + 1


def new_pair_search(instance: Instance, times: Floats) -> pair_search.PairSearch:
    """``times`` are per arc."""
    source, size, vehicle = instance.arcs, len(instance.projects), instance.vehicle
    kept = np.flatnonzero(~source.closed)
    kept = kept[np.argsort(source.tail[kept], kind="stable")]
    arcs = np.zeros(len(kept), pair_search.ARC)
    arcs["tail"], arcs["head"], arcs["time"] = source.tail[kept], source.head[kept], times[kept]
    arcs["unbuilt"], arcs["built"] = source.unbuilt_drain[kept], source.built_drain[kept]
    arcs["project"] = np.where(source.project[kept] < 0, size, source.project[kept])
    arcs["stop"] = kept >= len(instance.links.ids)

    nodes = np.zeros(len(instance.nodes.ids), pair_search.NODE)
    nodes["through"] = instance.nodes.through
    for side, end in (("out", "tail"), ("in", "head")):
        count = np.bincount(arcs[end], minlength=len(nodes))
        nodes[f"{side}_start"], nodes[f"{side}_end"] = np.cumsum(count) - count, np.cumsum(count)

    state = np.zeros(1, pair_search.STATE)
    state["simple"] = vehicle.routes == "simple"
    members, labels = np.argsort(arcs["project"], kind="stable"), _LABELS + 4 * len(arcs)
    return pair_search.PairSearch(
        nodes=nodes,
        arcs=arcs,
        incoming=np.argsort(arcs["head"], kind="stable").astype(INDEX),
        members=members.astype(INDEX),
        member_start=np.searchsorted(arcs["project"][members], np.arange(size + 1)).astype(INDEX),
        design=np.zeros(size + 1, np.bool_),
        labels=np.zeros(labels, pair_search.LABEL),
        heap=np.zeros(labels + 1, HEAP_ENTRY),
        settled=np.zeros(labels, INDEX),
        tracked=np.zeros(pair_search.MOST_TRACKED, INDEX),
        state=state,
        battery=instance.battery,
    )


def new_covers(trips: Records, slots: int, projects: int) -> Covers:
    shape = len(trips), slots
    return Covers(
        np.array(trips, pair_search.TRIP),
        np.zeros(shape, SLOT),
        np.zeros((*shape, words_for(projects)), np.int64),
    )


def no_energy_cuts(trips: int) -> EnergyCuts:
    return EnergyCuts(np.zeros(trips + 1, np.int64), np.zeros(0, INDEX), np.zeros(0))


def new_point(shares: Floats, order: Ints, round: int) -> Point:
    """``order`` holds every project. Those without a share are moved to its end."""
    shares = np.where(shares < _NO_SHARE, 0.0, shares).astype(np.float64)
    whole, bits = shares > 1 - _NO_SHARE, np.zeros(64 * words_for(len(shares)), np.bool_)
    bits[: len(shares)] = shares > 0
    order = order[~whole[order]]
    order = order[np.argsort(shares[order] == 0, kind="stable")].astype(np.int64)
    return Point(shares, np.packbits(bits, bitorder="little").view(np.int64), whole, order, round)
