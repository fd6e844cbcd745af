"""Why an instance has nothing to build, and what to set."""

import math
from collections.abc import Sequence

import numpy as np

from erbench.arrays import Bools
from erbench.instance.kinds import ALL_KINDS, ROADS
from erbench.instance.model import Instance, Project


def why_no_candidates(instance: Instance) -> str | None:
    """None if there is anything to build: an electric road, a new link or a station."""
    if instance.projects:
        return None
    if ruled_out := instance.projects_of_any_kind:
        return f"Nothing can be built: {why_ruled_out(instance, ruled_out)}."
    stations = " Every station is built already." if instance.stations.ids else ""
    return _why_no_link(instance) + stations


def why_ruled_out(instance: Instance, projects: Sequence[Project]) -> str:
    """For projects that `road.build` rules out."""
    needed = set().union(*map(instance.kinds_in, projects))
    missing = [f"'{kind}'" for kind in ALL_KINDS if kind in needed and kind not in instance.road.build]
    cause = f"road.build does not list {' or '.join(missing)}"
    if len(projects) == 1 and len(needed) > 1:
        return f"the project '{projects[0].name}' is built whole or not at all, and {cause}"
    return cause


def why_no_electric_roads(instance: Instance) -> str | None:
    """Where there are other projects, but only road.min_length keeps every link from being electrified."""
    wanted = instance.range_limited and _eligible(instance).any()
    possible = any(ROADS in instance.kinds_in(project) for project in instance.projects_of_any_kind)
    if not wanted or possible or not instance.projects or ROADS not in instance.road.build:
        return None
    return f"No link can be electrified: {_too_short(instance)}"


def _eligible(instance: Instance) -> Bools:
    """The links that could be electrified if they were long enough."""
    links = instance.links
    return (
        (links.length > 0) & links.candidate & ~(instance.closed | instance.built_links | instance.new_links)
    )


def _why_no_link(instance: Instance) -> str:
    links, unbuilt = instance.links, ~instance.closed & ~instance.built_links
    if _eligible(instance).any():
        cause = _too_short(instance)
    elif not unbuilt.any():
        cause = "the column 'built' says that every open link is electrified already."
    elif (unbuilt & ((links.length > 0) | instance.new_links)).any():
        cause = "the column 'candidate' rules them all out. Put 1 in some rows."
    else:
        cause = "every open link that is not built has length 0. Give the links their lengths."
    return f"No link is a candidate: {cause}"


def _too_short(instance: Instance) -> str:
    lengths, unit = np.sort(instance.links.length[_eligible(instance)]), instance.distance_unit
    ratio = "vehicle.battery / road.charge_rate" if instance.classes else "battery / charge_rate"
    rule = f" (a full charge: {ratio})" if instance.road.min_length == "full-charge" else ""
    # Rounded down to one digit, so that at least the longest tenth qualify.
    length = float(lengths[int(len(lengths) * 0.9)])
    step = 10.0 ** max(math.floor(math.log10(length)), -300)
    proposal = float(f"{math.floor(length / step) * step:.1g}")
    return (
        f"road.min_length is {instance.min_length:,.4g} {unit}{rule}, but the "
        f"longest link is {lengths[-1]:,.4g} {unit}. Set road.min_length to a number: {proposal:g} would "
        f"give {int((lengths >= proposal).sum()):,} candidates, and 0 would give {len(lengths):,}."
    )
