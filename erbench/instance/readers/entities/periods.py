"""Bring demand and capacity to one period and one scale, by what their headings and titles say."""

import math
import re

from erbench.instance.parameters import Network
from erbench.instance.readers.headings.matching import column_unit
from erbench.instance.readers.headings.units import Unit, spans_other_than_an_hour
from erbench.instance.readers.problems import Problems, quoted, warn
from erbench.instance.readers.tables.plain_text import is_plain
from erbench.instance.readers.tables.table import Table

_IN_TITLE = (
    r"[(\[]([^)\]]*)[)\]]",
    r"\b(?:in|units?:) ((?:thousands?|millions?|hundreds|1?[,']?000'?s?)\b)",
    r"(?<![\d.] )\b(thousands?|millions?) (?:of )?(?:trips|vehicles|veh|cars|trucks)",
    r"((?:\bx|\u00d7) ?1(?:[,. ]?000)+)",
    r"((?:per |/ ?)(?:hour|h|day|weekday|week|year))\b",
    r"\b(hourly|daily|weekly|annual|yearly|aadt|peak[- ]hour)\b",
)


def take_unit_from_titles(demand: Table, demand_scale: float) -> None:
    """Apply the scale and the period that the titles state. Those that say no more are then struck off.

    A list has a heading for its unit, so its titles count only if every word is understood.
    """
    headed = column_unit("demand", demand.units.get("demand", ""))
    if headed is None:
        return  # an error, once the column is read
    scale = headed.scale if headed.scale != 1 else None
    hours = hours_of(headed)
    is_list = not demand.matrix_reading
    used = set()
    for title in [*demand.titles, demand.sheet]:
        own_scale, own_hours, rest = _unit_in(title)
        understood = is_plain(rest, demand.layout)
        if is_list and not understood:
            continue
        if is_list and own_scale and not scale and demand_scale > 1:
            if not math.isclose(own_scale, demand_scale):
                warn(
                    f"{demand.source}: network.demand_scale was taken to include the scale in "
                    f"{quoted(title)}. To apply both, give that scale to the column in network.headings."
                )
            own_scale = None
        scale = scale or own_scale
        hours = hours or own_hours
        if understood and own_scale in (None, scale) and own_hours in (None, hours):
            used.add(title)
    demand.titles = [title for title in demand.titles if title not in used]
    demand.sheet = "" if demand.sheet in used else demand.sheet
    if ((scale or 1), hours) != (headed.scale, hours_of(headed)):
        period = f"/{hours * 3600:.0f} sec" if hours else ""
        demand.units["demand"] = f"{scale:.0f}{period}" if scale else period


def _unit_in(title: str) -> tuple[float | None, float | None, str]:
    """The scale and the period in hours, and the title without the words that gave them."""
    scale, hours = None, None
    text = rest = title.lower()[:500]
    for match in (match for pattern in _IN_TITLE for match in re.finditer(pattern, text)):
        unit = column_unit("demand", match[1]) or Unit()
        scale = scale or (unit.scale if unit.scale != 1 else None)
        hours = hours or hours_of(unit)
        agrees = unit.scale in (1, scale) and hours_of(unit) in (None, hours)
        if unit != Unit() and agrees and (hours or not spans_other_than_an_hour(match[1])):
            rest = rest[: match.start()] + " " * len(match[0]) + rest[match.end() :]
    return scale, hours, rest + title[500:]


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


def demand_period(demand: Table) -> str:
    return _period(hours_of(demand.unit("demand")))


def capacity_factor(table: Table, demand: Table, network: Network, problems: Problems) -> float:
    """For the capacities of links that can be congested.

    A capacity per second or per minute is converted. A longer period of the demand is not: only the user
    knows which share of a day's trips falls into the hour that the capacity is for.
    """
    demand_scale = network.demand_scale
    own, trips = _capacity_hours(table), hours_of(demand.unit("demand"))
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
    elif not network.scale_is_set or (own and trips):
        warn(f"{demand.source}: {finding}.")
    return 1.0


def station_capacity_factor(stations: Table, links: Table, demand: Table, demand_scale: float) -> float:
    """Stops are counted over the period of the scaled demand, which is that of the links' capacity."""
    own, trips = hours_of(stations.unit("capacity")), hours_of(demand.unit("demand"))
    period = trips if trips and demand_scale == 1 else _capacity_hours(links)
    if own and not period and own != 1:
        warn(
            f"{stations.source}: the capacity is {_period(own)}, and was converted to an hour. If the "
            'demand is for another period, say so in its heading or in network.headings, as in "trips per '
            'day".'
        )
    return (period or 1.0) / own if own else 1.0


def _capacity_hours(table: Table) -> float | None:
    return hours_of(
        table.unit(next((name for name in table.columns if name.startswith(("capacity", "vdf_cap1"))), ""))
    )


def hours_of(unit: Unit) -> float | None:
    return {"/time": unit.per_size, "time": unit.size}.get(unit.dimension)


def _period(hours: float | None) -> str:
    if hours is None:
        return "for no stated period, perhaps an hour"
    names = {1 / 3600: "second", 1 / 60: "minute", 1.0: "hour", 24.0: "day", 168.0: "week", 8760.0: "year"}
    return f"per {names.get(hours, f'{hours:g} hours')}"
