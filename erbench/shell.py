"""Commands that we print or store, quoted so that they can be pasted into a shell."""

import re
import shlex
import sys

_PLAIN = re.compile(r"[\w%+=:,./-]+", re.ASCII)
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')  # to a POSIX shell


def shell_command(*arguments: str) -> str:
    return " ".join(["erbench", *map(quoted, arguments)])


def quoted(word: str) -> str:
    """In double quotes, the only ones that cmd.exe knows, unless this system's shell would misread those."""
    if _PLAIN.fullmatch(word):
        return word
    if sys.platform == "win32":
        # Backslashes count in pairs before a quote. An inner quote is doubled, as cmd.exe knows no \".
        escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
        return f'"{escaped}"'
    return shlex.quote(word) if _SPECIAL_IN_DOUBLE_QUOTES.search(word) else f'"{word}"'
