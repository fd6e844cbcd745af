"""Tables on the sheets of an Excel workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import openpyxl

from erbench.errors import InputError, suggest
from erbench.instance.readers.formats.rows import (
    HEAD_ROWS,
    TITLE_ROWS,
    certainty,
    header_score,
    table_of_rows,
)
from erbench.instance.readers.formats.unsupported import refuse_other_archives
from erbench.instance.readers.headings.columns import KINDS, USUAL_NAMES
from erbench.instance.readers.limits import check_bytes, check_rows
from erbench.instance.readers.problems import Problems, quoted
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.table import Cell, Row, Table
from erbench.wording import some


def read_workbook(
    data: bytes, source: str, sheet: str | None, kind: str, problems: Problems, options: ReadOptions
) -> Table:
    """The named sheet, or else the one that has the columns of this kind of table."""
    with _opened(data, source) as (results, formulas):
        if sheet is not None and sheet not in results:
            raise InputError(f"{source}: there is no sheet {quoted(sheet)}.{suggest(sheet, results)}")
        sheet = sheet or _choose_sheet(
            {name: _head(one) for name, one in results.items()}, source, kind, options
        )
        rows = []
        for row in _rows(results[sheet], formulas[sheet]):
            rows.append(row)
            check_rows(source, kind, len(rows) - 1)
    table = table_of_rows(f"{source}#{sheet}", kind, rows, problems, options, "row")
    table.english = False  # numbers kept as text are those that Excel itself did not understand
    table.titles = [title for title in options.renamed(kind, [*table.titles, sheet]) if title]
    return table


def sheet_kinds(data: bytes, source: str, options: ReadOptions) -> dict[str, dict[str, int]]:
    """For each sheet that is not empty, the certainty that it holds each kind of table."""
    with _opened(data, source) as (results, _):
        heads = {name: _head(sheet) for name, sheet in results.items()}
    return {
        name: {kind: certainty(kind, head, options, name) for kind in KINDS}
        for name, head in heads.items()
        if head
    }


@contextmanager
def _opened(data: bytes, source: str) -> Iterator[tuple[dict[str, Any], ...]]:
    """The sheets by name, twice: with the stored results of formulas, and with the formulas."""
    refuse_other_archives(data, source)
    try:
        check_bytes(source, sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it drops
            books = [openpyxl.load_workbook(io.BytesIO(data), True, data_only=only) for only in (True, False)]
            for book in books:
                for sheet in book.worksheets:
                    sheet.reset_dimensions()  # some programs state them wrongly
            yield tuple({sheet.title: sheet for sheet in book.worksheets} for book in books)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"{source}: not a readable .xlsx workbook ({error}). Is it cut short?") from None


def _head(sheet: Any) -> list[Row]:
    return list(islice(_rows(sheet, sheet), HEAD_ROWS))


def _choose_sheet(heads: dict[str, list[Row]], source: str, kind: str, options: ReadOptions) -> str:
    certain = {name: certainty(kind, head, options, name) for name, head in heads.items()}
    fitting = [name for name in heads if certain[name] == max(certain.values()) > 0]
    fitting = [name for name in fitting if name.strip().lower().rstrip("s") == kind.rstrip("s")] or fitting
    if max(certain.values(), default=0) == 1:
        fitting = [name for name in fitting if re.search(USUAL_NAMES[kind], name.lower())] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"{source}: several sheets could hold the {kind}: {some(list(map(quoted, fitting)))}. "
            f'Name one after the file, as in "book.xlsx#{fitting[0]}".'
        )
    if fitting:
        return fitting[0]
    scores = {
        name: max((header_score(kind, cells, options) for _, cells in head[:TITLE_ROWS]), default=(-1, 0))
        for name, head in heads.items()
    }
    if not scores:
        raise InputError(f"{source}: the workbook has no sheet of cells.")
    return max(scores, key=scores.__getitem__)


def _rows(results: Any, formulas: Any) -> Iterator[Row]:
    for number, (row, written) in enumerate(zip(results.rows, formulas.rows, strict=True), 1):
        cells = [_cell(*both) for both in zip(row, written, strict=True)]
        if any(str(cell).strip() for cell in cells):
            yield number, cells


def _cell(cell: Any, written: Any) -> Cell:
    """What is not data becomes a text like Excel's own errors, which no id or number accepts."""
    value = cell.value
    if value is None:
        never_computed = written.data_type == "f" and cell.data_type == "n"
        return "#FORMULA with no stored result" if never_computed else ""
    if isinstance(value, bool | str):
        return str(value)
    if not isinstance(value, int | float):
        return f"#DATE {value}"
    if cell.number_format.endswith("%"):
        return f"{value * 100:.12e}%"  # Excel stores 3% as 0.03
    return str(value) if isinstance(value, int) else value
