"""From a table of demand to checked origin-destination pairs."""

from itertools import compress, repeat

import numpy as np

from erbench.arrays import Bools, Ints
from erbench.instance.network import Nodes, Pairs
from erbench.instance.readers.entities.classes import NO_CLASS
from erbench.instance.readers.entities.gmns import zone_nodes
from erbench.instance.readers.tables.similar_ids import Spellings
from erbench.instance.readers.tables.values import Values
from erbench.wording import some


def build_pairs(
    values: Values,
    nodes: Nodes,
    node_values: Values | None,
    scale: float,
    spellings: Spellings,
    classes: Ints | None,
) -> tuple[Pairs, Ints]:
    """The pairs that load the network, and the row that each came from. ``classes`` are those of the rows."""
    table = values.table
    names = {end: values.ids(end) for end in ("origin", "destination")}
    demand = values.numbers("demand", 0.0, required=True) * scale
    reserve = values.numbers("reserve")
    penalty = values.numbers("fallback_penalty", infinite=True)
    index = {node: position for position, node in enumerate(nodes.ids)}
    zones = None
    if node_values and "zone_id" in node_values:
        named = {name for column in names.values() for name in compress(column, demand > 0)} - {""}
        zones = zone_nodes(table, named, node_values, nodes.ids)
    if zones is None:
        names = {end: spellings.looked_up(column, table.source) for end, column in names.items()}
    else:
        index = {zone: index[members[0]] for zone, members in zones.items() if len(members) == 1}
    origin, destination = (
        np.fromiter(map(index.get, column, repeat(-1)), np.int64, len(table)) for column in names.values()
    )
    known = (origin >= 0) & (destination >= 0)
    within = origin == destination
    for row in np.flatnonzero(~known).tolist():
        within[row] = names["origin"][row] == names["destination"][row]
    # A full matrix has zeros, and even trips within the zone, for zones that no link reaches.
    matters = (demand > 0) & ~(within & table.implicit_nodes)
    for end, found in (("origin", origin), ("destination", destination)):
        _refuse_unknown(values, end, names[end], matters & (found < 0), zones, spellings)
    keys = origin * len(nodes.ids) + destination
    if classes is not None:
        keys += (classes - NO_CLASS) * len(nodes.ids) ** 2
    _refuse_repeats(values, np.where(known, keys, -1), names, classes is not None)
    rows = np.flatnonzero(known & ~within & (demand > 0))
    every_row = Pairs(origin, destination, demand, reserve, float(demand[within].sum()), penalty, classes)
    return select_pairs(every_row, rows), rows


def select_pairs(pairs: Pairs, kept: Bools | Ints) -> Pairs:
    penalty = None if pairs.fallback_penalty is None else pairs.fallback_penalty[kept]
    return Pairs(
        pairs.origin[kept],
        pairs.destination[kept],
        pairs.demand[kept],
        pairs.reserve[kept],
        pairs.intrazonal,
        None if penalty is None or np.isnan(penalty).all() else penalty,
        None if pairs.vehicle_class is None else pairs.vehicle_class[kept],
    )


def _refuse_unknown(
    values: Values,
    end: str,
    names: list[str],
    unknown: Bools,
    zones: dict[str, list[str]] | None,
    spellings: Spellings,
) -> None:
    def cause(row: int) -> str:
        if zones is None:
            return f"is an unknown node: the network does not have it{spellings.hint(names[row])}"
        if names[row] not in zones:
            return "is an unknown zone: no node has it as its zone_id"
        members = some(zones[names[row]])
        return f"is a zone of several nodes ({members}). Give exactly one of them the node_type 'centroid'"

    # Each name is reported once. An empty one has been reported already.
    first = {names[row]: row for row in np.flatnonzero(unknown)[::-1].tolist() if names[row]}
    faulty = np.zeros(len(names), dtype=bool)
    faulty[list(first.values())] = True
    values.refuse(end, faulty, cause)


def _refuse_repeats(values: Values, keys: Ints, names: dict[str, list[str]], by_class: bool) -> None:
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    earlier = first[group]

    def describe(row: int) -> tuple[str, str]:
        pair = f"{names['origin'][row]} to {names['destination'][row]}"
        if by_class and "class" in values:
            pair += ", in the same class"
        cause = (
            f"duplicate pair from {pair}: see {values.table.line(earlier[row])}. Add them up in one entry."
        )
        return values.table.place(row), cause

    values.problems.add_rows((earlier != np.arange(len(keys))) & (keys >= 0), describe)
