"""What the columns of GMNS, and those that Path4GMNS adds, mean in our terms."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from erbench.arrays import Bools
from erbench.instance.readers.headings.columns import GMNS_LINKS, GMNS_NODES
from erbench.instance.readers.headings.matching import bare_name
from erbench.instance.readers.problems import warn
from erbench.instance.readers.tables.table import Table
from erbench.instance.readers.tables.values import Values
from erbench.instance.units import METRES, METRES_PER_HOUR, unit_symbol
from erbench.wording import counted, some

_NOT_CARS = {"walk", "ped", "pedestrian", "bike", "bicycle", "bus", "rail", "transit", "none"}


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
    """The column 'cost' of Path4GMNS is a toll."""
    if links.layout is not GMNS_LINKS:
        return "cost"
    if "build_cost" not in links.columns and any(
        str(cell).strip("0.") for cell in links.columns.get("cost", ())
    ):
        warn(f"{links.source}: ignored 'cost', a toll in GMNS. Building costs go in 'build_cost'.")
    return "build_cost"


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
    return np.array(["centroid" in str(cell).lower() for cell in types], dtype=bool)


def barred_to_cars(links: Table) -> Bools:
    """Use groups may have any name, so only a list of uses that are all known can bar a link."""
    links.used.add("allowed_uses")
    cells = links.columns.get("allowed_uses", [""] * len(links))
    uses = {cell: set(re.findall(r"\w+", str(cell).lower())) for cell in set(cells)}
    return np.array([bool(uses[cell]) and uses[cell] <= _NOT_CARS for cell in cells], dtype=bool)
