"""Demand as a matrix: the zones stand above and beside the trips."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress, islice
from sys import intern
from typing import Any, NamedTuple

import numpy as np

from erbench.instance.readers.headings.columns import DEMAND
from erbench.instance.readers.limits import check_rows
from erbench.instance.readers.problems import Problems, quoted, warn
from erbench.instance.readers.tables.cell_parsing import BLANKS, parse_id, tidy_number
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.similar_ids import folded
from erbench.instance.readers.tables.table import Cell, Row, Table
from erbench.instance.readers.tables.values import Values
from erbench.wording import counted, some

TOTAL = re.compile(
    r"((grand|row|col|column) )?(totals?|totale|totalt|totaal|sum|summe|summa|suma|gesamt(ergebnis)?|Σ)"
    r"( (trips|origins?|destinations?|from|to|in|out))?:?",
    re.IGNORECASE,
)
_MARGIN = re.compile(r"all( zones)?|productions?|attractions?|origins|destinations", re.IGNORECASE)
_FROM, _TO = "from|origins?|orig|o|von|från", "to|destinations?|dest|d|nach|till"
_CORNER = re.compile(rf"(\W|_|{_FROM}|{_TO}|zones?|taz|id|towns?)*", re.IGNORECASE)
_LONGEST_NAME = 500  # with the wrong separator, a whole row is one cell
_LABEL_COLUMNS = 4  # how far to the right the names of the rows may stand


class Position(NamedTuple):
    """Where the names of a matrix's zones stand."""

    shared: int  # how many zones are found both above and beside it
    row: int
    column: int
    shifted: bool = False  # the row of names lacks its first cell, as R writes it


class _Axis(NamedTuple):
    zone: Cell
    is_total: bool


class _BodyRow(NamedTuple):
    line: int
    name: Cell
    left: list[Cell]  # the cells up to its name
    cells: list[Cell]


@dataclass(frozen=True, eq=False)
class _Places(Sequence[Any]):
    """Each entry's line and column, spelled only on demand: a matrix may have millions."""

    lines: Any
    columns: Any  # indices into the zones
    zones: list[Cell]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, entry: Any) -> Any:
        return f"{self.lines[entry]}, column {quoted(self.zones[self.columns[entry]])}"


def find_matrix(head: Sequence[Row], last: int) -> Position | None:
    """The position of a matrix whose names stand in one of the rows up to index ``last``."""
    rows = [cells for _, cells in head]
    labels = [
        [zone_name(cells[at]) if at < len(cells) else "" for cells in rows] for at in range(_LABEL_COLUMNS)
    ]
    for index, cells in enumerate(rows[: min(last + 1, len(rows) - 1)]):
        shifted = len(rows[index + 1]) == len(cells) + 1 and zone_name(cells[0]) == labels[0][index + 1] != ""
        if not shifted and all(map(is_number, cells[:_LABEL_COLUMNS])):
            continue  # a corner is no number
        names = [""] * shifted + list(map(zone_name, cells))
        found = []
        for column in range(min(_LABEL_COLUMNS, len(names) - 1)):
            above = [name for name in names[column + 1 :] if name and not TOTAL.fullmatch(name)]
            beside = [name for name in labels[column][index + 1 :] if name and not TOTAL.fullmatch(name)]
            shared = len(set(above) & set(beside))
            corner = "" if shifted else str(cells[column]).strip()
            if shared >= max(2, min(len(set(above)), len(set(beside))) / 2):
                likely = not is_number(corner)
            else:  # the origins are not the destinations, so only the corner can tell
                likely = bool(_CORNER.fullmatch(corner)) and not any(names[:column]) and len(above) > 1
                likely = likely and len(set(beside)) == len(beside) > 0 and len(set(above)) == len(above)
                likely = likely and not any(_is_heading(str(cell)) for cell in cells[column + 1 : column + 9])
            body = [cell for below in rows[index + 1 : index + 9] for cell in below[column + 1 : column + 30]]
            if likely and sum(map(is_number, body)) > sum(not is_blank(cell) for cell in body) * 0.4:
                found.append(Position(shared, index, column, shifted))
        if found:
            # Titles can pass for zones, and numbers may stand above names: the row next to the trips counts.
            below = find_matrix(head[index + 1 :], 0) if index < last else None
            better = below is not None and below.shared >= max(2, max(found).shared)
            return below._replace(row=index + 1) if below and better else max(found)
    return None


def read_matrix(
    source: str, at: Position, rows: Iterable[Row], problems: Problems, options: ReadOptions, line_word: str
) -> Table:
    rows = iter(rows)
    *above, (_, header) = islice(rows, at.row + 1)
    header = [""] * at.shifted + list(map(_stripped, header))
    tops = header[at.column + 1 :]
    body = _body(source, rows, at.column, tops)
    width = max([len(tops), *(len(row.cells) for row in body)])
    tops += [""] * (width - len(tops))
    sides = [row.name for row in body]
    across, down = _axis(tops), _axis(sides)
    wordy = {
        column  # the zones' names beside their numbers, or remarks
        for column in range(width)
        if not any(column < len(row.cells) and is_number(row.cells[column]) for row in body)
    }
    wordy -= _found_in(tops, sides)
    zone_rows = _found_in(sides, tops)
    notes = [row not in zone_rows and _is_note(one.name, one.cells) for row, one in enumerate(body)]

    row_of, column_of, trips = _entries(body, notes, tops, wordy)
    table = Table(
        source, DEMAND, {"demand": trips}, {}, range(len(trips)), line_word, decimal=options.decimal
    )
    lines = [row.line for row in body]
    inner = _without_totals(table, (row_of, column_of), (down, across), lines, problems)
    row_of, column_of = row_of[inner], column_of[inner]
    table.lines = _Places(np.array(lines)[row_of], column_of, tops)
    table.columns = {
        "origin": np.array(sides, dtype=object)[row_of].tolist(),
        "destination": np.array(tops, dtype=object)[column_of].tolist(),
        "demand": trips if inner.all() else list(compress(trips, inner.tolist())),
    }
    table.implicit_nodes = True

    beside = [cell for row in body for cell in row.left]
    zone_names = {cell for row, note in zip(body, notes, strict=True) if not note for cell in row.left}
    titles = [cell for _, cells in above for cell in cells if cell not in zone_names]
    titles += header[: at.column + 1]
    titles += [cell for row in compress(body, notes) for cell in (*row.left, *row.cells)]
    table.titles = [text for text in options.renamed("demand", titles) if text]
    _orient(table, options.matrix, str(header[at.column]), [cells for _, cells in above[-1:]], beside, at)
    _check_shape(
        table,
        [one for one, note in zip(down, notes, strict=True) if not note],
        [one for column, one in enumerate(across) if column not in wordy],
        options.matrix,
    )
    table.unknown = [str(across[column].zone) for column in sorted(wordy) if not across[column].is_total]
    filled = {
        column
        for row in body
        for column in wordy
        if column < len(row.cells) and not is_blank(row.cells[column])
    }
    if names := [quoted(across[column].zone) for column in sorted(filled) if not across[column].is_total]:
        warn(f"{source}: ignored {counted(len(names), 'column')} of words: {some(names)}.")
    return table


def _body(source: str, rows: Iterable[Row], name_column: int, tops: Sequence[Cell]) -> list[_BodyRow]:
    body = []
    width = len(tops)
    for line, raw in rows:
        cells = [intern(cell.strip()) if isinstance(cell, str) else cell for cell in raw]
        name = cells[name_column] if len(cells) > name_column else ""
        body.append(_BodyRow(line, name, cells[: name_column + 1], cells[name_column + 1 :]))
        width = max(width, len(body[-1].cells))
        check_rows(source, "demand", len(body) * width)
    return body


def _entries(
    body: list[_BodyRow], notes: list[bool], tops: Sequence[Cell], wordy: set[int]
) -> tuple[Any, Any, list[Cell]]:
    """The row, the column and the content of each cell that says more than "no trips"."""
    columns = []
    trips: list[Cell] = []
    for row, note in zip(body, notes, strict=True):
        empty = {"0", 0, *(cell for cell in set(row.cells) if is_blank(cell))}
        kept = (
            [] if note else [at for at, cell in enumerate(row.cells) if cell not in empty and at not in wordy]
        )
        if "x" in row.cells or "X" in row.cells:  # people cross out the diagonal
            kept = [
                at
                for at in kept
                if row.cells[at] not in ("x", "X") or zone_name(tops[at]) != zone_name(row.name)
            ]
        columns.append(np.array(kept, dtype=np.int32))
        trips += map(row.cells.__getitem__, kept)
    rows = np.repeat(np.arange(len(body), dtype=np.int32), list(map(len, columns)))
    return rows, np.concatenate(columns), trips


def _is_note(name: Cell, cells: Sequence[Cell]) -> bool:
    """A row with a name, and with errors or several words in place of its trips, is faulty and no note."""
    words = [str(cell).strip() for cell in cells if not is_blank(cell) and not str(cell).endswith("%")]
    if any(map(is_number, cells)):
        return False
    return name == "" or str(name).endswith(":") or (len(words) < 2 and not "".join(words).startswith("#"))


def _axis(names: Sequence[Cell]) -> list[_Axis]:
    """A row or a column with no name is taken for a total, and must then prove to be one."""
    return [
        _Axis(name, name == "" or bool(TOTAL.fullmatch(str(name)) or _MARGIN.fullmatch(str(name))))
        for name in names
    ]


def _found_in(names: Sequence[Cell], other: Sequence[Cell]) -> set[int]:
    known = set(map(zone_name, other)) - {""}
    return {index for index, name in enumerate(names) if zone_name(name) in known}


def _without_totals(
    table: Table, index: tuple[Any, Any], axes: tuple[list[_Axis], ...], lines: list[int], problems: Problems
) -> Any:
    """Which entries are trips. The others must be their sums."""
    totals = [
        np.array([one.is_total for one in axis], dtype=bool)[at] for axis, at in zip(axes, index, strict=True)
    ]
    inner = ~(totals[0] | totals[1])
    if not inner.all():
        values = Values(replace(table, english=False), Problems())
        numbers = values.numbers("demand")
        if np.isnan(
            numbers[inner]
        ).any():  # a bad number is reported later, but this may be 1,234 in a CSV file
            numbers = Values(replace(table, english=False, decimal="."), Problems()).numbers("demand")
        for along, across in ((0, 1), (1, 0)):
            size = len(axes[along])
            sums = np.bincount(index[along][inner], numbers[inner], size)
            rounding = np.bincount(index[along][inner], minlength=size) / 2 + 1e-3 * sums
            stated = np.flatnonzero(totals[across] & ~totals[along])
            at = index[along][stated]
            for entry in stated[np.abs(numbers[stated] - sums[at]) > rounding[at]][:1].tolist():
                place = f"{table.source}, {table.line_word} {lines[index[0][entry]]}"
                label, own = axes[across][index[across][entry]].zone, index[along][entry]
                finding = (
                    f"{quoted(table.columns['demand'][entry])} is not the sum for {axes[along][own].zone}, "
                    f"which is {sums[own]:,.10g}."
                )
                if label == "":
                    kind = ("row", "column")[across]
                    problems.add(place, f"a {kind} of numbers names no zone, and is no total: {finding}")
                else:
                    warn(
                        f"{place}: {quoted(label)} was left out as a total, but {finding} Is the matrix "
                        "whole?"
                    )
    return inner


def _orient(
    table: Table,
    setting: str | None,
    corner: str,
    above: list[Sequence[Cell]],
    beside: list[Cell],
    at: Position,
) -> None:
    """Each row is an origin, unless the setting or the words around the matrix say otherwise."""

    def says(words: str, cells: Iterable[Cell]) -> bool:
        return any(re.fullmatch(rf"\W*({words})( zone)?\W*", str(cell), re.IGNORECASE) for cell in cells)

    columns = table.columns
    swap = setting == "origins-in-columns"
    if setting is None:
        banner = [cell for cells in above for cell in cells[at.column + 1 :]]
        to_first = re.match(rf"\W*({_TO})(\b|_)(?!\s*(→|->|>))", corner, re.IGNORECASE)
        swap = bool(to_first or says(_FROM, banner)) and not says("from|origins?", beside)
        swap = swap and not says("to|destinations?", banner)
        if swap:
            warn(
                f"{table.source}: by the words around the matrix, each column was read as an origin. Set "
                'network.matrix to "origins-in-columns" to confirm that, or to "origins-in-rows".'
            )
    table.matrix_reading = (
        "the same trips both ways"
        if setting == "symmetric"
        else f"each {'column' if swap else 'row'} is an origin"
    )
    if swap:
        columns["origin"], columns["destination"] = columns["destination"], columns["origin"]
    elif setting == "symmetric":
        pairs = list(
            zip(map(zone_name, columns["origin"]), map(zone_name, columns["destination"]), strict=True)
        )
        given = set(pairs)
        lone = [entry for entry, (start, end) in enumerate(pairs) if (end, start) not in given]
        table.lines = [*table.lines, *(table.lines[entry] for entry in lone)]
        sources = {"origin": "destination", "destination": "origin", "demand": "demand"}
        table.columns = {
            name: columns[name] + [columns[other][i] for i in lone] for name, other in sources.items()
        }


def _check_shape(table: Table, down: list[_Axis], across: list[_Axis], setting: str | None) -> None:
    rows, columns = ([zone_name(one.zone) for one in axis if not one.is_total] for axis in (down, across))
    cut_short = len(rows) < len(columns) and rows == columns[: len(rows)]
    meant_square = len(set(rows) & set(columns)) >= max(len(rows), len(columns)) / 2
    if cut_short or (meant_square and setting is None):
        for what, axis, present in (("row", across, set(rows)), ("column", down, set(columns))):
            if absent := [
                one.zone for one in axis if not one.is_total and zone_name(one.zone) not in present
            ]:
                advice = "Is it cut short?" if cut_short else "If that is meant, set network.matrix."
                warn(
                    f"{table.source}: no {what} for {counted(len(absent), 'zone')}: {some(absent)}. {advice}"
                )
    order = {name: index for index, name in enumerate(columns)}
    if setting is None and len(columns) > 2 and set(rows) >= set(columns[1:-1]):
        place = {
            cell: order.get(zone_name(cell), -1)
            for end in ("origin", "destination")
            for cell in set(table.columns[end])
        }
        starts, ends = (
            np.fromiter(map(place.__getitem__, table.columns[end]), np.int32)
            for end in ("origin", "destination")
        )
        halves = sorted([int((starts < ends).sum()), int((starts > ends).sum())])
        if halves[0] == 0 and halves[1] > len(columns) * (len(columns) - 1) / 4:
            warn(
                f"{table.source}: half of the matrix is empty, so trips go one way only. For the same trips "
                'back, set network.matrix = "symmetric". "origins-in-rows" confirms this reading.'
            )


def zone_name(cell: Cell) -> str:
    """A zone's name, in a form that survives the ways in which people and spreadsheets respell it."""
    if isinstance(cell, str) and len(cell) > _LONGEST_NAME:
        return cell
    with suppress(ValueError):
        text = parse_id(_stripped(cell))
        return text.lower() if TOTAL.fullmatch(text) else folded(text)
    return str(cell)


def _is_heading(text: str) -> bool:
    return len(text) > 1 and not TOTAL.fullmatch(text.strip()) and DEMAND.name_of(text) is not None


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in BLANKS


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(
        re.fullmatch(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?", tidy_number(cell.strip()))
    )


def _stripped(cell: Cell) -> Cell:
    return cell.strip() if isinstance(cell, str) else cell
