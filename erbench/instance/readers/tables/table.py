"""The one table that every format is read into: named columns of cells that know where they came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from erbench.errors import suggest
from erbench.instance.readers.headings.matching import Layout, column_unit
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
    matrix_reading: str = ""  # of a matrix: which way its trips were taken to go
    unknown: list[str] = field(default_factory=list)  # the headings of the other columns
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

    def unused_headings(self) -> list[str]:
        return [heading for name, heading in self.headings.items() if name not in self.used] + self.unknown

    def guess_at(self, name: str) -> str:
        """A sentence that points to the heading which may have been meant for a missing column."""
        return suggest(name, self.unknown, cutoff=0.6).replace("Did you mean", f"Is '{name}' under")
