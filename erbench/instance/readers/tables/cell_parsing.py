"""What one cell means: a number in any of the usual notations, a yes or no, or an id."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from erbench.instance.readers.tables.table import Cell

BLANKS = frozenset({"", "na", "n/a", "null", "none", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "\\n"})
TRUTH = dict.fromkeys(
    ("1", "true", "t", "yes", "y", "wahr", "ja", "vrai", "oui", "verdadero", "si", "sí", "sant", "x", "✓"),
    True,
) | (
    dict.fromkeys(
        ("0", "false", "f", "no", "n", "falsch", "nein", "faux", "non", "falso", "nej", "nee", "falskt"),
        False,
    )
)
OTHER_MARK = {".": ",", ",": "."}

_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[ '\u2019]\d{3})+(?:[.,]\d*)?")
_GROUPED = {  # by the decimal mark; India groups the higher digits in twos
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_PLAIN = {mark: re.compile(rf"[-+]?\d*{re.escape(mark)}\d*(?:[eE][-+]?\d+)?") for mark in ".,"}


def tidy_number(cell: str) -> str:
    """Without currency signs and typography, and with no separators left but points and commas."""
    text = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").replace("\N{INFINITY}", "inf")
    text = re.sub(r"^(-?)[$€£¥] *| *[$€£¥]$", r"\1", text.removeprefix("'"))
    text = re.sub(r"^\((.*\d)\)$|^(\d.*)-$", r"-\1\2", text)  # the accountant's minus
    return re.sub(r"[ '\u2019]", "", text) if _SPACED.fullmatch(text) else text


def two_way_mark(text: str) -> str | None:
    """The mark in a number such as 1,234, which may be a thousand times larger than it seems."""
    match = _TWO_WAYS.fullmatch(text)
    return match[1] if match else None


def grouping_mark(text: str) -> str | None:
    """The mark in digits that stand in threes, as in 1,000,000."""
    match = re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*", text)
    return match[1] if match else None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that tidy numbers prove to be in use."""
    return {mark for text in texts if (mark := _proved_mark(text))}


def parse_number(text: str, decimal: str) -> float:
    """``decimal`` counts only where the number does not show its own mark. Raises ValueError."""
    mark = _proved_mark(text) or decimal
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(OTHER_MARK[mark], "")
    return float(text.replace(mark, "."))


def _proved_mark(text: str) -> str | None:
    if not two_way_mark(text):
        for mark in ".,":
            if _GROUPED[mark].fullmatch(text) or (_PLAIN[mark].fullmatch(text) and text != mark):
                return mark
    return None


def as_word(cell: Cell) -> str:
    """A code or a yes or no in lower case, with 1.0 and 1,00 as 1."""
    word = cell.lower().replace("\N{MINUS SIGN}", "-") if isinstance(cell, str) else f"{cell:g}"
    with suppress(ValueError):
        return f"{parse_number(word, '.'):g}"
    return word


def parse_id(cell: Cell) -> str:
    """Ids are text, but a spreadsheet or a data frame may have taken them for numbers. Raises ValueError."""
    if not isinstance(cell, str):
        return str(int(cell)) if cell.is_integer() else str(cell)
    if cell.isascii() and cell.isdigit():
        return cell
    if match := re.fullmatch(r'="(.*)"|(-?\d+)[.,](?:0{1,2}|0{4,})', cell):
        return match[1] or match[2] or ""
    if match := re.fullmatch(r"(\d)(?:[.,](\d+))?([eE])\+(\d\d)", cell):
        fraction, exponent = match[2] or "", int(match[4])
        # R writes 100000 as 1e+05. Excel writes long numbers as 2.14624E+09, and the last digits are lost.
        if match[3] == "E" and exponent > max(len(fraction), 5):
            raise ValueError("looks like an id that a spreadsheet has rounded. Format the column as text")
        if not fraction[exponent:].strip("0"):
            return str(int(match[1] + fraction[:exponent].ljust(exponent, "0")))
    if re.match(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|DATE |TIME |FORMULA )", cell):
        raise ValueError("is not an id. Format the column as text, and enter the id again")
    if re.search(r"[\x00-\x1f\x7f]", cell):
        raise ValueError("holds a line break or another control character")
    return unicodedata.normalize("NFC", cell)
