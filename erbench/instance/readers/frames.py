"""Tables from pandas frames."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import pandas as pd

from erbench.errors import InputError
from erbench.instance.network import Links, Nodes, Pairs, Stations
from erbench.instance.parameters import Specification
from erbench.instance.readers.assembly import Tables, assemble
from erbench.instance.readers.columns import layout_for
from erbench.instance.readers.gmns import Config
from erbench.instance.readers.limits import check_rows
from erbench.instance.readers.problems import Problems
from erbench.instance.readers.table import Cell, Table, heading_units, match_columns


def read_frames(
    links: Any, demand: Any, nodes: Any, spec: Specification, stations: Any = None
) -> tuple[Nodes, Links, Pairs, Stations]:
    if isinstance(demand, Mapping) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in demand):
        rows = [(*pair, trips) for pair, trips in demand.items()]
        demand = pd.DataFrame(rows, columns=["origin", "destination", "demand"], dtype=object)
    tables = Tables(_table(links, "links"), _table(demand, "demand"), None, Config())
    if nodes is not None:
        tables = replace(tables, nodes=_table(nodes, "nodes"))
    if stations is not None:
        tables = replace(tables, stations=_table(stations, "stations"))
    return assemble(tables, spec, Problems())


def _table(frame: Any, kind: str) -> Table:
    source = f"the {kind} frame"
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The {kind} should be a pandas DataFrame, not {type(frame).__name__}.")
    check_rows(source, kind, len(frame))
    # OSMnx and groupby() keep the ends in the index.
    headings = list(map(str, frame.columns))
    layout = layout_for(kind, headings)
    absent = set(layout.aliases) - set(layout.names(headings))
    levels = [name for name in frame.index.names if layout.name_of(str(name)) in absent]
    labels = frame.index.tolist()
    frame = frame.reset_index(levels) if levels else frame
    headings = list(map(str, frame.columns))
    layout, positions = match_columns(source, kind, headings)
    columns = {name: [_cell(value) for value in frame.iloc[:, i].tolist()] for name, i in positions.items()}
    spelled = {name: headings[index] for name, index in positions.items()}
    return Table(source, layout, columns, spelled, labels, "row", units=heading_units(spelled))


def _cell(value: Any) -> Cell:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return "" if value != value else float(value)  # NaN is how pandas writes an empty cell
    return str(value).strip()
