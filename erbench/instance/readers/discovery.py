"""Find the links, demand, nodes and stations among the files of a folder."""

import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from erbench.errors import InputError
from erbench.instance.readers.columns import kind_of
from erbench.instance.readers.delimited import find_headings
from erbench.instance.readers.files import HDF5, ZIP
from erbench.instance.readers.problems import some, warn
from erbench.instance.readers.text import decode, read_bytes
from erbench.instance.readers.tntp import tntp_kind

_SUFFIXES = {
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".tntp",
    ".net",
    ".trips",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".omx",
}
_USUAL_NAMES = {
    "links": r"link|edge|net",
    "demand": r"demand|trip|(\b|_)od(\b|_)",
    "nodes": r"node",
    "stations": r"station|charg",
}
_HEAD_BYTES = 64_000


def find_files(folder: Path, given: Mapping[str, str]) -> dict[str, str]:
    """The name of each kind of file, as instance.toml gives it. ``given`` holds those that the user named."""
    found, unreadable = _by_kind(folder)
    chosen = dict(given)
    for kind, usual in _USUAL_NAMES.items():
        if kind in given:
            continue
        names = [name for name in found[kind] if name not in given.values()]
        likely = [name for name in names if re.search(usual, name.rpartition("#")[2], re.IGNORECASE)] or names
        if len(likely) > 1:
            raise InputError(
                f"{folder}: several files could hold the {kind}: {some(likely)}. Choose with --{kind}."
            )
        if likely:
            chosen[kind] = likely[0]
            if others := [name for name in names if name != likely[0]]:
                warn(f"Took the {kind} from {likely[0]}, not from {some(others)}. --{kind} chooses another.")
        elif kind in ("links", "demand"):
            cause = f"{folder}: found no {kind}. Name the file with --{kind}, to be told what it lacks."
            raise InputError("\n  ".join([cause, *unreadable]))
    return chosen


def _by_kind(folder: Path) -> tuple[dict[str, list[str]], list[str]]:
    found, unreadable = defaultdict(list), []
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() not in _SUFFIXES or path.name.startswith((".", "~$")) or not path.is_file():
            continue
        try:
            for name, kind in _contents(path):
                if not (kind == "demand" and _holds_link_flows(name.lower())):
                    found[kind].append(name)
        except InputError as error:
            unreadable.append(str(error))
    return found, unreadable


def _holds_link_flows(name: str) -> bool:
    """Only the name tells them from demand: the columns are the same."""
    return bool(re.search("flow|performance", name)) and not re.search(_USUAL_NAMES["demand"], name)


def _contents(path: Path) -> list[tuple[str, str]]:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(HDF5):
        return [(path.name, "demand")]
    if head.startswith(ZIP):
        from erbench.instance.readers.workbook import workbook_kinds  # openpyxl is slow to import

        return [(f"{path.name}#{sheet}", kind) for sheet, kind in workbook_kinds(read_bytes(path), str(path))]
    text = _first_text(head, path)
    if kind := tntp_kind(text):
        return [(path.name, kind)]
    lines = [f"{line}\n" for line in text.split("\n")]
    return [
        (path.name, kind)
        for kind in _USUAL_NAMES
        if kind_of(find_headings(lines, str(path), kind)[2]) == kind
    ][:1]


def _first_text(head: bytes, path: Path) -> str:
    """Headings are plain letters, so any code page shows them. The head may end within a character."""
    if len(head) == _HEAD_BYTES:
        for cut in (1, 2, 3):
            with suppress(InputError):
                return decode(head[:-cut], path, "latin-1")
    return decode(head, path, "latin-1")
