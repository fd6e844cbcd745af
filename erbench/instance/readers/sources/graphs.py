"""Frames of links and nodes from a NetworkX graph."""

import re
from collections.abc import Mapping
from typing import Any

import networkx as nx
import pandas as pd

from erbench.errors import InputError
from erbench.instance.readers.entities.directions import DIRECTION_COLUMNS
from erbench.instance.readers.headings.columns import LINKS, NODES
from erbench.instance.readers.headings.matching import Layout, base_name
from erbench.instance.readers.problems import warn
from erbench.instance.readers.tables.cell_parsing import TRUTH
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.units import unit_symbol
from erbench.wording import counted, some

_Attributes = Mapping[Any, Any]


def graph_frames(
    graph: Any, time_unit: str, length_unit: str, headings: Any = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Attributes are read like the columns of a table, and those that mean nothing here are left alone."""
    if not isinstance(graph, nx.Graph):
        raise InputError(f"The graph should be a NetworkX graph, not {type(graph).__name__}.")
    renamings = headings.items() if isinstance(headings, Mapping) else ()  # anything else is refused later
    options = ReadOptions(headings={str(old): str(new) for old, new in renamings})
    stamped = str(graph.graph.get("created_with", "")).lower().startswith("osmnx")
    links = _links(graph, options, stamped)
    if stamped or "osmid" in links:
        timed = "travel_time" in links and "free_flow_time" not in links
        if timed and unit_symbol(str(time_unit)) != "s":
            warn(f"OSMnx gives travel_time in seconds, but time_unit is '{time_unit}', which was used.")
        if unit_symbol(str(length_unit)) != "m":
            warn(f"OSMnx gives lengths in metres, but length_unit is '{length_unit}', which was used.")
    nodes = [
        _known(data, NODES, ("id", "zone_id"), options) | _position(data) | {"id": node}
        for node, data in graph.nodes.items()
    ]
    for row, data in zip(nodes, graph.nodes.values(), strict=True):
        if "name" in data:
            row["name"] = data["name"]
    return links, pd.DataFrame(nodes, dtype=object)


def _links(graph: Any, options: ReadOptions, stamped: bool) -> pd.DataFrame:
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    rows, labels, unoriented = [], [], []
    for *edge, attributes in edges:
        # The graph itself says which ways an edge runs.
        row = _known(attributes, LINKS, ("from", "to", *DIRECTION_COLUMNS), options)
        row |= {"from": edge[0], "to": edge[1]}
        if stamped:
            row.setdefault("osmid", "unknown")  # by which its attributes are known as tags
        if stamped and "grade" in row:
            row.setdefault("grade_abs", str(row["grade"]).lstrip("-"))  # by which grades are known as ratios
        found = [row]
        if not graph.is_directed() and edge[0] != edge[1]:
            found, known = _both_ways(row, attributes, graph.nodes, options)
            unoriented += [] if known else [tuple(edge[:2])]
        rows += found
        labels += [tuple(edge)] * len(found)
    if unoriented:
        warn(
            "The graph is undirected, and nothing says in which direction the grade, or 'oneway', of "
            f"{counted(len(unoriented), 'edge')} holds. Each was read both ways, with its grade as from the "
            f"first node to the second: {some(unoriented)}. Give these edges the attribute 'from', give "
            "their nodes an "
            "'elevation', or use a directed graph."
        )
    frame = pd.DataFrame(rows, index=pd.Index(labels, tupleize_cols=False), dtype=object)
    if "osmid" in frame and "speed_kph" in frame:  # which OSMnx has worked out from the tag
        return frame.drop(columns="maxspeed", errors="ignore")
    return frame


def _both_ways(
    row: dict[str, Any], attributes: _Attributes, nodes: Any, options: ReadOptions
) -> tuple[list[dict[str, Any]], bool]:
    """The links of an undirected edge, and whether all that depends on its direction is known.

    NetworkX lists the ends in the order of its nodes, whichever way the edge was added.
    """
    names = {key: LINKS.name_of(options.renamed("links", [key])[0]) for key in row}
    grades = [key for key, name in names.items() if name == "grade" and re.search("[1-9]", str(row[key]))]
    ends = [str(row["from"]), str(row["to"])]
    start, end = str(attributes.get("from")), str(attributes.get("to"))
    backward = start == ends[1] if start in ends else end == ends[0] if end in ends else None
    one_way = TRUTH.get(str(attributes.get("oneway")).lower(), False)
    known = backward is not None or not (grades or one_way)
    flipped = bool(backward)
    if backward is None and grades:
        heights = [_number(nodes[row[side]].get("elevation")) for side in ("from", "to")]
        if heights[0] < heights[1] or heights[0] > heights[1]:  # neither, if one is unknown
            flipped = str(row[grades[0]]).strip().startswith("-") != (heights[0] > heights[1])
            known = not one_way
    negated = {key: _negated(row[key]) for key in grades}
    there, back = (row | negated, dict(row)) if flipped else (row, row | negated)
    back |= {"from": row["to"], "to": row["from"]}
    if one_way and backward is not None:
        return [back if backward else there], True
    back |= {key: f"{row[key]}:r" for key, name in names.items() if name == "id" and row[key] is not None}
    return [there, back], known


def _known(
    attributes: _Attributes, layout: Layout, given: tuple[str, ...], options: ReadOptions
) -> dict[str, Any]:
    names = {key: layout.name_of(options.renamed(layout.kind, [key])[0]) for key in attributes}
    if sided := [key for key, name in names.items() if name and name != base_name(name)]:
        raise InputError(
            f"The edge attribute '{sided[0]}' is for one direction. Give each direction an edge of its own."
        )
    # Projected OSMnx nodes have both x and lon: a column's own name outranks an alias.
    return {
        key: None if _is_nan_as_text(attributes[key]) else attributes[key]
        for key, name in names.items()
        if name is not None and name not in given and (key == name or name not in attributes)
    }


def _is_nan_as_text(value: Any) -> bool:
    """GraphML keeps every attribute as text."""
    return isinstance(value, str) and value == "nan"


def _position(attributes: _Attributes) -> dict[str, Any]:
    """NetworkX's own generators and layouts use 'pos'."""
    position = attributes.get("pos")
    if "x" in attributes or isinstance(position, str) or not hasattr(position, "__len__"):
        return {}
    return dict(zip("xy", attributes["pos"], strict=False))


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return float("nan")


def _negated(value: Any) -> str:
    text = str(value).strip().removeprefix("+")
    return text[1:] if text.startswith(("-", "\N{MINUS SIGN}")) else f"-{text}"
