"""Each link's capacity and free-flow time, from whichever columns and settings give them."""

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.instance.parameters import Network
from erbench.instance.readers.entities.directions import DirectedValues
from erbench.instance.readers.entities.gmns import Config, barred_to_cars, warn_of_unknown_uses
from erbench.instance.readers.headings.columns import GMNS_LINKS
from erbench.instance.readers.problems import quoted, warn
from erbench.instance.units import HOURS, METRES, METRES_PER_HOUR, is_imperial

USUAL_LANE_CAPACITY = 1800.0  # vehicles an hour
_LARGEST_LANE_CAPACITY = 2600.0


def capacity_and_time(
    links: DirectedValues, length: Floats, network: Network, config: Config
) -> tuple[Floats, Floats]:
    """Capacities of all lanes together, and times in the network's unit. ``length`` is in its length unit."""
    time = links.numbers("vdf_fftt1", infinite=True) * (HOURS["min"] / HOURS[network.time_unit])
    time = np.where(np.isnan(time), links.numbers("free_flow_time", infinite=True), time)
    capacity = _capacity(links, network, shut=np.isinf(time))
    by_speed = links.blanks("vdf_fftt1") & links.blanks("free_flow_time") & (capacity != 0)
    if by_speed.any():
        speed, metres_per_hour = _speed(links, by_speed, network, config)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            hours = np.where(
                speed == 0, np.inf, length * (METRES[network.length_unit] / metres_per_hour) / speed
            )
            time = np.where(by_speed, hours / HOURS[network.time_unit], time)
    elif links.values.table.layout is GMNS_LINKS:
        links.numbers("free_speed")  # a bad one is a fault all the same
    return capacity, np.where(np.isnan(time) & (capacity == 0), np.inf, time)  # a closed link needs no time


def marked_closed(links: DirectedValues, network: Network) -> Bools:
    """The links that their own cells close, and that so need no other value."""
    quiet, table = links.quietly(), links.values.table
    closed = barred_to_cars(table, network.car_uses)[links.rows] | np.isinf(
        quiet.numbers("free_flow_time", infinite=True)
    )
    closed |= quiet.numbers("lanes") == 0 if table.layout is GMNS_LINKS else False
    whole = quiet.numbers("vdf_cap1")
    return closed | (np.where(np.isnan(whole), quiet.numbers("capacity"), whole) == 0)


def _capacity(links: DirectedValues, network: Network, shut: Bools) -> Floats:
    table = links.values.table
    gmns = table.layout is GMNS_LINKS
    stated = links.numbers("capacity")
    per_lane = np.zeros(len(stated), dtype=bool)
    for column, holds in links.columns("capacity"):
        said = table.unit(column).per_lane
        per_lane[holds] = (
            network.capacity_per == "lane" if network.capacity_per else gmns if said is None else said
        )
    whole = links.numbers("vdf_cap1")
    unstated = links.blanks("capacity") & links.blanks("vdf_cap1")
    defaulted = unstated & (network.default_capacity is not None)
    lanes = links.numbers("lanes", 1.0, only=None if gmns else per_lane | defaulted)
    barred = barred_to_cars(table, network.car_uses)[links.rows] | (lanes == 0)
    if network.car_uses is None:
        warn_of_unknown_uses(table)
    if network.capacity_per is None:
        _doubt_lanes(links, stated, per_lane, np.isnan(whole) & ~barred & (stated > 0))

    capacity = np.where(np.isnan(whole), np.where(per_lane, stated * lanes, stated), whole)
    if network.default_capacity is not None:
        capacity = np.where(unstated, network.default_capacity * lanes, capacity)
    elif (missing := unstated & ~barred & ~shut).any():
        links.require("capacity", missing, ". Or set network.default_capacity, which is that of one lane")
        links.values.problems.propose("network.default_capacity", USUAL_LANE_CAPACITY)
    return np.where(barred | (unstated & shut & ~defaulted), 0.0, capacity)


def _doubt_lanes(links: DirectedValues, stated: Floats, per_lane: Bools, counts: Bools) -> None:
    """Warn where 'capacity' may as well be that of one lane as that of all."""
    table = links.values.table
    said = {table.unit(column).per_lane for column, _ in links.columns("capacity")}
    if "lanes" not in links:
        if True in said:
            warn(
                f"{table.source}: the capacity is per lane, but there is no column 'lanes', so each link has "
                'one lane. Add that column, or set network.capacity_per = "link" to confirm this.'
            )
        return
    lanes = links.quietly().numbers("lanes", 1.0)
    wide = counts & (lanes > 1)
    if said != {None} or not wide.any():
        return
    if not per_lane.any():
        warn(
            f"{table.source}: the capacity was read as that of all lanes, and the lanes were not used. Set "
            'network.capacity_per to "link" to confirm that, or to "lane" to multiply it by the lanes.'
        )
        return
    narrow = stated[counts & (lanes == 1)]
    usual = np.sort(narrow)[len(narrow) // 2] if len(narrow) else 0.0
    large = (stated[wide] > max(_LARGEST_LANE_CAPACITY, 1.7 * usual)).mean() > 0.5
    if large or "osm_way_id" in links:
        cause = "is large for one lane" if large else "comes from osm2gmns, which may give that of all lanes"
        warn(
            f"{table.source}: the capacity was multiplied by the lanes, as GMNS has it, but {cause}. If it "
            'is that of all lanes, set network.capacity_per = "link". "lane" confirms this reading.'
        )


def _speed(links: DirectedValues, needed: Bools, network: Network, config: Config) -> tuple[Floats, Floats]:
    """The speeds, and the size of the unit of each."""
    table = links.values.table
    speed = links.numbers("free_speed", only=needed)
    unstated = needed & links.blanks("free_speed")
    if network.default_speed is not None:
        speed = np.where(unstated, network.default_speed, speed)
    elif "free_speed" in links or table.layout is GMNS_LINKS:
        links.require("free_speed", unstated, ". Or set network.default_speed")
    else:
        links.require("free_flow_time", unstated, ". Or give a column 'speed', or set network.default_speed")
    if unstated.any() and network.default_speed is None:
        links.values.problems.propose("network.default_speed", None)
    setting, headed = network.speed_unit or config.speed_unit, table.unit_symbol("free_speed")
    usual = "mph" if is_imperial(network.length_unit) else "km/h"
    size = np.full(len(speed), METRES_PER_HOUR[setting or headed or usual])
    assumed = needed & ~np.isnan(speed)
    for column, holds in links.columns("free_speed"):
        unit = table.unit(column)
        if unit.dimension and not (setting and unit.symbol):
            size[holds], assumed[holds] = unit.factor, False
        elif unit.dimension and unit.symbol != setting:
            origin = "network.speed_unit" if network.speed_unit else f"the speed unit of {config.source}"
            warn(
                f"{table.source} states the unit '{unit.symbol}', but {origin} is '{setting}', which was "
                "used."
            )
    if assumed.any() and not (setting or headed):
        where = "no config.csv beside it" if table.layout is GMNS_LINKS else "no heading"
        warn(
            f"{table.source}: {where} gives the unit of speed, so it was read as {quoted(usual)}. "
            "Set network.speed_unit to confirm or change that."
        )
    return speed, size
