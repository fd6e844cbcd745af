"""The one table that every format is read into: named columns of cells that know where they came from."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from sys import intern

from erbench.errors import InputError, suggest
from erbench.instance.readers.columns import Layout, kind_of, layout_for, split_heading
from erbench.instance.readers.problems import Problems, counted, quoted, some, warn

Cell = str | float  # a float only where the source itself holds numbers, as a workbook does
Row = tuple[int, Sequence[Cell]]  # with its line number

TITLE_ROWS = 100  # how far down the headings may stand
_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt):?", re.IGNORECASE)
_REMARK = re.compile(r"(source|notes?)\b.* ", re.IGNORECASE)


@dataclass(eq=False)
class Table:
    source: str
    layout: Layout
    columns: dict[str, list[Cell]]
    headings: dict[str, str]  # as the source spells them
    lines: Sequence[object]
    line_word: str = "line"
    english: bool = True  # its format implies a decimal point, unless the numbers show otherwise
    decimal: str | None = None  # the user's word on numbers such as 1,234
    implicit_nodes: bool = False  # it may name zones that have no link, or leave out nodes that have one
    first_through_node: int | None = None  # of a TNTP network
    units: dict[str, str] = field(default_factory=dict)  # that the headings state

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int, name: str | None = None) -> str:
        column = f", column {quoted(self.headings[name])}" if name in self.headings else ""
        return f"{self.source}, {self.line(row)}{column}"

    def line(self, row: int) -> str:
        return f"{self.line_word} {self.lines[row]}"


def header_score(kind: str, cells: Sequence[Cell]) -> tuple[float, int]:
    """How much a row looks like the headings of this kind of table."""
    headings = [str(cell) for cell in cells[:500]]
    layout = layout_for(kind, headings)
    return layout.fit(headings), len(set(layout.names(headings)) - {None})


def match_columns(place: str, kind: str, headings: Sequence[str]) -> tuple[Layout, dict[str, int]]:
    """The position of each known column. ``place`` is that of the headings."""
    layout = layout_for(kind, headings)
    names = layout.names(headings)
    seems = kind_of(headings)
    if seems not in (None, kind) and (layout.fit(headings) < 1 or kind == "nodes"):
        raise InputError(f"{place}: these are the columns of {seems}, not of {kind}. Are the files swapped?")
    positions = {}
    for name in dict.fromkeys(filter(None, names)):
        found = [index for index, other in enumerate(names) if other == name]
        # A column's own name outranks an alias.
        found = [i for i in found if split_heading(headings[i])[0] == name.replace("_", "")] or found
        if len(found) > 1:
            both = " and ".join(f"{quoted(headings[i])} (column {i + 1})" for i in found[:2])
            raise InputError(f"{place}: {both} could both be '{name}'. Rename or delete one.")
        positions[name] = found[0]
    unused = [heading for i, heading in enumerate(headings) if heading and i not in positions.values()]
    if missing := [name for name in layout.required if name not in positions]:
        near = "".join(
            suggest(name, unused).replace("Did you mean", f"Is '{name}' under") for name in missing
        )
        if kind == "demand" and len(missing) > 1 and len(headings) > 3:
            near += " A matrix must be rearranged to one row for each pair."
        raise InputError(
            f"{place}: no column {' and no column '.join(map(repr, missing))}. The {kind} table needs the "
            f"headings {', '.join(layout.required)}, but has {some(list(map(quoted, headings)))}.{near}"
        )
    if unused and not layout.open_ended:
        absent = [name for name in layout.aliases if name not in positions]
        near = "".join(suggest(heading.lower(), absent, cutoff=0.75) for heading in unused[:20])
        warn(f"{place}: ignored {counted(len(unused), 'column')}: {some(list(map(quoted, unused)))}.{near}")
    return layout, positions


def make_table(
    source: str, kind: str, header: Row, rows: Iterable[Row], problems: Problems, line_word: str = "line"
) -> Table:
    """The table under a row of headings, in a text file or on a sheet."""
    headings = [str(cell).strip() for cell in header[1]]
    layout, positions = match_columns(f"{source}, {line_word} {header[0]}", kind, headings)
    width = max(index for index, heading in enumerate(headings) if heading) + 1
    columns: dict[str, list[Cell]] = {name: [] for name in positions}
    lines: list[int] = []
    notes: list[int] = []
    targets = [(index, columns[name].append) for name, index in positions.items()]
    keys = [positions[name] for name in layout.required[:2]]
    units = heading_units({name: headings[index] for name, index in positions.items()})
    for line, raw in rows:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in raw]
        if cells.count("") == len(cells) or cells == headings:  # files joined together repeat their headings
            continue
        cells += [""] * (width - len(cells))
        if not lines and _is_row_of_units(cells, keys):
            units |= heading_units(
                {name: f"({str(cells[index]).strip('()[]')})" for name, index in positions.items()}
            )
        elif _is_note(cells, keys):
            notes.append(line)
        elif len(cells) > width and cells[width:].count("") < len(cells) - width:
            cause = f"{len(cells)} cells under {width} headings. Does a value hold the separator, unquoted?"
            problems.add(f"{source}, {line_word} {line}", cause, kind=f"{source} width")
        else:
            lines.append(line)
            for index, append in targets:
                cell = cells[index]
                append(intern(cell) if isinstance(cell, str) else cell)
    if notes:
        warn(
            f"{source}: skipped {counted(len(notes), 'row')} of notes or totals ({line_word} {some(notes)})."
        )
    if marked := _commented_out(columns, positions, lines):
        warn(f"{source}: read {line_word} {some(marked)} as data. A comment begins with # and a space.")
    spelled = {name: headings[index] for name, index in positions.items()}
    return Table(source, layout, columns, spelled, lines, line_word, units=units)


def heading_units(headings: dict[str, str]) -> dict[str, str]:
    return {name: unit for name, heading in headings.items() if (unit := split_heading(heading)[1])}


def _is_row_of_units(cells: list[Cell], keys: list[int]) -> bool:
    unnamed = all(str(cells[key]).strip("()[]") in ("", "-") for key in keys)
    return unnamed and not any(re.search(r"\d", str(cell)) for cell in cells)


def _is_note(cells: list[Cell], keys: list[int]) -> bool:
    """A comment or a footer. ``keys`` are the columns that no row of data leaves empty."""
    if isinstance(cells[0], str) and cells[0].startswith(("# ", "```")):
        return True
    if len(keys) == 1:
        return bool(_TOTAL.fullmatch(str(cells[0])))
    if cells[keys[0]] != "" and cells[keys[1]] != "":
        return False
    text = str(next(cell for cell in cells if cell != ""))
    alone = cells.count("") == len(cells) - 1
    return bool(_TOTAL.fullmatch(text) or _REMARK.match(text)) or (
        alone and (text[0] == "#" or text.count(" ") > 1)
    )


def _commented_out(columns: dict[str, list[Cell]], positions: dict[str, int], lines: list[int]) -> list[int]:
    """The lines that begin with #, unless that is how all ids begin."""
    first = next((columns[name] for name, index in positions.items() if index == 0), [])
    marked = [line for line, cell in zip(lines, first, strict=False) if str(cell)[:1] == "#"]
    return marked if len(marked) < len(lines) else []
