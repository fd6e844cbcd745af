"""Text tables: find the separator, and read the rows."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, product
from typing import Any

from erbench.errors import InputError
from erbench.instance.readers.formats.matrix import find_matrix
from erbench.instance.readers.formats.rows import HEAD_ROWS, TITLE_ROWS, header_score, table_of_rows
from erbench.instance.readers.limits import FILE_BYTES
from erbench.instance.readers.problems import Problems
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.table import Row, Table

_DELIMITERS = ",;\t| "
_SEPARATED_WORD = re.compile(r"[^\W\d]\"?[,;\t|].|[,;\t|]\"?[^\W\d]")


def read_delimited(text: str, source: str, kind: str, problems: Problems, options: ReadOptions) -> Table:
    lines = _lines(text)
    with _long_cells():
        start, delimiter = _find_start(lines, source, kind, options)
        table = table_of_rows(
            source, kind, _rows(lines, start, delimiter, source, problems), problems, options, "line"
        )
    table.english = delimiter in ", "
    titles = [line for line in lines[:start] if not line.startswith("sep=")]  # which is a word to Excel
    table.titles += [line.strip().strip(f'{delimiter}"') for line in titles]
    table.titles = [title for title in options.renamed(kind, table.titles) if title]
    return table


def first_rows(text: str, source: str, kind: str, options: ReadOptions) -> list[Row]:
    """As they are split if the text holds this kind of table."""
    lines = _lines(text)
    with _long_cells():
        return _head(lines, _find_start(lines, source, kind, options)[1])


@contextmanager
def _long_cells() -> Iterator[None]:
    previous = csv.field_size_limit(FILE_BYTES)  # the geometry of a GMNS link can be long
    try:
        yield
    finally:
        csv.field_size_limit(previous)


def _find_start(lines: list[str], source: str, kind: str, options: ReadOptions) -> tuple[int, str]:
    """The index of the line of headings, and its separator."""
    filled = list(islice((index for index, line in enumerate(lines) if line.strip()), TITLE_ROWS))
    if not filled:
        raise InputError(f"{source}: the file is empty.")
    best, found = (-1.0, 0), (0, ",")
    for index, delimiter in product(filled, _DELIMITERS):
        if best[0] == 1 and best[1] > 1 and index > found[0] and found[1] != " ":
            break
        # A heading in quotes may be wrapped over several lines.
        cells = next(_reader([line[:10_000] for line in lines[index : index + 10]], delimiter))
        fit, known = header_score(kind, cells, options)
        if delimiter == " " and (fit < 1 or known <= len(cells) / 2):
            continue  # a title may well contain the words of the headings
        if delimiter == " " and any(re.search(r"[,;\t|].", cell) for cell in cells) and best[0] == 1:
            continue
        if (fit, known) > best or ((fit, known) == best and known and found[1] == " " and index > found[0]):
            best, found = (fit, known), (index, delimiter)
    if best[0] < 1:
        if best[0] == 0:  # no heading is known, so the separator is the one that most lines have
            sample = [lines[index] for index in filled]
            # A comma may be a decimal mark, so the others come first.
            found = (0, max(";\t|, ", key=lambda mark: sum(mark in line.strip() for line in sample)))
        shared = -1 if kind == "demand" else 1
        for delimiter in _DELIMITERS:
            head = _head(lines, delimiter)
            matrix = find_matrix(head, TITLE_ROWS)
            if (
                matrix
                and delimiter == " "
                and any(_SEPARATED_WORD.search(str(cell)) for cell in head[matrix.row][1])
            ):
                continue  # the spaces are within the cells
            if matrix and matrix.shared > shared:
                # The line above the zones may say which way the trips go.
                shared, found = matrix.shared, (head[max(matrix.row - 1, 0)][0] - 1, delimiter)
    return found


def _head(lines: list[str], delimiter: str) -> list[Row]:
    """Each line by itself, so that a stray quote in a title cannot swallow the table."""
    filled = ((number, line) for number, line in enumerate(lines, 1) if line.strip(f"{delimiter} \t\n"))
    return [
        (number, next(_reader([line.rstrip("\n")], delimiter))) for number, line in islice(filled, HEAD_ROWS)
    ]


def _lines(text: str) -> list[str]:
    """str.splitlines would also break at form feeds and the like, and so miscount."""
    *whole, last = text.split("\n")
    return [f"{line}\n" for line in whole] + ([last] if last else [])


def _reader(lines: Iterator[str] | list[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _rows(lines: list[str], start: int, delimiter: str, source: str, problems: Problems) -> Iterator[Row]:
    """The headings, then each row that is not empty."""
    reader = _reader(islice(lines, start, None), delimiter)
    line, width, ragged = start + 1, 0, False
    for cells in reader:
        end = start + reader.line_num
        if "".join(cells).strip():
            if (
                width
                and end > line
                and any("\n" in cell and cell.count(delimiter) >= width - 1 for cell in cells)
            ):
                raise InputError(
                    f'{source}, line {line}: a quote (") is not closed, and swallows the next rows.'
                )
            if len(cells) < width:
                if end == len(lines) and not lines[-1].endswith("\n") and not ragged and len(cells) > 1:
                    cause = f"the last row stops after {len(cells)} of {width} cells. Is the file cut short?"
                    problems.add(f"{source}, line {line}", cause)
                    return
                ragged = True  # people leave out empty cells at the end of a row
            width = width if width > 1 else len(cells)
            yield line, cells
        line = end + 1
