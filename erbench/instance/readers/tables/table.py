"""The one table that every format is read into: named columns of cells that know where they came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from erbench.errors import suggest
from erbench.instance.readers.headings.matching import Layout, base_name, column_unit
from erbench.instance.readers.headings.units import Unit
from erbench.instance.readers.problems import quoted

Cell = str | float  # a float only where the source itself holds numbers, as a workbook does
Row = tuple[int, Sequence[Cell]]  # with its line number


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
    first_through_node: int | None = None  # of a TNTP network; 0 if it does not say
    unmarked_zones: int = 0  # that a TNTP network counts, without saying whether they are centroids
    units: dict[str, str] = field(default_factory=dict)  # what the headings say besides the names
    titles: list[str] = field(default_factory=list)  # the text around the table
    sheet: str = ""  # its name in a workbook, or in a file of several matrices
    positions: dict[str, int] = field(default_factory=dict)  # of the columns in the source's rows
    renamed: set[str] = field(default_factory=set)  # the columns that network.headings has named
    matrix_reading: str = ""  # of a matrix: which way its trips were taken to go
    unknown: list[str] = field(default_factory=list)  # the headings of the other columns
    unused_text: list[str] = field(default_factory=list)  # that may change the meaning of its numbers
    used: set[str] = field(default_factory=set)  # the columns that have had an effect

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int, name: str | None = None) -> str:
        column = f", column {quoted(self.headings[name])}" if name in self.headings else ""
        return f"{self.source}, {self.line(row)}{column}"

    def line(self, row: int) -> str:
        return f"{self.line_word} {self.lines[row]}"

    def unit(self, name: str) -> Unit:
        """The unit that the heading states. One that is not understood is refused on reading the column."""
        return column_unit(name, self.units.get(name, "")) or Unit()

    def unit_symbol(self, name: str) -> str | None:
        return next(filter(None, (self.unit(name + side).symbol for side in ("", "_ab", "_ba"))), None)

    def used_headings(self) -> list[str]:
        """Each with the column that it was read as, unless that is its name."""
        return [
            name if heading.lower() == name else f"{quoted(heading)} as {name}"
            for name, heading in self.headings.items()
            if name in self.used and name in self.positions
        ]

    def unused_headings(self) -> list[str]:
        return [heading for name, heading in self.headings.items() if name not in self.used] + self.unknown

    def guess_at(self, name: str) -> str:
        """A sentence that points to the heading which may have been meant for a missing column."""
        for heading in self.unknown:
            if (whole := self.layout.uncut(heading)) and base_name(whole) == name:
                return f" Is {quoted(heading)} '{whole}', cut to ten letters as in a shapefile?"
        if likely := self.layout.resembling(name, self.unknown):
            return f" Is '{name}' under {' or '.join(map(quoted, likely[:3]))}?"
        return suggest(name, self.unknown, cutoff=0.6).replace("Did you mean", f"Is '{name}' under")
