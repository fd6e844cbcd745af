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
_FOOTER = re.compile(r"(grand )?totals?:?$|sum:?$|(source|notes?)\b.* ", re.IGNORECASE)


@dataclass(eq=False)
class Table:
    source: str
    layout: Layout
    columns: dict[str, list[Cell]]
    headings: dict[str, str]  # as the source spells them
    lines: Sequence[object]
    line_word: str = "line"
    delimiter: str | None = None  # of a text table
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
    first, *others = (positions[name] for name in layout.required)
    for line, raw in rows:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in raw]
        if cells.count("") == len(cells) or cells == headings:  # files joined together repeat their headings
            continue
        cells += [""] * (width - len(cells))
        if _is_note(cells, incomplete=cells[first] == "" or (bool(others) and cells[others[0]] == "")):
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
    return labelled_table(
        source, layout, columns, {n: headings[i] for n, i in positions.items()}, lines, line_word
    )


def labelled_table(
    source: str,
    layout: Layout,
    columns: dict[str, list[Cell]],
    headings: dict[str, str],
    lines: Sequence[object],
    line_word: str,
) -> Table:
    """A table with the units that its headings state."""
    units = {name: unit for name, heading in headings.items() if (unit := split_heading(heading)[1])}
    return Table(source, layout, columns, headings, lines, line_word, units=units)


def _is_note(cells: list[Cell], incomplete: bool) -> bool:
    """A comment or a footer. An id may begin with #, but not with # and a space."""
    if not incomplete:
        return isinstance(cells[0], str) and cells[0].startswith("# ")
    text = str(next(cell for cell in cells if cell != ""))
    alone = cells.count("") == len(cells) - 1
    return bool(_FOOTER.match(text)) or (alone and (text.startswith("#") or text.count(" ") > 1))
