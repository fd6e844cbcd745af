"""What a file or a sheet seems to hold, by its first rows."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path

from erbench.instance.readers.formats.bare_matrix import find_bare_matrix
from erbench.instance.readers.formats.delimited import first_rows
from erbench.instance.readers.formats.matrix import find_matrix, is_number
from erbench.instance.readers.formats.rows import TITLE_ROWS, certainty, claimed_columns, find_header
from erbench.instance.readers.formats.text import HDF5, HEAD_BYTES, ZIP, first_text, read_bytes
from erbench.instance.readers.formats.tntp import tntp_kind
from erbench.instance.readers.headings.columns import KINDS, USUAL_NAMES, layout_for
from erbench.instance.readers.tables.cell_parsing import parse_id
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.table import Row


@dataclass(frozen=True)
class Content:
    name: str  # of the file without its suffix, or of the sheet
    options: ReadOptions
    head: Callable[[str], list[Row]] = lambda kind: []  # the rows, as they are split for a kind of table
    declared: str | None = None  # the kind of table, where the format itself states it

    def certainty(self, kind: str) -> int:
        """2 with all the usual headings of this kind of table, 1 if it may be one, else 0."""
        return self._certainties.get(kind, 0)

    @cached_property
    def _certainties(self) -> dict[str, int]:
        if self.declared:
            return {self.declared: 2}
        if self.is_bare_matrix():
            return {"demand": 1}
        found = {}
        for kind in KINDS:
            found[kind] = certainty(kind, self.head(kind), self.options, self.name)
            if found[kind] == 2:
                break
        return found

    def is_matrix(self) -> bool:
        head = self.head("demand")
        found = head and not find_header("demand", head, self.options)[1] and find_matrix(head, TITLE_ROWS)
        return bool(found and found.shared > 1)

    def is_bare_matrix(self) -> bool:
        head = self.head("demand")
        first = find_bare_matrix(head)
        if first is None or self.is_matrix():
            return False
        return sum(any(map(is_number, cells)) for _, cells in head) <= len(head[first][1])

    def says_trips(self) -> bool:
        words = [self.name, *(str(cell) for _, cells in self.head("demand")[:5] for cell in cells[:10])]
        return bool(self.declared or re.search(USUAL_NAMES["demand"], " ".join(words).lower()))

    def headings(self, kind: str) -> list[str]:
        """As the file spells them. A matrix has none, and nor has a table that begins with numbers."""
        head = self.head(kind)
        if not head or (kind == "demand" and (self.is_matrix() or self.certainty(kind))):
            return []
        cells = head[find_header(kind, head, self.options)[0]][1]
        return [] if any(map(is_number, cells)) else [str(cell).strip() for cell in cells]

    def missing(self, kind: str) -> dict[str, list[str]]:
        """Each column that is needed and has no heading or several, with those that may stand for it."""
        spelled = self.headings(kind)
        headings = self.options.renamed(kind, spelled)
        layout = layout_for(kind, headings)
        claims = claimed_columns(layout, spelled, headings)
        unknown = [one for one, name in zip(spelled, layout.names(headings), strict=True) if not name]
        absent = layout.missing(headings) if spelled else []
        found = {name: layout.resembling(name, unknown) for name in absent if name not in layout.replaceable}
        for name in layout.required:
            best = [
                spelled[claim.column] for claim in claims.get(name, []) if claim.rank == claims[name][0].rank
            ]
            if len(best) > 1:
                found[name] = best
        for name in ("free_flow_time", "free_speed") if "free_flow_time" in absent else ():
            if likely := layout.resembling(name, unknown):
                return found | {name: likely}
        return found

    def ids(self, kind: str, name: str) -> list[str]:
        """The first cells of a column, if the table has it."""
        if not (head := self.head(kind)):
            return []
        at = find_header(kind, head, self.options)[0]
        headings = self.options.renamed(kind, head[at][1])
        claims = claimed_columns(
            layout_for(kind, headings), [str(cell).strip() for cell in head[at][1]], headings
        )
        found = []
        for _, cells in head[at + 1 :] if name in claims else []:
            with suppress(ValueError, IndexError):
                cell = cells[claims[name][0].column]
                found.append(parse_id(cell.strip() if isinstance(cell, str) else cell))
        return found

    def has_column_of_links(self) -> bool:
        """Besides its two ends, as the result of an assignment has."""
        head = self.head("demand")
        headings = self.options.renamed(
            "links", head[find_header("demand", head, self.options)[0]][1] if head else []
        )
        return bool(set(layout_for("links", headings).names(headings)) - {"from", "to", None})


def contents_of(path: Path, options: ReadOptions) -> dict[str, Content]:
    """For the file, or for each of its sheets, by the name that instance.toml gives it."""
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if head.startswith(HDF5):
        return {path.name: Content(path.stem, options, declared="demand")}
    if head.startswith(ZIP):
        from erbench.instance.readers.formats.workbook import sheet_heads  # openpyxl is slow to import

        return {
            f"{path.name}#{sheet}": Content(sheet, options, dict.fromkeys(KINDS, rows).__getitem__)
            for sheet, rows in sheet_heads(read_bytes(path), str(path)).items()
        }
    text = first_text(head, path, options.encoding)
    if kind := tntp_kind(text):
        return {path.name: Content(path.stem, options, declared=kind)}
    rows = cache(partial(first_rows, text, str(path), options=options))
    rows("links")  # an empty file is an error, here and not later
    return {path.name: Content(path.stem, options, rows)}
