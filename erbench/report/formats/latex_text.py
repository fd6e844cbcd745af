"""Any text as LaTeX that pdflatex sets without packages, and how wide it will be."""

import re
import unicodedata

from erbench.report.escaping import printable

_SYMBOLS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",  # the default font encoding has no straight quote in its other fonts
    "`": "{`}",
    # At the start of a row, a bare bracket or star would be read as an argument of the line break before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{LEFT SINGLE QUOTATION MARK}": "{`}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "{'}",
    "\N{LEFT DOUBLE QUOTATION MARK}": "{``}",
    "\N{RIGHT DOUBLE QUOTATION MARK}": "{''}",
    "\N{MINUS SIGN}": "$-$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{GREEK SMALL LETTER FINAL SIGMA}": r"$\varsigma$",
    **{
        sign: f"$\\{name}$"
        for sign, name in {"∞": "infty", "≤": "le", "≥": "ge", "±": "pm", "→": "to"}.items()
    },
    **{
        letter: f"\\{name}{{}}"
        for letter, name in zip("ßæÆœŒøØłŁ", ["ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L"], strict=True)
    },
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
# These have no command, as they look like Latin letters.
_LOOKALIKES = dict(
    zip(
        "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a7\u03bf",
        "ABEZHIKMNOPTXo",
        strict=True,
    )
)
_LONGEST_PIECE = 14  # characters that are kept on one line


def latex(text: str) -> str:
    """A character that pdflatex has no font for is written as its code point."""
    escaped = "".join(map(_character, unicodedata.normalize("NFC", printable(text))))
    return escaped.replace("--", "-{}-") if "--" in text else escaped


def _character(character: str) -> str:
    if character in _SYMBOLS or character.isascii():
        return _SYMBOLS.get(character, character)
    if character in _LOOKALIKES:
        return _LOOKALIKES[character]
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek and "\u0391" <= character <= "\u03c9":
        name = greek[2].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if greek[1] == 'CAPITAL' else name}$"
    parts = unicodedata.normalize("NFKD", character)
    if parts == character:
        return f"{{[}}U+{ord(character):04X}{{]}}"
    text = "".join(_character(part) for part in parts if not unicodedata.combining(part))
    for accent in (_ACCENTS[part] for part in parts if part in _ACCENTS):
        text = f"\\{accent}{{{text}}}" if text.isalpha() else text
    return text


def pieces(word: str) -> list[str]:
    """The parts of a word between which a line may break. Names can be long and have no spaces."""
    if width(word) <= 0.55 * _LONGEST_PIECE:
        return [word]
    parts = re.findall(r"[^-_/(=:]*[-_/(=:]+|[^-_/(=:]+", word)
    return [piece for part in parts for piece in ([part] if width(part) <= 0.55 * _LONGEST_PIECE else part)]


def breakable(text: str) -> str:
    words = unicodedata.normalize("NFC", printable(text)).split()
    return " ".join(r"\allowbreak{}".join(map(latex, pieces(word))) for word in words)


def width(text: str) -> float:
    """In ems of Computer Modern at 8 points, erring on the wide side. Times is narrower."""
    return sum(map(_width, text))


def _width(character: str) -> float:
    if not character.isascii():
        return 5.4 if "U+" in _character(character) else 0.55 if character == "\N{EN DASH}" else 1.1
    for characters, ems in (("il.,:;'[]!|", 0.3), (" -fj", 0.36), ("()rst", 0.42), ("MW", 1.1), ("m%", 0.89)):
        if character in characters:
            return ems
    if character.isdigit() or character in "aceogz":
        return 0.535
    return 0.6 if character.islower() and character != "w" else 0.84
