"""What the columns of GMNS, and those that Path4GMNS adds, mean in our terms."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.instance.parameters import Network
from erbench.instance.readers.columns import split_heading
from erbench.instance.readers.problems import counted, quoted, some, warn
from erbench.instance.readers.table import Table
from erbench.instance.readers.values import Values
from erbench.instance.units import HOURS, METRES, METRES_PER_HOUR, is_imperial, unit_symbol

_NOT_CARS = {"walk", "ped", "pedestrian", "bike", "bicycle", "bus", "rail", "transit", "none"}


@dataclass(frozen=True)
class Config:
    """What config.csv declares."""

    source: str = "config.csv"
    length_unit: str | None = None
    speed_unit: str | None = None
    geographic: bool = False  # coordinates are longitude and latitude


def read_config(table: Table) -> Config:
    row = {name: str(cells[0]) for name, cells in table.columns.items() if cells}
    return Config(
        table.source,
        unit_symbol(row.get("long_length", ""), METRES),
        unit_symbol(row.get("speed", ""), METRES_PER_HOUR),
        bool(re.search(r"\b4326\b|wgs ?84$", row.get("crs", "").lower())),
    )


def time_and_capacity(
    links: Values, length: Floats, network: Network, config: Config
) -> tuple[Floats, Floats]:
    """Free-flow times in the network's unit, and the capacities of all lanes together."""
    table = links.table
    lanes = links.numbers("lanes", 1.0)
    barred = _barred_to_cars(table) | (lanes == 0)
    capacity = links.numbers("vdf_cap1")
    per_lane = links.numbers("capacity", required=np.isnan(capacity) & ~barred)
    capacity = np.where(barred, 0.0, np.where(np.isnan(capacity), per_lane * lanes, capacity))

    time = links.numbers("vdf_fftt1", infinite=True) * (HOURS["min"] / HOURS[network.time_unit])
    time = np.where(np.isnan(time), links.numbers("free_flow_time", infinite=True), time)
    by_speed = np.isnan(time) & (capacity != 0)
    for name, needed in (("capacity", np.isnan(capacity)), ("free_speed", by_speed)):
        if name not in links and needed.any():
            links.problems.add(table.place(int(needed.argmax())), f"this link needs a column '{name}'.")
    speed = links.numbers("free_speed", required=by_speed)
    if by_speed.any():
        scale = METRES[network.length_unit] / METRES_PER_HOUR[_speed_unit(table, network, config)]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            hours = np.where(speed == 0, np.inf, length * scale / speed)
            time = np.where(np.isnan(time), hours / HOURS[network.time_unit], time)
    return time, capacity


def build_cost(links: Values) -> Floats:
    """The column 'cost' of Path4GMNS is a toll."""
    if "build_cost" not in links and any(
        str(cell).strip("0.") for cell in links.table.columns.get("cost", ())
    ):
        warn(f"{links.table.source}: ignored 'cost', a toll in GMNS. Building costs go in 'build_cost'.")
    return links.numbers("build_cost")


def zone_nodes(
    demand: Table, named: set[str], nodes: Values, node_ids: Sequence[str]
) -> dict[str, list[str]] | None:
    """The nodes that could stand for each zone, or None if the demand names nodes rather than zones."""
    heading = split_heading(demand.headings["origin"])[0]
    if "zone_id" not in nodes or "node" in heading:
        return None
    members = defaultdict(list)
    for row, zone in enumerate(nodes.ids("zone_id", required=False)):
        if zone:
            members[zone].append(row)
    if not members:
        return None
    centroid = centroids(nodes.table)
    zones = {}
    for zone, rows in members.items():
        chosen = (
            [row for row in rows if centroid[row]] or [row for row in rows if node_ids[row] == zone] or rows
        )
        zones[zone] = [node_ids[row] for row in chosen]
    unclear = sorted(zone for zone in named if len(zones.get(zone, ())) != 1)
    all_nodes = named <= set(node_ids)
    says_zones = "zone" in heading or "taz" in heading
    numbered_alike = sum(zones.get(zone) == [zone] for zone in named)
    if unclear and all_nodes and (numbered_alike > len(named) / 2 or not says_zones):
        if says_zones:
            warn(
                f"{demand.source}: zones were read as node ids, because zone_id in {nodes.table.source} "
                f"gives no single node for {counted(len(unclear), 'zone')} ({some(unclear)})."
            )
        return None
    if all_nodes and not says_zones and numbered_alike < len(named):
        warn(f"{demand.source}: its ids were read as zones. For nodes, head them o_node_id and d_node_id.")
    return zones


def centroids(nodes: Table) -> Bools:
    types = nodes.columns.get("node_type", [""] * len(nodes))
    return np.array(["centroid" in str(cell).lower() for cell in types], dtype=bool)


def _barred_to_cars(links: Table) -> Bools:
    """Use groups may have any name, so only a list of uses that are all known can bar a link."""
    cells = links.columns.get("allowed_uses", [""] * len(links))
    uses = {cell: set(re.findall(r"\w+", str(cell).lower())) for cell in set(cells)}
    return np.array([bool(uses[cell]) and uses[cell] <= _NOT_CARS for cell in cells], dtype=bool)


def _speed_unit(links: Table, network: Network, config: Config) -> str:
    stated = network.speed_unit or config.speed_unit or links.units.get("free_speed")
    if stated and stated in METRES_PER_HOUR:
        return stated
    usual = "mph" if is_imperial(network.length_unit) else "km/h"
    warn(
        f"{links.source}: no config.csv beside it gives the unit of 'free_speed', so it was read as "
        f"{quoted(usual)}. Set network.speed_unit to confirm or change that."
    )
    return usual
