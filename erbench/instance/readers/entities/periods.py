"""Bring demand and capacity to one period and one scale, by what their headings and titles say."""

import math
import re

from erbench.instance.readers.headings.matching import column_unit
from erbench.instance.readers.headings.units import Unit
from erbench.instance.readers.problems import Problems, quoted, warn
from erbench.instance.readers.tables.table import Table

_SCALE = (
    r"\b(thousands?|millions?|hundreds)\b|(\bx|\u00d7|\*) ?1[,. ]?000|['\u2019]000|\b1?,?000['\u2019]?s\b"
)
_NOT_VEHICLES = r"[(\[](%|percent|km|mi|miles|min|minutes|t)[)\]]|\b(tonnes|tons|persons?|passengers)\b"
_IN_TITLE = (
    r"[(\[]([^)\]]*)[)\]]",
    r"\b(?:in|units?:) ((?:thousands?|millions?|hundreds|1?[,']?000'?s?)\b)",
    r"(?<![\d.] )\b(thousands?|millions?) (?:of )?(?:trips|vehicles|veh|cars|trucks)",
    r"((?:\bx|\u00d7) ?1(?:[,. ]?000)+)",
    r"((?:per |/ ?)(?:hour|h|day|weekday|week|year))\b",
    r"\b(hourly|daily|weekly|annual|yearly|aadt|peak[- ]hour)\b",
)


def take_unit_from_titles(demand: Table, demand_scale: float) -> None:
    """A matrix has no heading for its numbers, so its title is where their unit stands."""
    scale, hours = None, None
    for title in demand.titles:
        for text in (text for pattern in _IN_TITLE for text in re.findall(pattern, title.lower()[:500])):
            unit = column_unit("demand", text) or Unit()
            scale = scale or (unit.scale if unit.scale != 1 else None)
            hours = hours or _hours(unit)
    if demand.matrix_reading:
        demand.units["demand"] = (f"{scale:.0f}" if scale else "") + (
            f"/{hours * 3600:.0f} sec" if hours else ""
        )
        for title in [title for title in demand.titles if re.search(_NOT_VEHICLES, title.lower())][:1]:
            warn(
                f"{demand.source}: the numbers were read as vehicles, although it says {quoted(title)}. "
                "network.demand_scale can convert them."
            )
    applied = demand.unit("demand").scale != 1
    if not applied and demand_scale == 1:
        for title in [title for title in demand.titles if re.search(_SCALE, title.lower())][:1]:
            warn(
                f"{demand.source}: the trips were taken as they stand, although it says {quoted(title)}. "
                "If they are in thousands or the like, set network.demand_scale."
            )


def demand_factor(demand: Table, demand_scale: float) -> float:
    """What is left to multiply the trips by, once the scale in their heading is applied."""
    stated = demand.unit("demand").scale
    if stated == 1 or demand_scale < 10:
        return demand_scale
    once = math.isclose(stated, demand_scale)
    outcome = "the trips were multiplied by it once" if once else "the trips were multiplied by both"
    warn(
        f"{demand.source} states a scale of {stated:,.0f} and network.demand_scale is {demand_scale:g}: "
        f"{outcome}."
    )
    return 1.0 if once else demand_scale


def capacity_factor(table: Table, demand: Table, demand_scale: float, problems: Problems) -> float:
    """For the capacities of links that can be congested.

    A capacity per second or per minute is converted. A longer period of the demand is not: only the user
    knows which share of a day's trips falls into the hour that the capacity is for.
    """
    own, trips = _capacity_hours(table), _hours(demand.unit("demand"))
    ratio = (own or 1.0) / (trips or 1.0)
    if math.isclose(ratio, 1, rel_tol=1e-4):
        return 1.0
    if own and trips and own < 1 and trips <= 1:
        return 1 / ratio
    if demand_scale != 1 and ratio / 10 <= demand_scale <= ratio * 10:
        return 1.0
    finding = (
        f"the demand is {_period(trips)}, but the capacity in {table.source} is {_period(own)}. To bring the "
        f"demand to the capacity's period, set network.demand_scale: {ratio:.4g} is for an even flow"
    )
    if own and trips and demand_scale == 1:
        problems.add(demand.source, f"{finding}.")
        problems.propose("network.demand_scale", float(f"{ratio:.4g}"))
    elif demand_scale == 1 or (own and trips):
        warn(f"{demand.source}: {finding}.")
    return 1.0


def station_capacity_factor(stations: Table, links: Table, demand: Table, demand_scale: float) -> float:
    """Stops are counted over the period of the scaled demand, which is that of the links' capacity."""
    own, trips = _hours(stations.unit("capacity")), _hours(demand.unit("demand"))
    period = trips if trips and demand_scale == 1 else _capacity_hours(links)
    if own and not period and own != 1:
        warn(
            f"{stations.source}: the capacity is {_period(own)}, and was converted to an hour. If the "
            'demand is for another period, say so in its heading or in network.headings, as in "trips per '
            'day".'
        )
    return (period or 1.0) / own if own else 1.0


def _capacity_hours(table: Table) -> float | None:
    return _hours(
        table.unit(next((name for name in table.columns if name.startswith(("capacity", "vdf_cap1"))), ""))
    )


def _hours(unit: Unit) -> float | None:
    return {"/time": unit.per_size, "time": unit.size}.get(unit.dimension)


def _period(hours: float | None) -> str:
    if hours is None:
        return "for no stated period, perhaps an hour"
    names = {1 / 3600: "second", 1 / 60: "minute", 1.0: "hour", 24.0: "day", 168.0: "week", 8760.0: "year"}
    return f"per {names.get(hours, f'{hours:g} hours')}"
