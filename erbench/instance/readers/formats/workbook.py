"""Tables on the sheets of an Excel workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import islice, product
from typing import Any

import openpyxl
from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet.cell_range import CellRange

from erbench.errors import InputError, suggest
from erbench.instance.readers.formats.matrix import is_number
from erbench.instance.readers.formats.rows import (
    HEAD_ROWS,
    TITLE_ROWS,
    certainty,
    check_matrix,
    header_score,
    table_of_rows,
)
from erbench.instance.readers.formats.unsupported import refuse_other_archives
from erbench.instance.readers.headings.columns import USUAL_NAMES
from erbench.instance.readers.headings.matching import base_name
from erbench.instance.readers.limits import check_bytes, check_rows
from erbench.instance.readers.problems import Problems, quoted, warn
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.table import Cell, Row, Table
from erbench.wording import some

_ADDITIVE = {"cost", "build_cost", "demand", "length", "free_flow_time"}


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
        merged, height = _outline(data, sheet)
        if kind == "demand":
            head = _head(results[sheet])
            widest = max((len(cells) for _, cells in head), default=0)
            # Formatting alone can make a sheet very long, so no more rows count than a square has.
            check_matrix(source, head, lambda: min(height, widest), options)
        rows = list(_rows(results[sheet], formulas[sheet]))
    check_rows(source, kind, len(rows) - 1)
    table = table_of_rows(f"{source}#{sheet}", kind, rows, problems, options, "row")
    table.english = False  # numbers kept as text are those that Excel itself did not understand
    table.titles = [title for title in options.renamed(kind, table.titles) if title]
    table.sheet = options.renamed(kind, [sheet])[0]
    doubtful = (
        _in_matrix(merged, dict(rows)) if table.matrix_reading else _fill_merged(table, merged, dict(rows))
    )
    if doubtful and options.notes is None:
        reading = "its first cell" if table.matrix_reading else "each of its cells"
        warn(
            f"{table.source}: a merged number was read as that of {reading}, but may be meant for all "
            f'together ({some(doubtful)}). network.notes = "ignore" confirms this reading.'
        )
    return table


def sheet_heads(data: bytes, source: str) -> dict[str, list[Row]]:
    """The first rows of each sheet that is not empty."""
    with _opened(data, source) as (results, _):
        return {name: head for name, sheet in results.items() if (head := _head(sheet))}


def _outline(data: bytes, sheet: str) -> tuple[list[CellRange], int]:
    """The merged cells and the number of rows. openpyxl gives them only with the whole sheet in memory."""
    reader = ExcelReader(io.BytesIO(data), read_only=True)
    reader.read_manifest()
    reader.read_workbook()
    member = next(part.target for one, part in reader.parser.find_sheets() if one.name == sheet)
    xml = reader.archive.read(member)
    merged = re.findall(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""", xml)
    return [CellRange(cells.decode()) for cells in merged], xml.count(b"row>")


def _first_cell(area: CellRange, rows: Mapping[int, Sequence[Cell]]) -> Cell:
    cells = rows.get(area.min_row, ())
    value = cells[area.min_col - 1] if len(cells) >= area.min_col else ""
    return value.strip() if isinstance(value, str) else value


def _fill_merged(table: Table, merged: list[CellRange], rows: Mapping[int, Sequence[Cell]]) -> list[str]:
    """Give each cell the value that is merged over it. Returns the areas whose value may be a sum."""
    row_at = {line: row for row, line in enumerate(table.lines)}
    last_line = max(rows)
    sums = []
    for area in merged:
        value = _first_cell(area, rows)
        if area.min_row not in row_at or value == "":
            continue  # titles, headings and notes are merged only for their looks
        last_column = area.max_col if is_number(value) else area.min_col
        covered = [
            row_at[line] for line in range(area.min_row, min(area.max_row, last_line) + 1) if line in row_at
        ]
        names = [name for name, index in table.positions.items() if area.min_col <= index + 1 <= last_column]
        names = [name for name in names if name != "id"]  # which no two rows may share
        for name, row in product(names, covered):
            table.columns[name][row] = value
        if len(names) * len(covered) > 1 and set(map(base_name, names)) & _ADDITIVE:
            sums.append(area.coord)
    return sums


def _in_matrix(merged: list[CellRange], rows: Mapping[int, Sequence[Cell]]) -> list[str]:
    return [area.coord for area in merged if area.min_col > 1 and is_number(_first_cell(area, rows))]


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
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"#TIME {minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:02g}"
    if not isinstance(value, int | float):
        return f"#DATE {value}"
    if cell.number_format.endswith("%"):
        return f"{value * 100:.12e}%"  # Excel stores 3% as 0.03
    return str(value) if isinstance(value, int) else value
