"""Join the tables of an instance, and check what no single cell shows."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress

import numpy as np

from erbench.arrays import Bools, Ints
from erbench.errors import InputError
from erbench.instance.network import NO_STATIONS, Links, Nodes, Pairs, Stations
from erbench.instance.parameters import Specification
from erbench.instance.reachability import unroutable
from erbench.instance.readers.demand import build_pairs, select_pairs
from erbench.instance.readers.gmns import Config
from erbench.instance.readers.links import build_links, build_nodes
from erbench.instance.readers.problems import SHOWN_OF_A_KIND, Problems, counted, some, warn
from erbench.instance.readers.stations import build_stations
from erbench.instance.readers.table import Table
from erbench.instance.readers.unit_checks import check_units
from erbench.instance.readers.values import Values


@dataclass(frozen=True)
class Tables:
    links: Table
    demand: Table
    nodes: Table | None
    config: Config
    stations: Table | None = None


def assemble(tables: Tables, spec: Specification, problems: Problems) -> tuple[Nodes, Links, Pairs, Stations]:
    """``problems`` holds what reading the tables has found, and is raised with what is found here."""
    if not len(tables.links):
        problems.add(tables.links.source, "there are no links.")
        raise problems.error()
    link_values = Values(tables.links, problems)
    node_values = None if tables.nodes is None else Values(tables.nodes, problems)
    ends = link_values.ids("from"), link_values.ids("to")
    nodes = build_nodes(node_values, link_values, ends)
    links, link_rows = build_links(link_values, ends, nodes, spec, tables.config)
    pairs, pair_rows = build_pairs(
        Values(tables.demand, problems), nodes, node_values, spec.network.demand_scale
    )
    stations = NO_STATIONS
    if tables.stations is not None:
        stations = build_stations(Values(tables.stations, problems), nodes, links)
    problems.raise_if_any()

    check_units(tables.links, nodes, links, spec, tables.config)
    closed = [
        f"{links.ids[link]} on {tables.links.line(link_rows[link])}"
        for link in np.flatnonzero(links.closed).tolist()
    ]
    if closed:
        count = counted(len(closed), "link")
        warn(f"{tables.links.source}: closed {count} with infinite time or no capacity: {some(closed)}.")
    _check_new_links(tables.links, links, link_rows)
    if pairs.intrazonal:
        warn(
            f"{tables.demand.source}: left out {pairs.intrazonal:,.10g} intrazonal trips, which use no link."
        )
    stranded = unroutable(nodes, links, pairs, ~links.closed & ~_never_built(links))
    if stranded.any():
        amount = f"{counted(int(stranded.sum()), 'pair')} ({pairs.demand[stranded].sum():,.10g} trips)"
        if spec.network.unroutable == "error":
            listing = _name_pairs(nodes, pairs, stranded, lambda pair: tables.demand.place(pair_rows[pair]))
            remedy = _remedy(nodes, links, select_pairs(pairs, stranded), tables.links.source, closed)
            raise InputError(f"No route at all, whatever the range, for {amount}:\n{listing}\n{remedy}")
        warn(f"{tables.demand.source}: left out {amount} with no route, as network.unroutable asks.")
        pairs = select_pairs(pairs, ~stranded)
    if not len(pairs.demand):
        raise InputError(f"{tables.demand.source}: there is no demand between two different nodes.")
    return nodes, links, pairs, stations


def _never_built(links: Links) -> Bools:
    return np.zeros(len(links.ids), dtype=bool) if links.new is None else links.new & ~links.candidate


def _check_new_links(table: Table, links: Links, rows: Ints) -> None:
    if links.new is None:
        return
    unpriced = links.new & links.candidate & np.isnan(links.cost)
    for chosen, finding in (
        (unpriced, "no cost is given for {}, so road.unit_cost, the price of electrifying, was used"),
        (_never_built(links), "'candidate' rules out {}, which no design can then build"),
    ):
        if names := [f"{links.ids[link]} on {table.line(rows[link])}" for link in np.flatnonzero(chosen)]:
            warn(f"{table.source}: {finding.format(counted(len(names), 'new link'))}: {some(names)}.")


def _name_pairs(nodes: Nodes, pairs: Pairs, chosen: Bools, place: Callable[[int], str]) -> str:
    found = np.flatnonzero(chosen)
    ids = nodes.ids
    lines = [
        f"  {place(pair)}: no route from {ids[pairs.origin[pair]]} to {ids[pairs.destination[pair]]}."
        for pair in found[:SHOWN_OF_A_KIND].tolist()
    ]
    if len(found) > len(lines):
        lines.append(f"  ... and {len(found) - len(lines):,} more.")
    return "\n".join(lines)


def _remedy(nodes: Nodes, links: Links, stranded: Pairs, source: str, closed: list[str]) -> str:
    every_link = np.ones(len(links.ids), dtype=bool)
    # The usual culprits are the closed connectors of the zones themselves.
    connectors = np.isin(links.tail, np.setdiff1d(stranded.origin, links.tail[~links.closed]))
    connectors |= np.isin(links.head, np.setdiff1d(stranded.destination, links.head[~links.closed]))
    if not unroutable(nodes, links, stranded, ~links.closed | connectors).any():
        closed = list(compress(closed, connectors[links.closed]))
    no_centroids = Nodes(nodes.ids, nodes.x, nodes.y, np.ones(len(nodes.ids), dtype=bool))
    if _never_built(links).any() and not unroutable(nodes, links, stranded, ~links.closed).all():
        fix = f"Some need a new link that is no candidate. In {source}, put 1 under its 'candidate'."
    elif closed and (count := int((~unroutable(nodes, links, stranded, every_link)).sum())):
        fix = (
            f"Closed links cut off {count:,} of them. In {source}, give {counted(len(closed), 'link')} "
            f"({some(closed)}) a finite time and a positive capacity."
        )
    elif not unroutable(no_centroids, links, stranded, every_link).all():
        fix = "No route may pass through a centroid. Check which nodes are centroids, or add links."
    else:
        fix = f"Each link runs one way only. Add the missing links to {source}."
    return f'{fix} Or leave these pairs out: set network.unroutable = "drop".'
