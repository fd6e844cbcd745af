"""Frames of links and nodes from a NetworkX graph."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import networkx as nx
import pandas as pd

from erbench.errors import InputError
from erbench.instance.readers.cell_parsing import parse_number
from erbench.instance.readers.columns import LINKS, NODES, Layout
from erbench.instance.readers.problems import warn
from erbench.instance.units import unit_symbol


def graph_frames(graph: Any, time_unit: str, length_unit: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Attributes are read like the columns of a table, and those that mean nothing here are left alone."""
    if not isinstance(graph, nx.Graph):
        raise InputError(f"The graph should be a NetworkX graph, not {type(graph).__name__}.")
    osmnx = str(graph.graph.get("created_with", "")).lower().startswith("osmnx")
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    rows, labels = [], []
    for *edge, attributes in edges:
        row = _known(attributes, LINKS, ("from", "to")) | {"from": edge[0], "to": edge[1]}
        if osmnx and isinstance(row.get("grade"), Real):
            row["grade"] = row["grade"] * 100  # OSMnx gives rise over run
        if "osmid" in attributes and "width" in row:
            row["width"] = _tagged_width(row["width"])
        rows.append(row)
        labels.append(tuple(edge))
        if not graph.is_directed() and edge[0] != edge[1]:
            rows.append(_reverse(row))
            labels.append(tuple(edge))
    links = pd.DataFrame(rows, index=pd.Index(labels, tupleize_cols=False), dtype=object)
    if (
        osmnx
        and "travel_time" in links
        and "free_flow_time" not in links
        and unit_symbol(str(time_unit)) != "s"
    ):
        warn(f"OSMnx gives travel_time in seconds, but time_unit is '{time_unit}', which was used.")
    if osmnx and unit_symbol(str(length_unit)) != "m":
        warn(f"OSMnx gives lengths in metres, but length_unit is '{length_unit}', which was used.")
    nodes = [
        _known(data, NODES, ("id", "zone_id")) | _position(data) | {"id": n}
        for n, data in graph.nodes.items()
    ]
    return links, pd.DataFrame(nodes, dtype=object)


def _known(attributes: Mapping[Any, Any], layout: Layout, given: tuple[str, ...]) -> dict[str, Any]:
    names = {key: layout.name_of(str(key)) for key in attributes}
    # Projected OSMnx nodes have both x and lon: a column's own name outranks an alias.
    return {
        key: attributes[key]
        for key, name in names.items()
        if name is not None and name not in given and (key == name or name not in attributes)
    }


def _position(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    """NetworkX's own generators and layouts use 'pos'."""
    position = attributes.get("pos")
    if "x" in attributes or isinstance(position, str) or not hasattr(position, "__len__"):
        return {}
    return dict(zip("xy", attributes["pos"], strict=False))


def _reverse(row: dict[str, Any]) -> dict[str, Any]:
    reverse = row | {"from": row["to"], "to": row["from"]}
    for key, value in row.items():
        name = LINKS.name_of(str(key))
        if name == "id" and value is not None:
            reverse[key] = f"{value}:r"
        elif name == "grade" and value is not None:
            text = str(value).strip().removeprefix("+")
            reverse[key] = text[1:] if text.startswith("-") else f"-{text}"
    return reverse


def _tagged_width(tag: Any) -> float | None:
    """OpenStreetMap's width is free text, and a list where OSMnx has merged several ways."""
    try:
        parts = tag if isinstance(tag, list) else [tag]
        return sum(parse_number(str(part).removesuffix("m").strip(), ".") for part in parts) / len(parts)
    except (ValueError, ZeroDivisionError):
        warn("Some OpenStreetMap widths are not numbers of metres, so those links have road.default_width.")
        return None
