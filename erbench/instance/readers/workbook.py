"""Tables on the sheets of an Excel workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import openpyxl

from erbench.errors import InputError, suggest
from erbench.instance.readers.columns import kind_of
from erbench.instance.readers.limits import check_bytes, check_rows
from erbench.instance.readers.problems import Problems, quoted, some
from erbench.instance.readers.table import TITLE_ROWS, Cell, Row, Table, header_score, make_table


def read_workbook(data: bytes, source: str, sheet: str | None, kind: str, problems: Problems) -> Table:
    """The named sheet, or else the one that has the columns of this kind of table."""
    with _opened(data, source) as (results, formulas):
        if sheet is not None and sheet not in results:
            raise InputError(f"{source}: there is no sheet {quoted(sheet)}.{suggest(sheet, results)}")
        headers = {name: _header(results[name], kind) for name in ([sheet] if sheet else results)}
        sheet = _choose_sheet(headers, source, kind)
        rows = []
        for row in _rows(results[sheet], formulas[sheet]):
            if row[0] > headers[sheet][0]:
                rows.append(row)
                check_rows(source, kind, len(rows))
    table = make_table(f"{source}#{sheet}", kind, headers[sheet], rows, problems, "row")
    table.english = False  # numbers kept as text are those that Excel itself did not understand
    return table


def workbook_kinds(data: bytes, source: str) -> list[tuple[str, str]]:
    """Each sheet that holds links, demand, nodes or stations, with its kind."""
    with _opened(data, source) as (results, _):
        return [
            (name, kind)
            for name, sheet in results.items()
            for kind in ("links", "demand", "nodes", "stations")
            if kind_of(list(map(str, _header(sheet, kind)[1]))) == kind
        ]


@contextmanager
def _opened(data: bytes, source: str) -> Iterator[tuple[dict[str, Any], ...]]:
    """The sheets by name, twice: with the stored results of formulas, and with the formulas."""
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


def _header(sheet: Any, kind: str) -> Row:
    rows = list(islice(_rows(sheet, sheet), TITLE_ROWS))
    return max(rows, key=lambda row: header_score(kind, row[1]), default=(1, []))


def _choose_sheet(headers: dict[str, Row], source: str, kind: str) -> str:
    fitting = [name for name, (_, cells) in headers.items() if kind_of(list(map(str, cells))) == kind]
    fitting = [name for name in fitting if name.strip().lower().rstrip("s") == kind.rstrip("s")] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"{source}: several sheets could hold the {kind}: {some(list(map(quoted, fitting)))}. "
            f'Name one after the file, as in "book.xlsx#{fitting[0]}".'
        )
    return fitting[0] if fitting else max(headers, key=lambda name: header_score(kind, headers[name][1]))


def _rows(results: Any, formulas: Any) -> Iterator[Row]:
    for number, (row, written) in enumerate(zip(results.rows, formulas.rows, strict=True), 1):
        cells = [_cell(*both) for both in zip(row, written, strict=True)]
        if cells.count("") < len(cells):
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
