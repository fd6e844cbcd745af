"""Counts, amounts and long lists in messages and reports."""

from collections.abc import Sequence

COMPILING_NOTICE = "erbench is compiling its solver. This happens once."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(value: float) -> str:
    """Money in whole units, unless it is so little that the decimals matter."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.6g}"


def and_more(left_out: int) -> str:
    """The end of a list that was cut short, or nothing if it is whole."""
    return f" and {left_out:,} more" if left_out > 0 else ""


def some(items: Sequence[object], most: int = 5, separator: str = ", ") -> str:
    """The first few items, and how many more there are."""
    return separator.join(map(str, items[:most])) + and_more(len(items) - most)
