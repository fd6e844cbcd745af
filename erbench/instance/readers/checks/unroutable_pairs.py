"""Pairs with no route at all: leave them out, or name them with the likely cause."""

from dataclasses import replace
from itertools import compress

import numpy as np

from erbench.arrays import Bools, Ints
from erbench.instance.network import Links, Nodes, Pairs
from erbench.instance.parameters import Network
from erbench.instance.reachability import unroutable
from erbench.instance.readers.entities.demand import select_pairs
from erbench.instance.readers.problems import SHOWN_OF_A_KIND, SettingNeededError, warn
from erbench.instance.readers.tables.table import Table
from erbench.wording import and_more, counted, some


def never_built(links: Links) -> Bools:
    return np.zeros(len(links.ids), dtype=bool) if links.new is None else links.new & ~links.candidate


def routable_pairs(
    nodes: Nodes,
    links: Links,
    pairs: Pairs,
    tables: tuple[Table, Table],
    rows: Ints,
    closed: list[str],
    network: Network,
) -> Pairs:
    """``tables`` hold links and demand, ``rows`` are the pairs' own, and ``closed`` names closed links."""
    stranded = unroutable(nodes, links, pairs, ~links.closed & ~never_built(links))
    if not stranded.any():
        return pairs
    amount = f"{counted(pairs.count(stranded), 'pair')} ({pairs.demand[stranded].sum():,.10g} trips)"
    if network.unroutable == "drop":
        warn(f"{tables[1].source}: left out {amount} with no route, as network.unroutable asks.")
        return select_pairs(pairs, ~stranded)
    found, ids = np.flatnonzero(stranded).tolist(), nodes.ids
    lines = [f"No route at all, whatever the range, for {amount}:"] + [
        f"  {tables[1].place(rows[pair])}: "
        f"no route from {ids[pairs.origin[pair]]} to {ids[pairs.destination[pair]]}."
        for pair in found[:SHOWN_OF_A_KIND]
    ]
    if len(found) > SHOWN_OF_A_KIND:
        lines.append(f"  ...{and_more(len(found) - SHOWN_OF_A_KIND)}.")
    fix, proposals = _remedy(nodes, links, select_pairs(pairs, stranded), tables[0].source, closed)
    lines.append(f'{fix} Or leave these pairs out: set network.unroutable = "drop".')
    raise SettingNeededError("\n".join(lines), proposals)


def _remedy(
    nodes: Nodes, links: Links, stranded: Pairs, source: str, closed: list[str]
) -> tuple[str, dict[str, object]]:
    every_link = np.ones(len(links.ids), dtype=bool)
    if never_built(links).any() and not unroutable(nodes, links, stranded, ~links.closed).all():
        return f"Some need a new link that is no candidate. In {source}, put 1 under its 'candidate'.", {}
    # The usual culprits are the closed connectors of the zones themselves.
    connectors = np.isin(links.tail, np.setdiff1d(stranded.origin, links.tail[~links.closed]))
    connectors |= np.isin(links.head, np.setdiff1d(stranded.destination, links.head[~links.closed]))
    if not unroutable(nodes, links, stranded, ~links.closed | connectors).any():
        closed = list(compress(closed, connectors[links.closed]))
    if closed and (count := stranded.count(~unroutable(nodes, links, stranded, every_link))):
        return (
            f"Closed links cut off {count:,} of them. In {source}, give {counted(len(closed), 'link')} "
            f"({some(closed)}) a finite time and a positive capacity."
        ), {}
    no_centroids = replace(nodes, through=np.ones(len(nodes.ids), dtype=bool))
    if not unroutable(no_centroids, links, stranded, every_link).all():
        return "No route may pass through a centroid. Check which nodes are centroids, or add links.", {}
    fix = f"Each link runs one way only. Add the missing links to {source}."
    if has_no_way_back(links):
        fix += ' If each row is a road in both directions, set network.direction = "two-way".'
        return fix, {"network.direction": "two-way"}
    return fix, {}


def has_no_way_back(links: Links) -> bool:
    """Whether no link has a reverse, as in a list of roads that names each once."""
    ends = set(zip(links.tail.tolist(), links.head.tolist(), strict=True))
    return not any(tail != head and (head, tail) in ends for tail, head in ends)
