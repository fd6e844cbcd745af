"""A table that keeps its numbers, and writes itself as CSV, Markdown or LaTeX."""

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


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    grouped: bool = False  # the first column becomes a heading above each run of equal values
    long: bool = False  # folded on the page, and left out of the Markdown summary

    def cells(self) -> list[list[str]]:
        return [[_shown(*cell) for cell in zip(self.columns, row, strict=True)] for row in self.rows]

    def csv(self) -> str:
        """Plain numbers in full; gaps and rates are fractions, and an interval takes two more columns."""
        header: list[str] = []
        for index, (title, _) in enumerate(self.columns):
            interval = any(isinstance(row[index], Estimate) for row in self.rows)
            header += [title, f"{title} (low)", f"{title} (high)"] if interval else [title]
        flat = (
            [x for cell in row for x in (cell if isinstance(cell, Estimate) else [cell])] for row in self.rows
        )
        return csv_text(header, flat)

    def markdown(self) -> str:
        rows = [[column.title for column in self.columns], *self._cells_without_repeats()]
        lines = [[escaping.markdown(cell) for cell in row] for row in rows]
        lines.insert(1, ["--:" if column.show else ":--" for column in self.columns])
        return "".join(f"| {' | '.join(line)} |\n" for line in lines)

    def latex(self) -> str:
        """A tabular for the booktabs package."""
        rows = [[column.title for column in self.columns], *self._cells_without_repeats()]
        header, *body = (" & ".join(map(escaping.latex, row)) + r" \\" for row in rows)
        alignment = "".join("r" if column.show else "l" for column in self.columns)
        opening = [f"% {escaping.latex(self.caption)}", rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
        return "\n".join([*opening, header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])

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
