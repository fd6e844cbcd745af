"""Keep users' names as text in Markdown and CSV. HTML and LaTeX are escaped in formats/."""

import re
import unicodedata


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
