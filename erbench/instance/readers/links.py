"""From tables of nodes and links to the checked network."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain
from typing import Any

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.network import Links, Nodes
from erbench.instance.parameters import Specification
from erbench.instance.readers import gmns
from erbench.instance.readers.columns import GMNS_LINKS
from erbench.instance.readers.problems import counted, some, warn
from erbench.instance.readers.values import Values
from erbench.instance.units import METRES

_LARGEST_POWER = 100  # beyond it, an overloaded link's time overflows


def build_nodes(nodes: Values | None, links: Values, ends: tuple[list[str], list[str]]) -> Nodes:
    """In the order of the nodes table, or else of first appearance among the links."""
    listed = nodes.ids("id") if nodes else []
    known = {"", *listed}
    further = [
        node for node in dict.fromkeys(chain.from_iterable(zip(*ends, strict=True))) if node not in known
    ]
    ids = (*listed, *further)
    x, y, through = np.full(len(ids), np.nan), np.full(len(ids), np.nan), np.ones(len(ids), dtype=bool)
    if nodes:
        _refuse_repeats(nodes, listed)
        x[: len(listed)], y[: len(listed)] = (nodes.numbers(axis, signed=True) for axis in "xy")
        centroid = nodes.flags("centroid", False) | gmns.centroids(nodes.table)
        through[: len(listed)] = nodes.flags("through", True) & ~centroid
        if further and nodes.table.implicit_nodes:
            warn(f"{nodes.table.source} does not place {counted(len(further), 'node')}: {some(further)}.")
        elif further:
            for name, column in zip(("from", "to"), ends, strict=True):
                unknown = np.array([node not in known for node in column], dtype=bool)
                links.refuse(name, unknown, f"is an unknown node: it is not in {nodes.table.source}")
    if (first := links.table.first_through_node) is not None:
        numbered = {node: int(node) for node in ids if node.isdecimal() and len(node) < 100}
        through &= np.array([numbered.get(node, first) >= first for node in ids], dtype=bool)
        for name, column in zip(("from", "to"), ends, strict=True):
            strange = np.array([node != "" and node not in numbered for node in column], dtype=bool)
            links.refuse(name, strange, "is not the number of a node")
    return Nodes(ids, x, y, through)


def build_links(
    values: Values, ends: tuple[list[str], list[str]], nodes: Nodes, spec: Specification, config: gmns.Config
) -> tuple[Links, Ints]:
    """The links, and the row that each came from."""
    length = values.numbers("length", required=True)
    if values.table.layout is GMNS_LINKS:
        time, capacity = gmns.time_and_capacity(values, length, spec.network, config)
        cost = gmns.build_cost(values)
    else:
        capacity = values.numbers("capacity", required=True)
        time = values.numbers("free_flow_time", required=capacity != 0, infinite=True)
        cost = values.numbers("cost")
    new, built = values.flags("new", False), values.flags("built", False)
    values.refuse(
        "built",
        new & built,
        "says that a new link is electrified already. Put 0 under 'new' if it exists, else under 'built'",
    )
    index = {node: position for position, node in enumerate(nodes.ids)}
    tail, head = (np.array([index.get(node, -1) for node in column], dtype=np.int64) for column in ends)
    links = Links(
        ids=ids_with_defaults(values, [f"{start}-{end}" for start, end in zip(*ends, strict=True)]),
        tail=tail,
        head=head,
        free_flow_time=np.where(np.isnan(time), np.inf, time),  # a link with no capacity needs no time
        capacity=capacity,
        length=length * (METRES[spec.network.length_unit] / METRES[spec.rate_unit]),
        b=values.numbers("b", 0.15),
        power=bpr_power(values),
        grade=values.numbers("grade", 0.0, signed=True),
        width=values.numbers("width"),
        consumption=values.numbers("consumption", signed=True),
        cost=cost,
        candidate=values.flags("candidate", True),
        project=tuple(values.ids("project", required=False)),
        new=new if new.any() else None,
        built=built if built.any() else None,
    )
    return _both_ways(links, ~values.flags("directed", True), values)


def bpr_power(values: Values) -> Floats:
    power = values.numbers("power", 4.0)
    values.refuse("power", power > _LARGEST_POWER, f"is larger than the limit of {_LARGEST_POWER}")
    return power


def ids_with_defaults(
    values: Values, defaults: Sequence[str], reserved: Collection[str] = ()
) -> tuple[str, ...]:
    """A row with no id takes its default, followed by #2, #3 and so on where that is taken."""
    ids = values.ids("id", required=False)
    _refuse_repeats(values, ids)
    taken = {*ids, *reserved}
    seen: Counter[str] = Counter()
    for row, plain in enumerate(defaults):
        while not ids[row]:
            seen[plain] += 1
            default = plain if seen[plain] == 1 else f"{plain}#{seen[plain]}"
            if default not in taken:
                ids[row] = default
                taken.add(default)
    return tuple(ids)


def _refuse_repeats(values: Values, ids: Sequence[str]) -> None:
    first: dict[str, int] = {}
    repeated = np.array(
        [first.setdefault(name, row) != row and name != "" for row, name in enumerate(ids)], bool
    )
    values.refuse("id", repeated, lambda row: f"is a duplicate id: see {values.table.line(first[ids[row]])}")


def _both_ways(links: Links, undirected: Bools, values: Values) -> tuple[Links, Ints]:
    """Follow each undirected link with its reverse."""
    rows = np.repeat(np.arange(len(undirected)), 1 + undirected)
    if not undirected.any():
        return links, rows
    taken = set(links.ids)
    clash = undirected & np.array([f"{name}:r" in taken for name in links.ids])
    values.refuse("id", clash, "is undirected, but another link has the id of its reverse (with ':r')")
    back = np.diff(rows, prepend=-1) == 0
    columns = vars(links).items()
    arrays: dict[str, Any] = {
        name: column[rows] for name, column in columns if isinstance(column, np.ndarray)
    }
    doubled = Links(
        ids=tuple(
            links.ids[row] + (":r" if reverse else "") for row, reverse in zip(rows, back, strict=True)
        ),
        project=tuple(links.project[row] for row in rows),
        **arrays,
    )
    doubled.tail[back], doubled.head[back] = links.head[undirected], links.tail[undirected]
    doubled.grade[back] *= -1
    return doubled, rows
