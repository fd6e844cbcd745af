"""Find the links, demand, nodes and stations among the files of a folder."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from erbench.errors import InputError
from erbench.instance.readers.formats.delimited import first_rows
from erbench.instance.readers.formats.rows import certainty
from erbench.instance.readers.formats.text import decode, read_bytes
from erbench.instance.readers.formats.tntp import tntp_kind
from erbench.instance.readers.headings.columns import KINDS, USUAL_NAMES
from erbench.instance.readers.problems import warn
from erbench.instance.readers.sources.files import HDF5, ZIP
from erbench.instance.readers.tables.options import ReadOptions
from erbench.wording import some

_READ = "csv|tsv|tab|txt|dat|tntp|net|trips|xlsx|xlsm|omx"
_NOT_READ = (
    "xls|xlsb|ods|numbers|sqlite|db|gpkg|shp|dbf|xml|osm|pbf|graphml|geojson|parquet|feather|zip|gz|mtx"
)
_SUFFIX = re.compile(rf"\.({_READ}|{_NOT_READ})", re.IGNORECASE)
_HEAD_BYTES = 256_000


def find_files(
    folder: Path, given: Mapping[str, str], options: ReadOptions
) -> tuple[dict[str, str], list[str]]:
    """The name of each kind of file, as instance.toml gives it, and the other files and sheets of data.

    ``given`` holds those that the user named.
    """
    found, unreadable = _contents_of_folder(folder, options)
    chosen = dict(given)
    for kind, usual in USUAL_NAMES.items():
        if kind in given:
            continue
        free = {
            name: kinds[kind]
            for name, kinds in found.items()
            if kinds.get(kind) and name not in chosen.values()
        }
        if kind == "demand":
            free = {name: value for name, value in free.items() if not _holds_link_flows(name.lower())}
        names = [name for name in free if free[name] == max(free.values())]
        likely = [name for name in names if re.search(usual, name.rpartition("#")[2].lower())] or names
        if len(likely) > 1:
            raise InputError(
                f"{folder}: several files could hold the {kind}: {some(likely)}. Choose with --{kind}."
            )
        if likely:
            chosen[kind] = likely[0]
            if others := [name for name in free if name != likely[0]]:
                warn(f"Took the {kind} from {likely[0]}, not from {some(others)}. --{kind} chooses another.")
        elif kind in ("links", "demand"):
            cause = f"{folder}: found no {kind}. Name the file with --{kind}, to be told what it lacks."
            raise InputError("\n  ".join([cause, *unreadable]))
    return chosen, list(found)


def _contents_of_folder(folder: Path, options: ReadOptions) -> tuple[dict[str, dict[str, int]], list[str]]:
    found: dict[str, dict[str, int]] = {}
    unreadable = []
    for path in sorted(folder.iterdir()):
        if not _SUFFIX.fullmatch(path.suffix) or path.name.startswith((".", "~$")) or not path.is_file():
            continue
        try:
            found |= _contents(path, options)
        except (InputError, OSError) as error:
            found[path.name] = {}
            unreadable.append(str(error))
    return found, unreadable


def _holds_link_flows(name: str) -> bool:
    """Only the name tells them from demand: the columns are the same."""
    return bool(re.search("flow|performance", name)) and not re.search(USUAL_NAMES["demand"], name)


def _contents(path: Path, options: ReadOptions) -> dict[str, dict[str, int]]:
    """For the file, or for each of its sheets, the certainty that it holds each kind of table."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(HDF5):
        return {path.name: {"demand": 2}}
    if head.startswith(ZIP):
        from erbench.instance.readers.formats.workbook import sheet_kinds  # openpyxl is slow to import

        sheets = sheet_kinds(read_bytes(path), str(path), options)
        return {f"{path.name}#{sheet}": kinds for sheet, kinds in sheets.items()}
    text = _first_text(head, path, options.encoding or "latin-1")
    if kind := tntp_kind(text):
        return {path.name: {kind: 2}}
    kinds = {}
    for kind in KINDS:
        kinds[kind] = certainty(kind, first_rows(text, str(path), kind, options), options, path.stem)
        if kinds[kind] == 2:
            break
    return {path.name: kinds}


def _first_text(head: bytes, path: Path, code_page: str) -> str:
    """Most headings are plain letters, so any code page shows them. The head may end within a character."""
    if len(head) == _HEAD_BYTES:
        for cut in (1, 2, 3):
            with suppress(InputError):
                return decode(head[:-cut], path, code_page)
    return decode(head, path, code_page)
