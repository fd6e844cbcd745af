"""What the designs look like: what they build, their fronts, and the charge along their routes."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.battery import after_arc
from erbench.instance.model import Instance
from erbench.report.analysis.reference import design_of
from erbench.results.run_file import StoredRun


class Infrastructure(NamedTuple):
    """What there is once a design is built, with what the instance has already."""

    electrified: Bools  # per link
    new_links: Bools  # per link: new, and built
    stations: Bools  # per station


def infrastructure(instance: Instance, built: Collection[str]) -> Infrastructure:
    names = set(built)
    links, stations = np.split([name in names for name in instance.arcs.ids], [len(instance.links.ids)])
    return Infrastructure(
        (links & ~instance.new_links) | instance.built_links,
        links & instance.new_links,
        stations | instance.stations.built,
    )


def link_shares(runs: Sequence[StoredRun]) -> dict[str, float]:
    """The share of the final designs that build each link or station, most often built first."""
    designs = [run.links for run in runs if design_of(run) is not None]
    counts = Counter(link for links in designs for link in links)
    return {link: count / len(designs) for link, count in counts.most_common()}


def pooled_front(runs: Sequence[StoredRun]) -> Floats:
    """Rows of cost and total, of the designs that no design of these runs dominates."""
    pairs = [point for run in runs for point in zip(run.front.cost, run.front.total_travel_time, strict=True)]
    points = np.array(sorted(pairs), dtype=np.float64).reshape(-1, 2)
    least_before = np.minimum.accumulate(np.append(np.inf, points[:, 1]))[:-1]
    return points[points[:, 1] < least_before]


class ChargeProfile(NamedTuple):
    """The corners of the charge along a route; `charging` says which stretches between them are electrified.

    A stop is a stretch of no length over which the charge rises.
    """

    distance: Floats
    charge: Floats
    charging: Bools


def charge_profile(instance: Instance, pair: int, route: Ints, built: set[str]) -> ChargeProfile:
    vehicle = instance.class_of(pair)
    battery = vehicle.battery.capacity
    links = instance.links
    charges = infrastructure(instance, built).electrified
    distance, charge, charging = [0.0], [vehicle.battery.initial_charge], []
    for arc in route.tolist():
        start, level = distance[-1], charge[-1]
        if arc >= len(links.ids):
            electrified, length, gain = False, 0.0, instance.stations.energy[arc - len(links.ids)]
        else:
            electrified, length = charges[arc], links.length[arc]
            gain = electrified * vehicle.link_recharge[arc] - vehicle.link_energy[arc]
        if length and level < battery < level + gain:  # the battery fills on the way
            distance.append(start + length * (battery - level) / gain)
            charge.append(battery)
            charging.append(electrified)
        distance.append(start + length)
        charge.append(after_arc(vehicle.battery, level, -gain))
        charging.append(electrified)
    return ChargeProfile(np.array(distance), np.array(charge), np.array(charging))
