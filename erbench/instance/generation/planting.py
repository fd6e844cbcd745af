"""A design that serves every trip, and a choice of candidates that includes it."""

from collections import Counter
from random import Random
from typing import NamedTuple

import networkx as nx

from erbench.errors import InputError
from erbench.instance.generation.links import CHARGE_RATE
from erbench.instance.generation.trips import Link, Trip


class Battery(NamedTuple):
    capacity: float  # kWh
    initial_charge: float  # share


def plant_design(network: nx.DiGraph, trips: list[Trip], battery: Battery) -> set[Link]:
    """Links that make each trip's fastest route usable, and of which none can be spared for that."""
    sharing = Counter(link for trip in trips for link in trip.route)
    built: set[Link] = set()
    for trip in trips:
        while stretch := _stranding_stretch(network, trip.route, built, battery):
            built.add(max((link for link in reversed(stretch) if link not in built), key=sharing.__getitem__))
    for link in sorted(built, key=lambda link: (-network.edges[link]["cost"], link)):
        built.remove(link)
        if any(_stranding_stretch(network, t.route, built, battery) for t in trips if link in t.route):
            built.add(link)
    return built


def _stranding_stretch(
    network: nx.DiGraph, route: list[Link], built: set[Link], battery: Battery
) -> list[Link]:
    """The route up to the link on which the battery runs out; empty if it never does."""
    charge = battery.capacity * battery.initial_charge
    for position, link in enumerate(route):
        road = network.edges[link]
        supplied = CHARGE_RATE * road["length"] if link in built else 0.0
        charge = min(battery.capacity, charge - road["energy"] + supplied)
        if charge < 0:
            return route[: position + 1]
    return []


def choose_candidates(
    network: nx.DiGraph, trips: list[Trip], planted: set[Link], count: int | None, rng: Random
) -> set[Link]:
    """The planted links, and then by preference those that lie on a small detour for some trip."""
    if count is None:
        return set(network.edges)
    if not len(planted) <= count <= len(network.edges):
        raise InputError(
            f"--candidates must be between {len(planted):,} (enough to serve every trip) and "
            f"{len(network.edges):,} (every link) on this network, not {count}."
        )
    # Both directions of a road take the same time, so times from a node are also times to it.
    ends = {node for trip in trips for node in (trip.origin, trip.destination)}
    times = {
        end: nx.single_source_dijkstra_path_length(network, end, weight="free_flow_time") for end in ends
    }
    rank = {}
    for tail, head, time in network.edges(data="free_flow_time"):
        detour = min(
            (times[t.origin][tail] + time + times[t.destination][head]) / times[t.origin][t.destination]
            for t in trips
        )
        rank[tail, head] = 0.0 if (tail, head) in planted else detour + rng.uniform(0, 0.25)
    return set(sorted(rank, key=rank.__getitem__)[:count])
