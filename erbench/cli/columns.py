"""Tables as plain text that fits the terminal, or 80 columns in a pipe. No word or number is ever cut."""

import shutil
import sys
import textwrap
from collections.abc import Collection, Sequence

from erbench.cli.encoding import as_printed

_GAP = "  "
_RULE = "\N{BOX DRAWINGS LIGHT HORIZONTAL}"
_LEAST_TEXT = 10  # columns left to text, when numbers need the room
_LEAST_PROSE = 40


def page_width() -> int:
    return max(40, shutil.get_terminal_size().columns) if sys.stdout.isatty() else 80


def wrapped(text: str, width: int) -> list[str]:
    indent = text[: len(text) - len(text.lstrip())]
    return textwrap.wrap(
        text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    ) or [""]


def print_columns(
    rows: Sequence[Sequence[str]],
    indent: str = "",
    *,
    numeric: Collection[int] = (),
    ruled: bool = False,
    lists: bool = False,
) -> None:
    """``numeric`` columns are aligned to the right. With ``ruled``, a line is drawn under the first row.

    Where room is short, a last column of text is wrapped at its spaces, and with ``lists`` at its commas too.
    Any other text that is too long for its column ends the line, and the row goes on below it.
    """
    if not rows:
        return
    rows = [[as_printed(cell) for cell in row] for row in rows]
    room = page_width() - len(indent)
    widths = _widths(rows, numeric, room)
    if _span(widths) > room and len(numeric) > 3:
        _print_in_two(rows, indent, sorted(numeric), ruled)
        return
    for number, row in enumerate(rows):
        for line in _lines(row, widths, numeric, lists):
            print((indent + line).rstrip())
        if ruled and number == 0:
            print(indent + as_printed(_RULE) * _span(widths))


def _print_in_two(rows: Sequence[Sequence[str]], indent: str, numeric: list[int], ruled: bool) -> None:
    """Too many numbers for one line make two tables, each with all the columns of text."""
    half = (len(numeric) + 1) // 2
    for part in (numeric[:half], numeric[half:]):
        kept = [index for index in range(len(rows[0])) if index in part or index not in numeric]
        cells = [[row[index] for index in kept] for row in rows]
        print_columns(cells, indent, numeric=[kept.index(index) for index in part], ruled=ruled)


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _widths(rows: Sequence[Sequence[str]], numeric: Collection[int], room: int) -> list[int]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    last = len(widths) - 1
    texts = [index for index in range(len(widths)) if index not in numeric]
    for least_of_last in (_LEAST_PROSE, _LEAST_TEXT):
        while _span(widths) > room:
            spare = {i: widths[i] - (least_of_last if i == last else _LEAST_TEXT) for i in texts}
            if max(spare.values(), default=0) <= 0:
                break
            widths[last if spare.get(last, 0) > 0 else max(spare, key=spare.__getitem__)] -= 1
    return widths


def _lines(row: Sequence[str], widths: Sequence[int], numeric: Collection[int], lists: bool) -> list[str]:
    lines, start = [""], 0
    for index, (cell, width) in enumerate(zip(row, widths, strict=True)):
        if index == len(row) - 1 and lists and len(cell) > width:
            pieces = [piece.replace(", ", ",") for piece in wrapped(cell.replace(",", ", "), width)]
        elif index == len(row) - 1 and index not in numeric:
            pieces = wrapped(cell, width)
        elif len(cell) > width:
            pieces = wrapped(cell, _span(widths) - start)
        else:
            pieces = [cell.rjust(width) if index in numeric else cell]
        for number, piece in enumerate(pieces):
            if number or (index and len(lines[-1]) + len(_GAP) > start):
                lines.append("")
            lines[-1] = (lines[-1].ljust(start) + piece).rstrip()
        start += width + len(_GAP)
    return lines
