"""Text tables: find the separator and the headings, whatever stands above them."""

import csv
from collections.abc import Iterator
from itertools import islice, product
from typing import Any

from erbench.errors import InputError
from erbench.instance.readers.limits import FILE_BYTES, check_rows
from erbench.instance.readers.problems import Problems
from erbench.instance.readers.table import TITLE_ROWS, Row, Table, header_score, make_table

_DELIMITERS = ",;\t| "


def read_delimited(text: str, source: str, kind: str, problems: Problems) -> Table:
    check_rows(source, kind, text.count("\n") - 1)
    lines = _lines(text)
    previous = csv.field_size_limit(FILE_BYTES)  # the geometry of a GMNS link can be long
    try:
        start, delimiter, _ = find_headings(lines, source, kind)
        rows = _rows(lines, start, delimiter, source, problems)
        table = make_table(source, kind, next(rows), rows, problems)
    finally:
        csv.field_size_limit(previous)
    table.english = delimiter in ", "
    return table


def find_headings(lines: list[str], source: str, kind: str) -> tuple[int, str, list[str]]:
    """The index of the line of headings, its separator and its cells."""
    filled = list(islice((index for index, line in enumerate(lines) if line.strip()), TITLE_ROWS))
    if not filled:
        raise InputError(f"{source}: the file is empty.")
    best, found = (-1.0, 0), (0, ",", [""])
    for index, delimiter in product(filled, _DELIMITERS):
        if best[0] == 1 and best[1] > 1 and index > found[0] and found[1] != " ":
            break
        # A heading in quotes may be wrapped over several lines.
        cells = next(_reader([line[:10_000] for line in lines[index : index + 10]], delimiter))
        fit, known = header_score(kind, cells)
        if delimiter == " " and (fit < 1 or known <= len(cells) / 2):
            continue  # a title may well contain the words of the headings
        if (fit, known) > best or ((fit, known) == best and known and found[1] == " " and index > found[0]):
            best, found = (fit, known), (index, delimiter, cells)
    return found


def _lines(text: str) -> list[str]:
    """str.splitlines would also break at form feeds and the like, and so miscount."""
    *whole, last = text.split("\n")
    return [f"{line}\n" for line in whole] + ([last] if last else [])


def _reader(lines: Iterator[str] | list[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _rows(lines: list[str], start: int, delimiter: str, source: str, problems: Problems) -> Iterator[Row]:
    """The headings, then each row."""
    reader = _reader(islice(lines, start, None), delimiter)
    line, width, ragged = start + 1, 0, False
    for cells in reader:
        end = start + reader.line_num
        if not width:
            width = len(cells)
        elif end > line and any("\n" in cell and cell.count(delimiter) >= width - 1 for cell in cells):
            raise InputError(f'{source}, line {line}: a quote (") is not closed, and swallows the next rows.')
        elif len(cells) < width and "".join(cells).strip():
            if end == len(lines) and not lines[-1].endswith("\n") and not ragged and len(cells) > 1:
                cause = f"the last row stops after {len(cells)} of {width} cells. Is the file cut short?"
                problems.add(f"{source}, line {line}", cause)
                return
            ragged = True  # people leave out empty cells at the end of a row
        yield line, cells
        line = end + 1
