"""Demand as a matrix: the zones stand above and beside the trips."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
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


@dataclass(frozen=True)
class _Places(Sequence[Any]):
    """Each entry's line and column, spelled only on demand: a matrix may have millions."""

    lines: list[int]
    zones: list[Cell]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, entry: Any) -> Any:
        return f"{self.lines[entry]}, column {quoted(self.zones[entry])}"


def find_matrix(head: Sequence[Row], last: int) -> Position | None:
    """The position of a matrix whose names stand in one of the rows up to index ``last``."""
    rows = [cells for _, cells in head]
    labels = [[_name(cells[at]) if at < len(cells) else "" for cells in rows] for at in range(_LABEL_COLUMNS)]
    for index, cells in enumerate(rows[: min(last + 1, len(rows) - 1)]):
        shifted = len(rows[index + 1]) == len(cells) + 1 and _name(cells[0]) == labels[0][index + 1] != ""
        names = [""] * shifted + list(map(_name, cells))
        found = []
        for column in range(min(_LABEL_COLUMNS, len(names) - 1)):
            above = [name for name in names[column + 1 :] if name and not TOTAL.fullmatch(name)]
            beside = [name for name in labels[column][index + 1 :] if name and not TOTAL.fullmatch(name)]
            shared = len(set(above) & set(beside))
            corner = "" if shifted else str(cells[column]).strip()
            if shared >= max(2, min(len(set(above)), len(set(beside))) / 2):
                likely = not _is_number(corner)
            else:  # the origins are not the destinations, so only the corner can tell
                likely = bool(_CORNER.fullmatch(corner)) and not any(names[:column]) and len(above) > 1
                likely = likely and len(set(beside)) == len(beside) > 0 and len(set(above)) == len(above)
                likely = likely and not any(_is_heading(str(cell)) for cell in cells[column + 1 : column + 9])
            body = [cell for below in rows[index + 1 : index + 9] for cell in below[column + 1 : column + 30]]
            if likely and sum(map(_is_number, body)) > sum(not _is_blank(cell) for cell in body) * 0.4:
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
    titles = [cell for _, cells in above for cell in cells] + header[: at.column + 1]
    body = [(line, cells[: at.column + 1], cells[at.column + 1 :]) for line, cells in rows]
    width = max(len(header) - at.column - 1, *(len(cells) for _, _, cells in body))
    check_rows(source, "demand", len(body) * width)
    tops = header[at.column + 1 :] + [""] * width
    sides = [_stripped(left[-1]) if len(left) > at.column else "" for _, left, _ in body]
    across, down = _axis(tops[:width]), _axis(sides)
    wordy = {
        column  # the zones' names beside their numbers, or remarks
        for column in range(width)
        if not any(column < len(cells) and _is_number(cells[column]) for _, _, cells in body)
    }
    wordy -= _found_in(tops, sides)

    entries: list[tuple[int, int]] = []
    trips: list[Cell] = []
    zone_rows = _found_in(sides, tops)
    for row, (_, left, cells) in enumerate(body):
        if row not in zone_rows and _is_note(sides[row], cells):
            titles += [*left, *cells]
            continue
        for column, raw in enumerate(cells):
            cell = _stripped(raw)
            if cell in ("", "0", 0) or column in wordy or _is_blank(cell):
                continue
            if isinstance(cell, str) and cell.lower() == "x" and _name(tops[column]) == _name(sides[row]):
                continue
            entries.append((row, column))
            trips.append(cell)
    table = Table(source, DEMAND, {"demand": trips}, {}, entries, line_word, decimal=options.decimal)
    row_of, column_of = np.array(entries, dtype=np.int64).reshape(-1, 2).T
    lines = [line for line, _, _ in body]
    inner = _without_totals(table, (row_of, column_of), (down, across), lines, problems).tolist()
    row_of, column_of = row_of[inner].tolist(), column_of[inner].tolist()

    origins, destinations = [down[row].zone for row in row_of], [across[column].zone for column in column_of]
    table.lines = _Places([lines[row] for row in row_of], destinations)
    table.columns = {"origin": origins, "destination": destinations, "demand": [trips[i] for i in inner]}
    table.implicit_nodes = True
    table.titles = [text for text in options.renamed("demand", titles) if text]
    beside = [cell for _, left, _ in body for cell in left]
    _orient(table, options.matrix, str(header[at.column]), [cells for _, cells in above[-1:]], beside, at)
    _check_shape(
        table, down, [one for column, one in enumerate(across) if column not in wordy], options.matrix
    )
    table.unknown = [str(across[column].zone) for column in sorted(wordy) if not across[column].is_total]
    filled = {
        column
        for _, _, cells in body
        for column in wordy
        if column < len(cells) and not _is_blank(cells[column])
    }
    if names := [quoted(across[column].zone) for column in sorted(filled) if not across[column].is_total]:
        warn(f"{source}: ignored {counted(len(names), 'column')} of words: {some(names)}.")
    return table


def _is_note(name: Cell, cells: Sequence[Cell]) -> bool:
    """A row with a name, and with errors or several words in place of its trips, is faulty and no note."""
    words = [str(cell).strip() for cell in cells if not _is_blank(cell) and not str(cell).endswith("%")]
    if any(map(_is_number, cells)):
        return False
    return name == "" or str(name).endswith(":") or (len(words) < 2 and not "".join(words).startswith("#"))


def _axis(names: Sequence[Cell]) -> list[_Axis]:
    """A row or a column with no name is taken for a total, and must then prove to be one."""
    return [
        _Axis(name, name == "" or bool(TOTAL.fullmatch(str(name)) or _MARGIN.fullmatch(str(name))))
        for name in names
    ]


def _found_in(names: Sequence[Cell], other: Sequence[Cell]) -> set[int]:
    known = set(map(_name, other)) - {""}
    return {index for index, name in enumerate(names) if _name(name) in known}


def _without_totals(
    table: Table, index: tuple[Any, Any], axes: tuple[list[_Axis], ...], lines: list[int], problems: Problems
) -> Any:
    """The entries that are trips. The others must be their sums."""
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
    return np.flatnonzero(inner)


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
        pairs = list(zip(map(_name, columns["origin"]), map(_name, columns["destination"]), strict=True))
        given = set(pairs)
        lone = [entry for entry, (start, end) in enumerate(pairs) if (end, start) not in given]
        table.lines = [*table.lines, *(table.lines[entry] for entry in lone)]
        sources = {"origin": "destination", "destination": "origin", "demand": "demand"}
        table.columns = {
            name: columns[name] + [columns[other][i] for i in lone] for name, other in sources.items()
        }


def _check_shape(table: Table, down: list[_Axis], across: list[_Axis], setting: str | None) -> None:
    rows, columns = ([_name(one.zone) for one in axis if not one.is_total] for axis in (down, across))
    if len(rows) < len(columns) and rows == columns[: len(rows)]:
        absent = [one.zone for one in across if not one.is_total][len(rows) :]
        warn(f"{table.source}: no row for {counted(len(absent), 'zone')}: {some(absent)}. Is it cut short?")
    order = {name: index for index, name in enumerate(columns)}
    if setting is None and len(columns) > 2 and set(rows) >= set(columns[1:-1]):
        place = {
            cell: order.get(_name(cell), -1)
            for end in ("origin", "destination")
            for cell in set(table.columns[end])
        }
        starts, ends = (
            np.array([place[cell] for cell in table.columns[end]]) for end in ("origin", "destination")
        )
        halves = sorted([int((starts < ends).sum()), int((starts > ends).sum())])
        if halves[0] == 0 and halves[1] > len(columns) * (len(columns) - 1) / 4:
            warn(
                f"{table.source}: half of the matrix is empty, so trips go one way only. For the same trips "
                'back, set network.matrix = "symmetric". "origins-in-rows" confirms this reading.'
            )


def _name(cell: Cell) -> str:
    """A zone's name, in a form that survives the ways in which people and spreadsheets respell it."""
    with suppress(ValueError):
        text = parse_id(_stripped(cell))
        return text.lower() if TOTAL.fullmatch(text) else folded(text)
    return str(cell)


def _is_heading(text: str) -> bool:
    return len(text) > 1 and not TOTAL.fullmatch(text.strip()) and DEMAND.name_of(text) is not None


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in BLANKS


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(
        re.fullmatch(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?", tidy_number(cell.strip()))
    )


def _stripped(cell: Cell) -> Cell:
    return cell.strip() if isinstance(cell, str) else cell
