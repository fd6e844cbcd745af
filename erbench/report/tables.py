"""A table that keeps its numbers, and writes itself as CSV or Markdown."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from erbench.report import escaping
from erbench.report.analysis.measures import Estimate


class Column(NamedTuple):
    title: str
    show: Callable[[Any], str] | None = None  # how its numbers are written; None for a column of text
    best: Callable[[Iterable[float]], float] | None = None  # min or max, if its best value is to be marked


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    grouped: bool = False  # the first column becomes a heading above each run of equal values
    long: bool = False  # folded on the page, and left out of the Markdown summary
    across: bool = False  # the best value is that of each row, not of each column within a group

    def cells(self) -> list[list[str]]:
        return [[_shown(*cell) for cell in zip(self.columns, row, strict=True)] for row in self.rows]

    def best_cells(self) -> set[tuple[int, int]]:
        """Their rows and columns. Values that look the same tie, and where all tie, none is marked."""
        contests: dict[object, dict[tuple[int, int], float]] = {}
        for place, row in enumerate(self.rows):
            for index, (column, cell) in enumerate(zip(self.columns, row, strict=True)):
                if column.best:
                    value = cell.mean if isinstance(cell, Estimate) else cell
                    contest = place if self.across else (index, row[0] if self.grouped else None)
                    contests.setdefault(contest, {})[place, index] = math.nan if value is None else value
        marked: set[tuple[int, int]] = set()
        for values in contests.values():
            _, show, choose = self.columns[next(iter(values))[1]]
            if show and choose and (finite := [value for value in values.values() if math.isfinite(value)]):
                best = show(choose(finite))
                winners = {cell for cell, value in values.items() if show(value) == best}
                marked |= winners if len(winners) < len(values) else set()
        return marked

    def csv(self) -> str:
        """Plain numbers in full; gaps and rates are fractions, and an interval takes two more columns."""
        header: list[str] = []
        for index, (title, *_) in enumerate(self.columns):
            interval = any(isinstance(row[index], Estimate) for row in self.rows)
            header += [title, f"{title} (low)", f"{title} (high)"] if interval else [title]
        flat = (
            [x for cell in row for x in (cell if isinstance(cell, Estimate) else [cell])] for row in self.rows
        )
        return csv_text(header, flat)

    def markdown(self) -> str:
        rows = [[column.title for column in self.columns], *self._cells_without_repeats()]
        lines = [[escaping.markdown(cell) for cell in row] for row in rows]
        for row, index in self.best_cells():
            lines[row + 1][index] = f"**{lines[row + 1][index]}**"
        lines.insert(1, ["--:" if column.show else ":--" for column in self.columns])
        return "".join(f"| {' | '.join(line)} |\n" for line in lines)

    def _cells_without_repeats(self) -> list[list[str]]:
        cells = self.cells()
        for index in range(1, len(cells) if self.grouped else 0):
            if self.rows[index][0] == self.rows[index - 1][0]:
                cells[index][0] = ""
        return cells


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_plain(cell) for cell in row] for row in [header, *rows])
    return text.getvalue()


def _plain(cell: Any) -> Any:
    if isinstance(cell, str):
        return escaping.spreadsheet(cell)
    if isinstance(cell, float):
        return float(cell) if math.isfinite(cell) else None
    return cell


def _shown(column: Column, cell: Any) -> str:
    if isinstance(cell, str) or column.show is None:
        return escaping.printable(str(cell))
    if not isinstance(cell, Estimate):
        return column.show(cell)
    mean, low, high = map(column.show, cell)
    return mean if math.isnan(cell.low) or low == high else f"{mean} [{low}, {high}]"
