"""From the rows of a text file or a sheet to a table: find the columns, and pass over titles and notes."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from sys import intern
from typing import NamedTuple

from erbench.errors import InputError, suggest
from erbench.instance.readers.formats.bare_matrix import find_bare_matrix, is_row_of_trips, read_bare_matrix
from erbench.instance.readers.formats.matrix import TOTAL, find_matrix, is_number, read_matrix
from erbench.instance.readers.headings.columns import USUAL_NAMES, kind_of, layout_for
from erbench.instance.readers.headings.matching import (
    ALIAS,
    DIMENSIONS,
    WEAK,
    Layout,
    bare_name,
    base_name,
    column_unit,
)
from erbench.instance.readers.limits import check_rows
from erbench.instance.readers.problems import Problems, quoted, warn
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.table import Cell, Row, Table
from erbench.wording import counted, some

TITLE_ROWS = 100  # how far down the headings may stand
HEAD_ROWS = 200  # that are enough to tell what a table holds
_REMARK = re.compile(r"(source|notes?)\b.* ", re.IGNORECASE)
_NOT_TRIPS = re.compile(r"distance|skim|travel.?time|\btimes?\b|\bcosts?\b|\bkm\b|minutes", re.IGNORECASE)


class Claim(NamedTuple):
    rank: int
    column: int
    unit: str


def header_score(kind: str, cells: Sequence[Cell], options: ReadOptions) -> tuple[float, int]:
    """How much a row looks like the headings of this kind of table."""
    headings = options.renamed(kind, cells[:500])
    if not re.search(r"[^\W\d]", "".join(headings)):
        return 0, 0  # for speed, as a matrix has many wide rows of numbers
    layout = layout_for(kind, headings)
    fit = layout.fit(headings)
    return fit, len(set(layout.names(headings)) - {None}) if fit else 0


def find_header(kind: str, head: Sequence[Row], options: ReadOptions) -> tuple[int, bool]:
    """The index of the row that is most like the headings, and whether it has all the required ones."""
    scores = []
    for _, cells in head[:TITLE_ROWS]:
        scores.append(header_score(kind, cells, options))
        if scores[-1][0] == 1 and scores[-1][1] > 1:
            break
    if max(scores)[0] == 0:  # no heading is known, but a title has fewer cells
        widths = [sum(cell != "" for cell in cells) for _, cells in head[:TITLE_ROWS]]
        return widths.index(max(widths)), False
    return scores.index(max(scores)), max(scores)[0] == 1


def certainty(kind: str, head: Sequence[Row], options: ReadOptions, name: str) -> int:
    """Whether the rows hold this kind of table: 2 with all its usual headings, 1 if they may, else 0."""
    if not head:
        return 0
    at, complete = find_header(kind, head, options)
    if kind == "demand" and (matrix := find_matrix(head, at if complete else TITLE_ROWS)):
        titles = " ".join([name, *(str(cell) for _, cells in head[: matrix.row + 1] for cell in cells[:3])])
        if re.search("demand|trip", titles.lower()):
            return 1
        # Unless its rows and columns share their names, any table of towns may pass for a matrix.
        named = matrix.shared > 1 or re.search(USUAL_NAMES["demand"], name.lower())
        return int(bool(named) and not _NOT_TRIPS.search(titles.replace("_", " ")))
    headings = options.renamed(kind, head[at][1])
    if kind_of(headings) != kind:
        return 0
    layout = layout_for(kind, headings)
    strong = {match.name for match in layout.matches(headings) if match and match.rank < WEAK}
    return 2 if strong >= set(layout.required) else 1


def check_matrix(
    source: str, head: Sequence[Row], count_rows: Callable[[], int], options: ReadOptions
) -> None:
    """Refuse a matrix that is too large from its first rows. ``count_rows`` counts all that are not empty."""
    if not head:
        return
    at, complete = find_header("demand", head, options)
    if matrix := find_matrix(head, at if complete else TITLE_ROWS):
        width = len(head[matrix.row][1]) + matrix.shifted - matrix.column - 1
        check_rows(source, "demand", (count_rows() - matrix.row - 1) * width)
    elif not complete and (first := find_bare_matrix(head)) is not None:
        check_rows(source, "demand", (count_rows() - first) * len(head[first][1]))


def table_of_rows(
    source: str, kind: str, rows: Iterable[Row], problems: Problems, options: ReadOptions, line_word: str
) -> Table:
    """``rows`` has no empty ones."""
    rows = iter(rows)
    head = list(islice(rows, HEAD_ROWS))
    if not head:
        raise InputError(f"{source}: it is empty.")
    at, complete = find_header(kind, head, options)
    matrix = find_matrix(head, at if complete else TITLE_ROWS) if kind == "demand" or not complete else None
    if complete and options.renamed(kind, head[at][1]) != [str(cell).strip() for cell in head[at][1]]:
        matrix = None  # the user has named its columns, so it is a list
    if kind == "demand":
        first = None if complete else find_bare_matrix(head)
        if first is not None and (matrix is None or is_row_of_trips(head[first][1], options.nodes)):
            return read_bare_matrix(source, first, chain(head, rows), problems, options, line_word)
        if matrix:
            return read_matrix(source, matrix, chain(head, rows), problems, options, line_word)
    elif matrix and matrix.shared > 1:
        raise InputError(f"{source}: this is a matrix, but is given as {kind}. Are the files swapped?")
    table = empty_table(source, f"{source}, {line_word} {head[at][0]}", kind, head[at][1], options)
    table.line_word = line_word
    table.titles = [str(cell) for _, cells in head[:at] for cell in cells if cell != ""]
    _fill(table, head[at][1], chain(head[at + 1 :], rows), problems)
    return table


def claimed_columns(layout: Layout, spelled: list[str], headings: list[str]) -> dict[str, list[Claim]]:
    """The headings that name each column, the best first. ``headings`` are as network.headings has them."""
    claims: dict[str, list[Claim]] = {}
    for index, match in enumerate(layout.matches(headings)):
        if match:
            rank = match.rank if spelled[index] == headings[index] else 0  # the user's word comes first
            claims.setdefault(match.name, []).append(Claim(rank, index, match.unit))
    return {name: sorted(found) for name, found in claims.items()}


def empty_table(source: str, place: str, kind: str, cells: Sequence[Cell], options: ReadOptions) -> Table:
    """A table with these headings, which stand at ``place``."""
    spelled, headings = [str(cell).strip() for cell in cells], options.renamed(kind, cells)
    layout = layout_for(kind, headings)
    seems = kind_of(headings)
    if seems not in (None, kind) and (layout.fit(headings) < 1 or (kind == "nodes" and seems != "stations")):
        raise InputError(f"{place}: these are the columns of {seems}, not of {kind}. Are the files swapped?")
    claims = claimed_columns(layout, spelled, headings)
    table = Table(source, layout, {}, {}, [], decimal=options.decimal)
    positions = table.positions
    for name, found in claims.items():
        (rank, index, unit), *others = found
        unsided = min((claim[0] for claim in claims.get(base_name(name), ())), default=ALIAS)
        if name != base_name(name) and rank >= ALIAS > unsided:
            continue  # beside free_flow_time, AB_Time is more likely the result of an assignment
        if others and others[0][0] == rank and (rank < WEAK or name in layout.required):
            both = " and ".join(f"{quoted(spelled[i])} (column {i + 1})" for i in (index, others[0][1]))
            raise InputError(
                f"{place}: {both} could both be '{name}'. Rename or delete one, or "
                f'set network.headings = {{ "{spelled[index]}" = "" }} to leave one out.'
            )
        positions[name], table.headings[name], table.units[name] = index, spelled[index], unit
        if spelled[index] != headings[index]:
            table.renamed.add(name)
        if kind == "nodes" and name == "id" and rank >= WEAK:
            table.implicit_nodes = True  # a list of towns need not have every junction
    table.unknown = [spelled[i] for i, name in enumerate(headings) if name and i not in positions.values()]
    if missing := [name for name in layout.missing(headings) if name not in layout.replaceable]:
        hint = "".join(map(table.guess_at, missing))
        if kind == "demand" and len(missing) > 1:
            hint += " A matrix needs the names of the zones both above and beside its numbers."
        raise InputError(
            f"{place}: no column {' and no column '.join(map(repr, missing))}. The {kind} table needs the "
            f"headings {', '.join(layout.required)}, but has {some(list(map(quoted, spelled)), 12)}.{hint} "
            f'To keep a heading of your own, set network.headings = {{ "yours" = "{missing[0]}" }}.',
        )
    _warn_of_unknown_columns(table, place)
    return table


def _warn_of_unknown_columns(table: Table, place: str) -> None:
    layout = table.layout
    unknown = [
        one for one in table.unknown if not (layout.others and re.fullmatch(layout.others, bare_name(one)))
    ]
    if not unknown:
        return
    absent = [name for name in layout.aliases if name not in set(map(base_name, table.positions))]
    known = [word for name in absent for word in (name, *layout.aliases[name].split())]
    hints = [suggest(heading.lower(), known, cutoff=0.75) for heading in unknown[:20]]
    cut = [base_name(whole) for whole in map(layout.uncut, unknown) if whole]
    hint = table.guess_at(cut[0]) if cut else "".join(hints)
    warn(f"{place}: ignored {counted(len(unknown), 'column')}: {some(list(map(quoted, unknown)))}.{hint}")


def _fill(table: Table, header: Sequence[Cell], rows: Iterable[Row], problems: Problems) -> None:
    positions = table.positions
    source, line_word = table.source, table.line_word
    headings = [str(cell).strip() for cell in header]
    width = max(index for index, heading in enumerate(headings) if heading) + 1
    table.columns = {name: [] for name in positions}
    lines: list[int] = []
    notes: list[int] = []
    last: list[Cell] = []
    targets = [(index, table.columns[name].append) for name, index in positions.items()]
    key_names = [name for name in table.layout.required[:2] if name not in DIMENSIONS]
    keys = [positions[name] for name in key_names]
    for line, raw in rows:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in raw]
        if cells == headings:  # files joined together repeat their headings
            continue
        cells += [""] * (width - len(cells))
        if not lines and (units := _row_of_units(cells, positions, key_names)) is not None:
            for name, unit in units.items():
                if name == "direction":  # a key to its codes, which may or may not be ours
                    table.titles.append(unit)
                elif unit.lower() not in table.units[name].split():
                    table.units[name] = f"{table.units[name]} {unit}".strip()
        elif _is_note(cells, keys):
            if any(map(is_number, cells)):
                notes.append(line)
            else:
                table.titles += [str(cell) for cell in cells if cell]
        elif len(cells) > width and cells[width:].count("") < len(cells) - width:
            cause = f"{len(cells)} cells under {width} headings. Does a value hold the separator, unquoted?"
            problems.add(f"{source}, {line_word} {line}", cause, kind=f"{source} width")
        else:
            lines.append(line)
            last = cells
            for index, append in targets:
                cell = cells[index]
                append(intern(cell) if isinstance(cell, str) else cell)
    if len(lines) > 1 and _is_total_of_ids(last, [table.columns[name] for name in key_names]):
        notes.append(lines.pop())
        for column in table.columns.values():
            column.pop()
    table.lines = lines
    if notes:
        warn(
            f"{source}: skipped {counted(len(notes), 'row')} of notes or totals ({line_word} {some(notes)})."
        )
    if marked := _commented_out(table.columns, positions, lines):
        warn(f"{source}: read {line_word} {some(marked)} as data. A comment begins with # and a space.")


def _row_of_units(cells: list[Cell], positions: dict[str, int], keys: list[str]) -> dict[str, str] | None:
    """The units in a row that names no node and holds no number."""
    texts = {name: str(cells[index]).strip("()[]") for name, index in positions.items()}
    if any(texts[name] not in ("", "-") for name in keys):
        return None
    units = {name: text for name, text in texts.items() if text.strip("-")}
    for name, text in units.items():
        if (
            base_name(name) in DIMENSIONS
            and re.search(r"\d", text)
            and (re.fullmatch(r"[-\d.,eE+ ]+", text) or not column_unit(name, text))
        ):
            return None
    return units


def _is_note(cells: list[Cell], keys: list[int]) -> bool:
    """A comment or a footer. ``keys`` are the columns that no row of data leaves empty."""
    if isinstance(cells[0], str) and cells[0].startswith(("# ", "```")):
        return True
    if len(keys) == 2 and cells[keys[0]] != "" and cells[keys[1]] != "":
        return False
    text = str(next(cell for cell in cells if cell != ""))
    alone = cells.count("") == len(cells) - 1
    if len(keys) == 1:  # a node may have a long name, and nothing beside it
        return bool(TOTAL.fullmatch(str(cells[0])) or (alone and _REMARK.match(text) and ":" in text))
    return bool(TOTAL.fullmatch(text) or _REMARK.match(text)) or (
        alone and (text[0] == "#" or text.count(" ") > 1)
    )


def _is_total_of_ids(cells: list[Cell], keys: list[list[Cell]]) -> bool:
    """A last row of totals may fill every column, if it has added up the nodes' numbers too."""
    first = next(cell for cell in cells if cell != "")
    named = re.fullmatch(r"(grand )?totals?:?", str(first), re.IGNORECASE)
    return bool(named) and not any(first in column[:-1] for column in keys)


def _commented_out(columns: dict[str, list[Cell]], positions: dict[str, int], lines: list[int]) -> list[int]:
    """The lines that begin with #, unless that is how all ids begin."""
    first = next((columns[name] for name, index in positions.items() if index == 0), [])
    marked = [line for line, cell in zip(lines, first, strict=False) if str(cell)[:1] == "#"]
    return marked if len(marked) < len(lines) else []
