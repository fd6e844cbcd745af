"""Keep users' names as text in Markdown, CSV and file names. HTML and LaTeX are escaped in formats/."""

import re
import unicodedata
from collections.abc import Iterable

_WINDOWS_DEVICES = ("con", "prn", "aux", "nul", *(f"{port}{n}" for port in ("com", "lpt") for n in range(10)))


def printable(text: str) -> str:
    """One line without control characters, which break SVG files and can steer a terminal."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(c) in {"Cc", "Cs", "Cn", "Zl", "Zp"} else c for c in text)


def markdown(text: str) -> str:
    # An underscore inside a word is no emphasis, and a bracket starts no link unless "(" follows its mate.
    escaped = re.sub(r"[\\`*|<>&~$#]|(?<![^\W_])_|_(?![^\W_])|(?<=\])[(:]", r"\\\g<0>", printable(text))
    return re.sub(r"^\s*([-+]|\d+[.)])(?=\s)", lambda marker: f"{marker[1][:-1]}\\{marker[1][-1]}", escaped)


def spreadsheet(text: str) -> str:
    """A leading apostrophe makes a spreadsheet show, and not run, what looks like a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A safe file name for each name, distinct even on file systems that ignore case."""
    stems: dict[str, str] = {}
    taken = set(_WINDOWS_DEVICES)
    for name in names:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
        stem = base = re.sub(r"[^a-z0-9]+", "-", letters)[:80].strip("-") or "unnamed"
        copies = 1
        while stem in taken:
            copies += 1
            stem = f"{base}-{copies}"
        taken.add(stem)
        stems[name] = stem
    return stems
