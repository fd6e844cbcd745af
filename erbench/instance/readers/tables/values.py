"""From a table's cells to checked arrays. A bad cell is recorded, and the reading goes on."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.instance.parameters import LARGEST, Specification
from erbench.instance.readers.headings.matching import DIMENSIONS, base_name, column_unit
from erbench.instance.readers.headings.units import Unit
from erbench.instance.readers.problems import Problems, quoted, warn
from erbench.instance.readers.tables import cell_parsing
from erbench.instance.readers.tables.conversion import converted
from erbench.instance.readers.tables.table import Cell, Table


class Values:
    def __init__(self, table: Table, problems: Problems, spec: Specification | None = None) -> None:
        """With ``spec``, numbers are converted from the units in their headings to those of the instance."""
        self.table, self.problems, self._spec = table, problems, spec

    def quietly(self) -> "Values":
        """For a look at columns that neither records their faults nor counts as using them."""
        return Values(replace(self.table, used=set()), Problems())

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
        cells = self._use(name)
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
        cells = self._use(name)
        meanings, causes = dict.fromkeys(cells, default), {}
        for cell in meanings:
            word = cell_parsing.as_word(cell)
            if word in cell_parsing.TRUTH:
                meanings[cell] = cell_parsing.TRUTH[word]
            elif word not in cell_parsing.BLANKS:
                causes[cell] = "should be 1 or 0 (or true or false)"
        self._refuse_cells(name, causes)
        return np.array([meanings[cell] for cell in cells], dtype=bool)

    def blanks(self, name: str) -> Bools:
        if name not in self:
            return np.ones(len(self.table), dtype=bool)
        cells = self.table.columns[name]
        words = {cell for cell in set(cells) if isinstance(cell, str) and not cell[-1:].isdigit()}
        blank = {cell for cell in words if self._tidied(name, cell).lower() in cell_parsing.BLANKS}
        return (
            np.array([cell in blank for cell in cells], dtype=bool) if blank else np.zeros(len(cells), bool)
        )

    def numbers(
        self,
        name: str,
        default: float = math.nan,
        *,
        required: bool | Bools = False,
        signed: bool = False,
        infinite: bool = False,
        only: Bools | None = None,
        length: Floats | None = None,
    ) -> Floats:
        """``default`` where the cell is empty or bad, or its row is not among ``only``.

        ``required`` may differ from row to row. ``length`` serves units such as "EUR/km".
        """
        if name not in self:
            return np.full(len(self.table), default)
        cells = self._use(name)
        if only is not None and not only.all():
            cells = [cell if wanted else "" for cell, wanted in zip(cells, only.tolist(), strict=True)]
        values, blank, unreadable = self._parse(name, cells)
        if self._spec is not None:
            values = converted(values, self.table, name, self._spec, self.problems, length)
        self.refuse(name, blank & required, "gives no number, and one is needed")
        endless = np.isnan(values) | ((values == math.inf) & (not infinite)) | (values == -math.inf)
        endless &= ~blank & ~unreadable
        huge = np.isfinite(values) & (np.abs(values) > LARGEST)
        negative = np.isfinite(values) & (values < 0) & (not signed) & ~huge
        self.refuse(name, endless, "is not a finite number")
        self.refuse(name, huge, f"is larger than the limit of {LARGEST:g}")
        self.refuse(name, negative, "is negative")
        return np.where(blank | unreadable | endless | huge | negative, default, values)

    def _use(self, name: str) -> list[Cell]:
        self.table.used.add(name)
        return self.table.columns[name]

    def _parse(self, name: str, cells: list[Cell]) -> tuple[Floats, Bools, Bools]:
        """The numbers, and which cells are blank and which unreadable."""
        nowhere = np.zeros(len(cells), dtype=bool)
        if self.table.english and not self._commas_in_numbers:
            with suppress(ValueError):
                return np.fromiter(map(float, cells), float, len(cells)), nowhere, nowhere
        texts = {cell: self._tidied(name, cell) for cell in dict.fromkeys(cells) if isinstance(cell, str)}
        decimal = self._decimal_mark(name)
        meanings: dict[Cell, float] = {}
        causes: dict[Cell, str] = {}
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
        return np.array(values, dtype=float), blank, self._refuse_cells(name, causes, cells)

    def _texts(self, name: str) -> dict[Cell, str]:
        """Each distinct text in a column of numbers, tidied."""
        cells = dict.fromkeys(self.table.columns[name])
        return {cell: self._tidied(name, cell) for cell in cells if isinstance(cell, str)}

    def _tidied(self, name: str, cell: str) -> str:
        """A cell may repeat the unit of its column, as in "20 km"."""
        text = cell_parsing.tidy_number(cell)
        if text[-1:].isdigit() or not (
            parts := re.fullmatch(r"([-+\d.,' ]{1,30}(?:[eE][-+]\d+)?)(\D.{0,30})", text)
        ):
            return text
        unit = self.table.unit(name)
        if base_name(name) == "grade" and not unit.dimension:
            unit = Unit(above="ratio", size=0.01)
        repeated = unit.dimension and column_unit(name, parts[2]) == unit
        return cell_parsing.tidy_number(parts[1].strip()) if repeated else text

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
                f"{self.table.source}, column {quoted(self.table.headings.get(name, name))}: read {example} "
                f'as {example.replace(",", "")}. If the comma is a decimal mark, set network.decimal = ",".'
            )
            return "."
        return None

    @cached_property
    def _number_columns(self) -> list[str]:
        # Lanes, and speeds beside times, are often free text, such as "2,3".
        aside = {"lanes", "free_speed"} if "free_flow_time" in self else {"lanes"}
        return [name for name in self.table.columns if base_name(name) in DIMENSIONS.keys() - aside]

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

    def _refuse_cells(self, name: str, causes: dict[Cell, str], cells: list[Cell] | None = None) -> Bools:
        cells = cells or self.table.columns[name]
        if not causes:
            return np.zeros(len(cells), dtype=bool)
        faulty = np.array([cell in causes for cell in cells], dtype=bool)
        self.refuse(name, faulty, lambda row: causes[cells[row]])
        return faulty
