"""A table as LaTeX that fits a text width of 160 mm and breaks across pages."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from erbench.report.formats.latex_text import breakable, latex, pieces, width
from erbench.report.tables import Table

_TEXT_WIDTH = 454.0  # points: just under 160 mm
_SIZE = 8.0  # of the type, in points
_GUTTERS = (7.0, 4.0)  # between columns; the narrower only if it saves splitting the table
_BOLD = 1.17  # how much wider bold type is
_NARROWEST_TEXT = 62.0  # to which a column of longer text is squeezed
_MOST_CHARACTERS = 800  # in a cell, since a row cannot break across pages


class _Width(NamedTuple):
    least: float
    cells: float  # with no cell's line broken
    title: float  # nor its title's, if that is short


def table_latex(table: Table) -> str:
    """It needs booktabs, longtable and array. Columns that do not fit continue in a further table."""
    cells = [
        [cell if len(cell) <= _MOST_CHARACTERS else f"{cell[:_MOST_CHARACTERS]} ..." for cell in row]
        for row in table.cells()
    ]
    best = table.best_cells()
    headed = table.grouped and len({row[0] for row in cells}) < len(cells)
    widths = {index: _width(table, cells, best, index) for index in range(headed, len(table.columns))}
    gutter = min(_GUTTERS, key=lambda points: len(_parts(widths, points)))
    lines = [
        r"% Needs \usepackage{booktabs,longtable,array}",
        rf"\begingroup\fontsize{{{_SIZE:g}}}{{{1.25 * _SIZE:g}}}\selectfont",
        rf"\setlength{{\tabcolsep}}{{{gutter / 2:g}pt}}\setlength{{\LTcapwidth}}{{\linewidth}}",
    ]
    for part, shown in enumerate(_parts(widths, gutter)):
        if part:
            lines.append(r"\addtocounter{table}{-1}")
            caption = r"\caption[]{Further columns.}"
        else:
            note = " The best values are bold." if best else ""
            caption = rf"\caption{{{breakable(table.caption + note)}}}\label{{tab:{table.name}}}"
        fitted = _fitted([widths[index] for index in shown], gutter)
        sides = ["left" if table.columns[index].show else "right" for index in shown]
        layout = "".join(
            rf">{{\ragged{side}\arraybackslash}}p{{{points:.1f}pt}}"
            for side, points in zip(sides, fitted, strict=True)
        )
        header = " & ".join(breakable(table.columns[index].title) for index in shown)
        head = rf"\toprule {header} \\ \midrule"
        lines += [rf"\begin{{longtable}}{{@{{}}{layout}@{{}}}}", rf"{caption} \\", head, r"\endfirsthead"]
        lines += [head, r"\endhead", r"\bottomrule", r"\endfoot"]
        span = sum(fitted) + gutter * (len(shown) - 1) if headed else None
        stacked = {
            index: points < widths[index].cells - 0.1 for index, points in zip(shown, fitted, strict=True)
        }
        lines += [*_body(table, cells, best, stacked, span), r"\end{longtable}"]
    return "\n".join([*lines, r"\endgroup", ""])


def _body(
    table: Table,
    cells: list[list[str]],
    best: set[tuple[int, int]],
    shown: dict[int, bool],
    span: float | None,
) -> Iterator[str]:
    """`shown` says of each column whether its intervals go below their means.

    With a `span`, the first column's values are headings of that width.
    """
    for heading, rows in groupby(range(len(cells)), key=lambda row: cells[row][0]):
        if span is not None:
            column = rf"@{{}}>{{\raggedright\arraybackslash}}p{{{span - 0.5:.1f}pt}}@{{}}"
            text = rf"\itshape {breakable(heading)}"
            yield rf"\addlinespace[2pt]\multicolumn{{{len(shown)}}}{{{column}}}{{{text}}} \\*"
        for row in rows:
            texts = (
                _cell(cells[row][i], bool(table.columns[i].show), (row, i) in best, shown[i]) for i in shown
            )
            # A star forbids a page break, which would leave the first or the last row alone.
            yield " & ".join(texts) + (r" \\*" if row in (0, len(cells) - 2) else r" \\")


def _cell(text: str, numeric: bool, bold: bool, stacked: bool) -> str:
    if not numeric:
        return breakable(text)
    mean, bracket, interval = text.partition(" [")
    value = latex(mean).replace("-", "$-$", 1) if mean.startswith("-") else latex(mean)
    value = rf"\textbf{{{value}}}" if bold else value
    return value + ((r"\par" if stacked else " ") + latex(f"[{interval}") if bracket else "")


def _width(table: Table, cells: list[list[str]], best: set[tuple[int, int]], index: int) -> _Width:
    column = table.columns[index]
    texts = {(row[index], _BOLD if (place, index) in best else 1.0) for place, row in enumerate(cells)}
    natural = _SIZE * max((width(text) * weight for text, weight in texts), default=0.0)
    if column.show:
        unbroken = [
            max(width(mean) * weight, width(bracket + interval))
            for text, weight in texts
            for mean, bracket, interval in [text.partition(" [")]
        ]
    else:
        unbroken = [min(natural, _NARROWEST_TEXT) / _SIZE, *(_widest_piece(text) for text, _ in texts)]
    unbroken.append(min(width(column.title) / 4, _NARROWEST_TEXT / _SIZE))  # a title of about four lines
    least = _SIZE * max(_widest_piece(column.title.replace("-", "- ")), *unbroken, 1.0) + 1
    return _Width(least, natural + 1, min(_SIZE * width(column.title) + 1, _NARROWEST_TEXT))


def _widest_piece(text: str) -> float:
    return max((width(piece) for word in text.split() for piece in pieces(word)), default=0.0)


def _parts(widths: dict[int, _Width], gutter: float) -> list[list[int]]:
    """The columns of each table: as few tables as fit, equally full, and each with the naming column."""
    first, *rest = widths
    for count in range(1, len(rest)):
        parts = [[first, *part.tolist()] for part in np.array_split(rest, count)]
        if all(sum(widths[i].least + gutter for i in part) - gutter <= _TEXT_WIDTH for part in parts):
            return parts
    return [[first, index] for index in rest] or [[first]]


def _fitted(widths: Sequence[_Width], gutter: float) -> list[float]:
    """Spare room goes first to the columns that need least to keep each cell on one line, then to titles."""
    fitted = [one.least for one in widths]
    spare = _TEXT_WIDTH - gutter * (len(widths) - 1) - sum(fitted)
    for wanted in ([one.cells for one in widths], [one.title for one in widths]):
        for place, index in enumerate(np.argsort(np.subtract(wanted, fitted)).tolist()):
            extra = max(0.0, min(wanted[index] - fitted[index], spare / (len(widths) - place)))
            fitted[index] += extra
            spare -= extra
    return [round(points, 1) for points in fitted]
