"""From a table of nodes, and the ends of the links, to checked nodes."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain

import numpy as np

from erbench.arrays import Bools
from erbench.instance.network import Links, Nodes, Pairs
from erbench.instance.readers.entities import gmns
from erbench.instance.readers.problems import warn
from erbench.instance.readers.tables.ids import refuse_repeats
from erbench.instance.readers.tables.similar_ids import Spellings
from erbench.instance.readers.tables.table import Table
from erbench.instance.readers.tables.values import Values
from erbench.wording import counted, some


def build_nodes(
    nodes: Values | None, links: Values, similar_ids: str | None
) -> tuple[Nodes, tuple[list[str], list[str]], Spellings]:
    """The nodes, in their table's order or else as they first appear, and the ends of each row of links."""
    listed = nodes.ids("id") if nodes else []
    ends = links.ids("from"), links.ids("to")
    spellings = Spellings("nodes", similar_ids, chain(*ends), listed)
    ends = spellings.unified(ends[0]), spellings.unified(ends[1])
    known = {"", *listed}
    further = [
        node for node in dict.fromkeys(chain.from_iterable(zip(*ends, strict=True))) if node not in known
    ]
    ids = (*listed, *further)
    x, y, through = np.full(len(ids), np.nan), np.full(len(ids), np.nan), np.ones(len(ids), dtype=bool)
    if nodes:
        refuse_repeats(nodes, listed)
        x[: len(listed)], y[: len(listed)] = (nodes.numbers(axis, signed=True) for axis in "xy")
        centroid = nodes.flags("centroid", False) | gmns.centroids(nodes.table)
        through[: len(listed)] = nodes.flags("through", True) & ~centroid
    if further and nodes and not nodes.table.implicit_nodes:
        for name, column in zip(("from", "to"), ends, strict=True):
            _refuse_unlisted(links, name, column, known, nodes.table.source, spellings)
    elif further:
        spellings.warn_of_doubles(links.table.source)
        if nodes:
            unplaced = f"{counted(len(further), 'node')}: {some(further)}."
            if known.isdisjoint(chain(*ends)):
                unplaced += " If another of its columns has their ids, name it 'id' in network.headings."
            warn(f"{nodes.table.source} does not place {unplaced}")
    if (first := links.table.first_through_node) is not None:
        numbered = {node: int(node) for node in ids if node.isdecimal() and len(node) < 100}
        through &= np.array([numbered.get(node, first) >= first for node in ids], dtype=bool)
        for name, column in zip(("from", "to"), ends, strict=True):
            strange = np.array([node != "" and node not in numbered for node in column], dtype=bool)
            links.refuse(name, strange, "is not the number of a node")
    return Nodes(ids, x, y, through, names=_names(nodes, len(ids))), ends, spellings


def _names(nodes: Values | None, count: int) -> tuple[str, ...] | None:
    """Names serve only maps, so one that cannot be read is left empty."""
    if not (nodes and "name" in nodes):
        return None
    nodes.table.used.add("name")
    names = nodes.quietly().ids("name", required=False)
    return (*names, *[""] * (count - len(names))) if any(names) else None


def _refuse_unlisted(
    links: Values, name: str, column: list[str], known: set[str], source: str, spellings: Spellings
) -> None:
    unknown = np.array([node not in known for node in column], dtype=bool)
    links.refuse(
        name, unknown, lambda row: f"is an unknown node: it is not in {source}{spellings.hint(column[row])}"
    )


def with_centroids(
    nodes: Nodes, links: Links, pairs: Pairs, node_values: Values | None, table: Table, setting: str | None
) -> Nodes:
    """Close the zones to through traffic if the setting asks, or warn if the files suggest that."""
    zones = np.zeros(len(nodes.ids), dtype=bool)
    if node_values and "zone_id" in node_values:  # GMNS Plus gives each centroid its zone's id
        zone_ids = node_values.quietly().ids("zone_id", required=False)
        zones[: len(zone_ids)] = [zone == node for zone, node in zip(zone_ids, nodes.ids, strict=False)]
    if table.unmarked_zones:
        numbers = {str(zone) for zone in range(1, min(table.unmarked_zones, len(zones)) + 1)}
        zones |= np.array([node in numbers for node in nodes.ids])
    if setting == "zones":
        zones[pairs.origin] = zones[pairs.destination] = True
        return replace(nodes, through=nodes.through & ~zones)
    if setting is not None or not nodes.through.all():
        return nodes
    if node_values and (types := gmns.unknown_node_types(node_values.table)):
        warn(
            f"{node_values.table.source}: routes may pass through nodes of the type {some(types)}, as only "
            "'centroid' bars them. "
            'network.centroids = "marked" confirms this, and "zones" bars all zones.'
        )
    elif zones.any() and not zones.all():
        crossed = _short_cuts(links, zones)
        if names := [nodes.ids[node] for node in crossed]:
            source = table.source if table.unmarked_zones or not node_values else node_values.table.source
            warn(
                f"{source}: routes may pass through {counted(len(names), 'zone')} ({some(names)}), as "
                'nothing marks them as centroids. If they are, set network.centroids = "zones". "marked" '
                "confirms this."
            )
    return nodes


def _short_cuts(links: Links, zones: Bools) -> list[int]:
    """The zones that a route could enter from one node and leave for another."""
    before, after = defaultdict(set), defaultdict(set)
    chosen = (zones[links.tail] | zones[links.head]) & ~links.closed
    for tail, head in zip(links.tail[chosen].tolist(), links.head[chosen].tolist(), strict=True):
        after[tail].add(head)
        before[head].add(tail)
    return [
        zone
        for zone in np.flatnonzero(zones).tolist()
        if before[zone] and after[zone] and len(before[zone] | after[zone]) > 1
    ]
