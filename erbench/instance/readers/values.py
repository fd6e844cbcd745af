"""From a table's cells to checked arrays. A bad cell is recorded, and the reading goes on."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.instance.parameters import LARGEST
from erbench.instance.readers import cell_parsing
from erbench.instance.readers.problems import Problems, quoted, warn
from erbench.instance.readers.table import Cell, Table

_NOT_NUMBERS = {
    "id",
    "node",
    "from",
    "to",
    "origin",
    "destination",
    "project",
    "zone_id",
    "node_type",
    "allowed_uses",
}


class Values:
    def __init__(self, table: Table, problems: Problems) -> None:
        self.table, self.problems = table, problems

    def __contains__(self, name: str) -> bool:
        return name in self.table.columns

    def refuse(self, name: str, faulty: Bools, cause: str | Callable[[int], str]) -> None:
        """Record each faulty row. The cause follows the cell's value in the message."""

        def describe(row: int) -> tuple[str, str]:
            cell = self.table.columns[name][row] if name in self else ""
            subject = "the empty cell" if cell == "" else quoted(cell)
            sentence = f"{subject} {cause if isinstance(cause, str) else cause(row)}"
            return self.table.place(row, name), sentence if sentence[-1] in ".?" else f"{sentence}."

        self.problems.add_rows(faulty, describe)

    def ids(self, name: str, *, required: bool = True) -> list[str]:
        """Empty where the cell is empty or bad."""
        if name not in self:
            return [""] * len(self.table)
        cells = self.table.columns[name]
        meanings, causes = {}, {}
        for cell in set(cells):
            try:
                meanings[cell] = self._ungrouped(cell_parsing.parse_id(cell))
                if not required and meanings[cell].lower() in cell_parsing.BLANKS:
                    meanings[cell] = ""
                elif not meanings[cell]:
                    raise ValueError("gives no id, and one is needed")
            except ValueError as error:
                meanings[cell], causes[cell] = "", str(error)
        self._refuse_cells(name, causes)
        return list(map(meanings.__getitem__, cells))

    def flags(self, name: str, default: bool) -> Bools:
        if name not in self:
            return np.full(len(self.table), default)
        cells = self.table.columns[name]
        meanings, causes = dict.fromkeys(cells, default), {}
        for cell in meanings:
            word = cell.lower() if isinstance(cell, str) else f"{cell:g}"
            with suppress(ValueError):
                word = f"{cell_parsing.parse_number(word, '.'):g}"
            if word in cell_parsing.TRUTH:
                meanings[cell] = cell_parsing.TRUTH[word]
            elif word not in cell_parsing.BLANKS:
                causes[cell] = "should be 1 or 0 (or true or false)"
        self._refuse_cells(name, causes)
        return np.array([meanings[cell] for cell in cells], dtype=bool)

    def numbers(
        self,
        name: str,
        default: float = math.nan,
        *,
        required: bool | Bools = False,
        signed: bool = False,
        infinite: bool = False,
    ) -> Floats:
        """``default`` where the cell is empty or bad. ``required`` may differ from row to row."""
        if name not in self:
            return np.full(len(self.table), default)
        values, blank, unreadable = self._parse(name)
        self.refuse(name, blank & required, "gives no number, and one is needed")
        endless = np.isnan(values) | ((values == math.inf) & (not infinite)) | (values == -math.inf)
        endless &= ~blank & ~unreadable
        huge = np.isfinite(values) & (np.abs(values) > LARGEST)
        negative = np.isfinite(values) & (values < 0) & (not signed) & ~huge
        self.refuse(name, endless, "is not a finite number")
        self.refuse(name, huge, f"is larger than the limit of {LARGEST:g}")
        self.refuse(name, negative, "is negative")
        return np.where(blank | unreadable | endless | huge | negative, default, values)

    def _parse(self, name: str) -> tuple[Floats, Bools, Bools]:
        """The numbers, and which cells are blank and which unreadable."""
        cells = self.table.columns[name]
        nowhere = np.zeros(len(cells), dtype=bool)
        if self.table.english and not self._commas_in_numbers:
            with suppress(ValueError):
                return np.fromiter(map(float, cells), float, len(cells)), nowhere, nowhere
        texts = self._texts(name)
        decimal = self._decimal_mark(name)
        meanings, causes = {}, {}
        blanks = {cell for cell, text in texts.items() if text.lower() in cell_parsing.BLANKS}
        for cell, text in texts.items():
            mark = cell_parsing.two_way_mark(text)
            if decimal is None and mark:
                causes[cell] = (
                    f"could be {text.replace(mark, '')} or {float(text.replace(mark, '.')):g}. "
                    'Say which mark is the decimal one: set network.decimal to "." or ","'
                )
            elif cell not in blanks:
                try:
                    meanings[cell] = cell_parsing.parse_number(text, decimal or ".")
                except ValueError:
                    causes[cell] = "is not a number"
        values = [meanings.get(cell, math.nan) if isinstance(cell, str) else cell for cell in cells]
        blank = np.array([cell in blanks for cell in cells], dtype=bool)
        return np.array(values, dtype=float), blank, self._refuse_cells(name, causes)

    def _texts(self, name: str) -> dict[Cell, str]:
        """Each distinct text in a column of numbers, tidied. A grade is in percent, sign or no sign."""
        sign = "% " if name == "grade" else ""
        cells = dict.fromkeys(self.table.columns[name])
        return {cell: cell_parsing.tidy_number(cell).rstrip(sign) for cell in cells if isinstance(cell, str)}

    def _decimal_mark(self, name: str) -> str | None:
        """The mark for this column's two-way numbers: by the column, else the table, else the user."""
        texts = self._texts(name).values()
        doubtful = {text: mark for text in texts if (mark := cell_parsing.two_way_mark(text))}
        marks = set(doubtful.values())
        if not marks:
            return "."
        proved = cell_parsing.decimal_marks(texts) or self._table_marks
        if len(proved) == 1:
            return min(proved)
        english = self.table.english and not proved
        if english and marks == {"."}:
            return "."
        if self.table.decimal:
            return self.table.decimal
        if english and marks == {","}:
            example = next(iter(doubtful))
            warn(
                f"{self.table.source}, column {quoted(self.table.headings[name])}: read {example} as "
                f'{example.replace(",", "")}. If the comma is a decimal mark, set network.decimal = ",".'
            )
            return "."
        return None

    @cached_property
    def _number_columns(self) -> list[str]:
        return [name for name in self.table.columns if name not in _NOT_NUMBERS]

    @cached_property
    def _commas_in_numbers(self) -> bool:
        columns = (self.table.columns[name] for name in self._number_columns)
        return any("," in "".join([cell for cell in cells if isinstance(cell, str)]) for cells in columns)

    @cached_property
    def _table_marks(self) -> set[str]:
        # A workbook's percentages are spelled by us, so they prove nothing.
        texts = (item for name in self._number_columns for item in self._texts(name).items())
        return cell_parsing.decimal_marks(text for cell, text in texts if not str(cell).endswith("%"))

    def _ungrouped(self, text: str) -> str:
        """A number format applied to a whole sheet turns id 1000 into 1,000, and id 1 into 1.000."""
        if text.isdigit() or not (mark := cell_parsing.grouping_mark(text)):
            return text
        proved = self._table_marks
        decimal = min(proved) if len(proved) == 1 else self.table.decimal or "."
        if mark != decimal:
            return text.replace(mark, "")
        return text.removesuffix(f"{mark}000")

    def _refuse_cells(self, name: str, causes: dict[Cell, str]) -> Bools:
        cells = self.table.columns[name]
        if not causes:
            return np.zeros(len(cells), dtype=bool)
        faulty = np.array([cell in causes for cell in cells], dtype=bool)
        self.refuse(name, faulty, lambda row: causes[cells[row]])
        return faulty
