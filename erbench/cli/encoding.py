"""Printing in an encoding that lacks some characters, as that of a pipe on Windows does."""

import codecs
import io
import sys

_HANDLER = "erbench.stand_in"
# The signs of our own tables. Letters are escaped instead, so that two names never print alike.
_SIGNS = {"\N{EN DASH}": "-", "\N{BOX DRAWINGS LIGHT HORIZONTAL}": "-"}


def _stand_ins(error: UnicodeError) -> tuple[str | bytes, int]:
    if not isinstance(error, UnicodeEncodeError):  # a stream that captures output is read too
        return codecs.replace_errors(error)
    lacking = error.object[error.start : error.end]
    return "".join(_SIGNS.get(character) or _escaped(character) for character in lacking), error.end


def _escaped(character: str) -> str:
    """As TOML and Python read it."""
    code = ord(character)
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"


codecs.register_error(_HANDLER, _stand_ins)


def print_in_any_encoding() -> None:
    """From now on, a character that a standard stream cannot encode gets a stand-in."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def as_printed(text: str) -> str:
    """With the stand-ins that standard output needs, so that its width can be measured."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, _HANDLER).decode(encoding)


def print_file(content: str) -> None:
    """Data for another program must stay whole, so a pipe gets it in UTF-8."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.flush()
        sys.stdout.buffer.write(content.encode())
    else:
        print(content, end="")
