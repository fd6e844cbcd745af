"""A battery that makes range bind, a design that serves every trip, and candidates that include it."""

import math
from collections import Counter
from random import Random
from statistics import median
from typing import NamedTuple

import networkx as nx

from erbench.errors import InputError
from erbench.instance.generation.trips import Link, Trip

# Vehicles set out with this share of the least energy that the median trip needs.
REACH = 0.7


class Battery(NamedTuple):
    capacity: float  # kWh
    initial_charge: float  # share


def size_battery(network: nx.DiGraph, trips: list[Trip]) -> Battery:
    """Too little charge for some trips with nothing built, and enough for all with everything built."""
    needed = max(_deepest_fall(network, trip.route) for trip in trips)
    charge = max(REACH * median(trip.least_energy for trip in trips), needed + 0.5)
    capacity = max(40.0, 10.0 * math.ceil(charge / 8))
    battery = Battery(capacity, math.ceil(100 * charge / capacity) / 100)
    if all(trip.least_energy < capacity * battery.initial_charge + 1e-6 for trip in trips):
        raise InputError("These trips are too short for range to bind. Try another --seed, or more --pairs.")
    return battery


def _deepest_fall(network: nx.DiGraph, route: list[Link]) -> float:
    """How far the charge falls below an earlier level when the whole route is electrified."""
    fall = deepest = 0.0
    for link in route:
        fall = max(0.0, fall + network.edges[link]["energy"] - network.edges[link]["recharge"])
        deepest = max(deepest, fall)
    return deepest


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
        supplied = road["recharge"] if link in built else 0.0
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
    detour = dict.fromkeys(network.edges, math.inf)
    for trip in trips:
        # Both directions of a road take the same time, so times from a node are also times to it.
        before, after = (
            nx.single_source_dijkstra_path_length(network, end, weight="free_flow_time") for end in trip[:2]
        )
        for tail, head, time in network.edges(data="free_flow_time"):
            ratio = (before[tail] + time + after[head]) / before[trip.destination]
            detour[tail, head] = min(detour[tail, head], ratio)
    rank = {link: 0.0 if link in planted else ratio + rng.uniform(0, 0.25) for link, ratio in detour.items()}
    return set(sorted(rank, key=rank.__getitem__)[:count])
