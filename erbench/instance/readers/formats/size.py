"""Refuse a text table that is past the limits before it is read into memory."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from erbench.instance.readers.formats.delimited import first_rows
from erbench.instance.readers.formats.rows import check_matrix
from erbench.instance.readers.formats.text import HDF5, HEAD_BYTES, ZIP, first_text
from erbench.instance.readers.formats.tntp import tntp_kind
from erbench.instance.readers.limits import ROWS, check_bytes, check_rows
from erbench.instance.readers.tables.options import ReadOptions


def check_size(path: Path, kind: str, options: ReadOptions) -> None:
    with suppress(OSError):  # reading the file reports it
        size = path.stat().st_size
        check_bytes(path, size)
        if size <= ROWS[kind] or not path.is_file():  # an entry takes at least a byte
            return
        with path.open("rb") as file:
            head = file.read(8 * HEAD_BYTES)  # several rows of the widest matrix
        if head.startswith((ZIP, HDF5)):
            return
        text = first_text(head, path, options.encoding)
        if tntp_kind(text) == "demand":
            check_rows(path, "demand", _count(path, b":"))
            return
        check_rows(path, kind, _count(path, b"\n" if b"\n" in head else b"\r") - 1)
        if kind == "demand":
            rows = first_rows(text, str(path), kind, options)
            check_matrix(str(path), rows, partial(_filled_lines, path), options)


def _filled_lines(path: Path) -> int:
    with path.open(encoding="latin-1") as file:
        return sum(1 for line in file if line.strip(",;| \t\n\0"))


def _count(path: Path, mark: bytes) -> int:
    with path.open("rb") as file:
        return sum(block.count(mark) for block in iter(partial(file.read, HEAD_BYTES), b""))
