"""The largest input that is read. Each limit is checked before the work that it bounds."""

from erbench.errors import InputError

FILE_BYTES = 500_000_000  # also of a workbook once unpacked
ROWS = {"links": 2_000_000, "nodes": 2_000_000, "demand": 25_000_000, "stations": 2_000_000, "config": 1_000}


class TooLargeError(InputError):
    """Ends the reading at once, where other errors wait for the remaining files."""


def check_bytes(source: object, size: int) -> None:
    if size > FILE_BYTES:
        raise TooLargeError(f"{source}: {size:,} bytes is past the limit of {FILE_BYTES:,} for one file.")


def check_rows(source: object, kind: str, count: int) -> None:
    if count > ROWS[kind]:
        noun = "pairs" if kind == "demand" else kind
        raise TooLargeError(f"{source}: {count:,} entries is past the limit of {ROWS[kind]:,} {noun}.")
