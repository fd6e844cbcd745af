"""File names for what users have named."""

import re
import unicodedata
from collections.abc import Iterable

_WINDOWS_DEVICES = ("con", "prn", "aux", "nul", *(f"{port}{n}" for port in ("com", "lpt") for n in range(10)))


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
