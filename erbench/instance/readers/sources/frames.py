"""Tables from pandas frames."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import pandas as pd

from erbench.errors import InputError
from erbench.instance.network import Links, Nodes, Pairs, Stations
from erbench.instance.parameters import Specification
from erbench.instance.readers.assembly import Tables, assemble
from erbench.instance.readers.entities.gmns import Config
from erbench.instance.readers.formats.matrix import find_matrix, read_matrix
from erbench.instance.readers.formats.rows import HEAD_ROWS, empty_table, header_score
from erbench.instance.readers.headings.columns import DEMAND, layout_for
from erbench.instance.readers.limits import check_rows
from erbench.instance.readers.problems import Problems
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.table import Cell, Table


def read_frames(
    links: Any, demand: Any, nodes: Any, spec: Specification, stations: Any = None
) -> tuple[Nodes, Links, Pairs, Stations]:
    if isinstance(demand, Mapping) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in demand):
        rows = [(*pair, trips) for pair, trips in demand.items()]
        demand = pd.DataFrame(rows, columns=["origin", "destination", "demand"], dtype=object)
    options, problems = ReadOptions.of(spec.network), Problems()
    tables = Tables(
        _table(links, "links", options),
        _matrix(demand, problems, options) or _table(demand, "demand", options),
        None if nodes is None else _table(nodes, "nodes", options),
        Config(),
        None if stations is None else _table(stations, "stations", options),
    )
    return assemble(tables, spec, problems)


def _matrix(frame: Any, problems: Problems, options: ReadOptions) -> Table | None:
    """The origins may be the index, or the first column."""
    if (
        not isinstance(frame, pd.DataFrame)
        or header_score("demand", list(map(str, frame.columns)), options)[0] > 0.7
    ):
        return None
    if (
        any(DEMAND.name_of(str(name)) == "destination" for name in frame.index.names)
        and frame.index.nlevels > 1
    ):
        return None
    check_rows("the demand frame", "demand", frame.size)
    for index in (False, True) if isinstance(frame.index, pd.RangeIndex) else (True, False):
        corner = [str(frame.index.name or "zones by zones")] * index
        rows = [(0, corner + list(map(_cell, frame.columns)))]
        rows += [
            (number, list(map(_cell, row))) for number, row in enumerate(frame.itertuples(index, None), 1)
        ]
        if at := find_matrix(rows[:HEAD_ROWS], 0):
            return read_matrix("the demand frame", at, rows, problems, options, "row")
    return None


def _table(frame: Any, kind: str, options: ReadOptions) -> Table:
    source = f"the {kind} frame"
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The {kind} should be a pandas DataFrame, not {type(frame).__name__}.")
    check_rows(source, kind, len(frame))
    # OSMnx and groupby() keep the ends in the index.
    headings = options.renamed(kind, list(map(str, frame.columns)))
    layout = layout_for(kind, headings)
    absent = set(layout.aliases) - set(layout.names(headings))
    levels = [
        name for name in frame.index.names if layout.name_of(options.renamed(kind, [str(name)])[0]) in absent
    ]
    labels = frame.index.tolist()
    frame = frame.reset_index(levels) if levels else frame
    table = empty_table(source, source, kind, list(map(str, frame.columns)), options)
    table.columns = {
        name: list(map(_cell, frame.iloc[:, index].tolist())) for name, index in table.positions.items()
    }
    table.lines, table.line_word = labels, "row"
    return table


def _cell(value: Any) -> Cell:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return "" if value != value else float(value)  # NaN is how pandas writes an empty cell
    return str(value).strip()
