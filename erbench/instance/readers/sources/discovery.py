"""Find the links, demand, nodes and stations among the files of a folder. Between two, the user chooses."""

import re
from collections.abc import Collection
from pathlib import Path

from erbench.errors import InputError
from erbench.instance.readers.headings.columns import KINDS
from erbench.instance.readers.problems import Problems, warn
from erbench.instance.readers.sources.contents import Content, contents_of
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.similar_ids import folded
from erbench.instance.readers.tables.table import Table
from erbench.instance.readers.tables.values import Values
from erbench.wording import some

_READ = "csv|tsv|tab|txt|dat|tntp|net|trips|xlsx|xlsm|omx"
_NOT_READ = (
    "xls|xlsb|ods|numbers|sqlite|db|gpkg|shp|dbf|xml|osm|pbf|graphml|geojson|parquet|feather|zip|gz|mtx"
)
_SUFFIX = re.compile(rf"\.({_READ}|{_NOT_READ})", re.IGNORECASE)


class Folder:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self._path = path
        self._unreadable: list[str] = []
        self._link_ends: set[tuple[str, str]] = set()
        self.contents: dict[str, Content] = {}  # every file and sheet of data
        for file in sorted(path.iterdir()):
            if _SUFFIX.fullmatch(file.suffix) and not file.name.startswith((".", "~$")) and file.is_file():
                try:
                    self.contents |= contents_of(file, options)
                except (InputError, OSError) as error:
                    self.contents[file.name] = Content(file.stem, options)
                    self._unreadable.append(str(error))

    def compare_with(self, links: Table) -> None:
        """From here on, the other tables must fit these links."""
        values = Values(links, Problems()).quietly()
        self._link_ends = set(zip(values.ids("from"), values.ids("to"), strict=True))

    def find(self, kind: str, taken: Collection[str]) -> str | None:
        """The file or sheet that holds this kind of table, among those that are not ``taken``."""
        free = {name: content for name, content in self.contents.items() if name not in taken}
        # Without coordinates, a list of nodes serves only to give a matrix its order.
        any_list = any(content.is_bare_matrix() for name, content in self.contents.items() if name in taken)
        certainty = {name: self._certainty(kind, content, any_list) for name, content in free.items()}
        possible = [name for name, value in certainty.items() if value]
        likely = [name for name in possible if certainty[name] == max(certainty.values())]
        if kind == "demand" and len(likely) == 1 and not free[likely[0]].says_trips():
            likely = [name for name in certainty if name in possible or free[name].is_matrix()]
        if not likely and kind in ("links", "demand"):
            likely = _short_of_headings(kind, free)
        if len(likely) > 1:
            raise InputError(
                f"{self._path}: several files could hold the {kind}: {some(likely)}. Choose with --{kind}."
            )
        if not likely and kind in ("links", "demand"):
            cause = f"{self._path}: found no {kind}. Name the file with --{kind}, to be told what it lacks."
            raise InputError("\n  ".join([cause, *self._unreadable]))
        undoubted = [name for name in possible if certainty[name] == free[name].certainty(kind)]
        if others := [name for name in undoubted if name not in likely]:
            warn(f"Took the {kind} from {likely[0]}, not from {some(others)}. --{kind} chooses another.")
        return likely[0] if likely else None

    def _certainty(self, kind: str, content: Content, any_list_of_nodes: bool) -> int:
        """By its headings, and by how its rows fit the links."""
        certainty = content.certainty(kind)
        if kind == "nodes" and certainty < 2:
            return int((certainty or any_list_of_nodes) and self._lists_nodes(content))
        if kind == "demand" and certainty and not content.says_trips():
            # The flows on the links have the columns of demand. Either sign of them is a doubt.
            ends = (content.ids(kind, "origin"), content.ids(kind, "destination"))
            pairs = set(zip(*ends, strict=False))
            along_links = len(pairs & self._link_ends) > 0.9 * len(pairs)
            signs = int(along_links) + int(bool(pairs) and content.has_column_of_links())
            return min(certainty, 2 - signs)
        return certainty

    def _lists_nodes(self, content: Content) -> bool:
        """Many lists have names and coordinates. That of the nodes names the links' ends, each once."""
        ids = list(filter(None, content.ids("nodes", "id")))
        ends = {folded(end) for pair in self._link_ends for end in pair}
        known = sum(folded(name) in ends for name in set(ids)) if ends else len(set(ids))
        return known > min(len(ids), len(ends) or len(ids)) / 2


def _short_of_headings(kind: str, contents: dict[str, Content]) -> list[str]:
    """Of the tables with no other use, those that come nearest to this kind. One column may lack a guess."""
    unnamed = {
        name: sum(not likely for likely in content.missing(kind).values())
        for name, content in contents.items()
        if len(content.headings(kind)) > 2
        and not content.is_matrix()
        and not any(map(content.certainty, KINDS))
    }
    return [name for name, count in unnamed.items() if count == min(unnamed.values()) and count < 2]
