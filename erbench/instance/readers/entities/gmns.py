"""What the columns of GMNS, and those that Path4GMNS adds, mean in our terms."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from erbench.arrays import Bools
from erbench.instance.readers.headings.columns import GMNS_LINKS, GMNS_NODES
from erbench.instance.readers.headings.matching import bare_name
from erbench.instance.readers.problems import quoted, warn
from erbench.instance.readers.tables.cell_parsing import BLANKS
from erbench.instance.readers.tables.table import Cell, Table
from erbench.instance.readers.tables.values import Values
from erbench.instance.units import METRES, METRES_PER_HOUR, unit_symbol
from erbench.wording import counted, some

_NOT_CARS = {"walk", "foot", "ped", "pedestrian", "bike", "bicycle", "bus", "tram", "rail", "transit", "none"}
_CARS = re.compile(r"all|auto|car|truck|sov|hov\d*")
_PLAIN_NODES = {"intersection", "junction", "node", *BLANKS}


@dataclass(frozen=True)
class Config:
    """What config.csv declares."""

    source: str = "config.csv"
    length_unit: str | None = None
    speed_unit: str | None = None
    geographic: bool = False  # coordinates are longitude and latitude
    crs: str | None = None


def read_config(table: Table) -> Config:
    row = {name: str(cells[0]) for name, cells in table.columns.items() if cells}
    for name, units, key in (
        ("long_length", METRES, "length_unit"),
        ("speed", METRES_PER_HOUR, "speed_unit"),
    ):
        if row.get(name, "").lower() not in {*BLANKS, "nan"} and not unit_symbol(row[name], units):
            warn(f"{table.source}: the unit {quoted(row[name])} is unknown, so network.{key} alone counts.")
    return Config(
        table.source,
        unit_symbol(row.get("long_length", ""), METRES),
        unit_symbol(row.get("speed", ""), METRES_PER_HOUR),
        bool(re.search(r"\b4326\b|wgs ?84$", row.get("crs", "").lower())),
        row.get("crs") if row.get("crs", "").lower() not in ("", "nan") else None,
    )


def blank_missing_values(links: Table, nodes: Table | None) -> None:
    """The schema of GMNS declares NaN a missing value. Elsewhere it is more likely a failed computation."""
    for table in (links, nodes):
        if table is not None and (links.layout is GMNS_LINKS or table.layout is GMNS_NODES):
            for name, cells in table.columns.items():
                if nans := {"NaN", "nan", "NAN"}.intersection(cells):
                    table.columns[name] = ["" if cell in nans else cell for cell in cells]


def cost_column(links: Table) -> str:
    """The column 'cost' is a toll to Path4GMNS, and to a routing program it is what a route minimises."""
    if links.layout is GMNS_LINKS:
        tolls = links.columns.get("cost", ())
        if "build_cost" not in links.columns and any(str(cell).strip("0.") for cell in tolls):
            warn(f"{links.source}: ignored 'cost', a toll in GMNS. Building costs go in 'build_cost'.")
        return "build_cost"
    heading = links.headings.get("cost", "")
    others = [other for other in links.unknown if "cost" in other.lower()]
    if others and bare_name(heading) == "cost" and "cost" not in links.renamed:
        warn(
            f"{links.source}: {quoted(heading)} was read as the cost of building, but beside "
            f"{quoted(others[0])} it may be a cost of travel. If so, set network.headings = "
            f'{{ "{heading}" = "" }}. "build_cost" in place of "" confirms this reading.'
        )
    return "cost"


def zone_nodes(
    demand: Table, named: set[str], nodes: Values, node_ids: Sequence[str]
) -> dict[str, list[str]] | None:
    """The nodes that could stand for each zone, or None if the demand names nodes rather than zones."""
    heading = bare_name(demand.headings.get("origin", "zone"))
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
    nodes.used.add("node_type")
    types = nodes.columns.get("node_type", [""] * len(nodes))
    marked = {cell for cell in set(types) if re.search(r"(?<!no[nt].)(?<!non)centroid", str(cell).lower())}
    return np.array([cell in marked for cell in types], dtype=bool)


def unknown_node_types(nodes: Table) -> list[str]:
    types = set(map(str, nodes.columns.get("node_type", ())))
    return sorted(quoted(cell) for cell in types if cell.lower() not in _PLAIN_NODES)


def barred_to_cars(links: Table, car_uses: str | None) -> Bools:
    """Use groups may have any name. So without the setting, only uses that are all known can bar a link."""
    links.used.add("allowed_uses")
    cells = links.columns.get("allowed_uses", [""] * len(links))
    uses = {cell: _uses(cell) for cell in set(cells)}
    if car_uses is None:
        barred = {cell for cell, own in uses.items() if own and own <= _NOT_CARS}
    else:
        barred = {cell for cell, own in uses.items() if own and own.isdisjoint(_uses(car_uses))}
    return np.array([cell in barred for cell in cells], dtype=bool)


def warn_of_unknown_uses(links: Table) -> None:
    lists = map(_uses, set(links.columns.get("allowed_uses", ())))
    unknown = {use for uses in lists if not any(map(_CARS.fullmatch, uses)) for use in uses - _NOT_CARS}
    if unknown:
        warn(
            f"{links.source}: links for {some(sorted(map(quoted, unknown)))} were left open to cars. Set "
            'network.car_uses to all the uses that admit them, as in "auto, truck", to close the others.'
        )


def _uses(cell: Cell) -> set[str]:
    text = str(cell).lower()
    return set() if text in BLANKS - {"none"} else set(re.findall(r"\w+", text))
