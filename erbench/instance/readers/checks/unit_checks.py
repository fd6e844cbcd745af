"""Warn when the stated units look wrong. The bounds are wide: teaching networks are not to scale."""

import numpy as np

from erbench.arrays import Floats
from erbench.instance.network import Links, Nodes
from erbench.instance.parameters import Specification
from erbench.instance.readers.entities.gmns import Config
from erbench.instance.readers.problems import warn
from erbench.instance.readers.tables.table import Table
from erbench.instance.units import HOURS, METRES, is_imperial

_LINK_METRES = (3.0, 150_000.0)
_KM_PER_HOUR = (3.0, 1000.0)
_EARTH_RADIUS = 6_371_000.0


def check_units(table: Table, nodes: Nodes, links: Links, spec: Specification, config: Config) -> None:
    network = spec.network
    for source, stated, key in (
        (table.source, table.unit_symbol("length"), "length_unit"),
        (table.source, table.unit_symbol("free_flow_time"), "time_unit"),
        (config.source, config.length_unit, "length_unit"),
    ):
        if stated and stated != (used := getattr(network, key)):
            warn(
                f"{source} states the unit '{stated}', but network.{key} is '{used}', which was used. "
                "If the file is right, change that setting."
            )
    metres = np.where(links.closed, 0.0, links.length * METRES[spec.rate_unit])
    doubt = (
        (config.geographic and _doubt_by_coordinates(metres, nodes, links, network.length_unit))
        or _doubt_by_length(metres, network.length_unit)
        or _doubt_by_speed(metres, links.free_flow_time * HOURS[network.time_unit], spec)
    )
    if doubt:
        warn(f"{table.source}: the units look wrong: {doubt}")


def check_cost_scale(table: Table, costs: Floats, spec: Specification) -> None:
    """Whoever heads a column "Cost (M€)" may well write the budget in millions too."""
    scale = max(table.unit(name).scale for name in ("cost", "cost_ab", "build_cost"))
    budget, own = spec.road.budget, costs[costs > 0]
    if scale > 1 and len(own) and not isinstance(budget, str) and 0 < budget < own.min():
        warn(
            f"{table.source}: the costs were multiplied by {scale:,.0f}, as their heading says, and the "
            f"least is {own.min():,.0f}. road.budget, which is {budget:,.10g}, is not multiplied: write it "
            "in full."
        )


def _doubt_by_length(metres: Floats, unit: str) -> str | None:
    if not metres.any():
        return None
    median = _median(metres[metres > 0])
    if _LINK_METRES[0] <= median <= _LINK_METRES[1]:
        return None
    imperial, metric = ("ft", "m") if median > _LINK_METRES[1] else ("mi", "km")
    likely, other = (imperial, metric) if is_imperial(unit) else (metric, imperial)
    word = {"ft": "feet", "m": "metres", "mi": "miles", "km": "kilometres"}[likely]
    finding = f"the median link is {median / METRES[unit]:,.5g} {unit} long."
    if unit in (likely, other):
        return f"{finding} Check network.length_unit."
    return (
        f'{finding} If the lengths are in {word}, set network.length_unit = "{likely}" (or else "{other}").'
    )


def _doubt_by_speed(metres: Floats, hours: Floats, spec: Specification) -> str | None:
    moving = (metres > 0) & (hours > 1e-30)
    if not moving.any():
        return None
    speed = _median(metres[moving] / hours[moving]) / 1000
    if _KM_PER_HOUR[0] <= speed <= _KM_PER_HOUR[1]:
        return None
    network = spec.network
    return (
        f"lengths in {network.length_unit} and times in {network.time_unit} make the median free-flow speed "
        f"{speed:,.4g} km/h. Check network.length_unit and network.time_unit."
    )


def _doubt_by_coordinates(metres: Floats, nodes: Nodes, links: Links, unit: str) -> str | None:
    if (np.abs(nodes.x) > 180).any() or (np.abs(nodes.y) > 90).any():
        return None
    x, y = np.radians(nodes.x), np.radians(nodes.y)
    east = ((x[links.head] - x[links.tail] + np.pi) % (2 * np.pi) - np.pi) * np.cos(y[links.tail])
    straight = _EARTH_RADIUS * np.hypot(east, y[links.head] - y[links.tail])
    measured = (straight > 1) & (metres > 0)
    if not measured.any():
        return None
    ratio = _median(metres[measured] / straight[measured])
    likely = min(METRES, key=lambda other: abs(np.log(ratio * METRES[other] / METRES[unit] / 1.1)))
    if likely == unit:
        return None
    return (
        f"links are {ratio:,.3g} times as long as the distance between their ends. "
        f'That fits network.length_unit = "{likely}".'
    )


def _median(values: Floats) -> float:
    """np.median imports numpy.ma, which takes longer than reading a small instance."""
    return float(np.sort(values)[len(values) // 2])
