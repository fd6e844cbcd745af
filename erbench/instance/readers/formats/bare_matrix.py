"""A matrix of nothing but numbers, whose zones are those of the nodes file."""

from collections.abc import Iterable, Sequence
from itertools import chain

from erbench.errors import InputError
from erbench.instance.readers.formats.matrix import Position, is_blank, is_number, read_matrix, zone_name
from erbench.instance.readers.problems import Problems, warn
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.table import Cell, Row, Table
from erbench.wording import counted, some


def find_bare_matrix(head: Sequence[Row]) -> int | None:
    """The index of the first row of a matrix that has no names: below any titles, it begins with numbers."""
    filled = [[cell for cell in cells if not is_blank(cell)] for _, cells in head]
    first = next((index for index, cells in enumerate(filled) if _mostly_numbers(cells)), None)
    if first is None or any(len(cells) > 1 for cells in filled[:first]):
        return None
    return first if len(head[first][1]) > 1 else None


def _mostly_numbers(cells: Sequence[Cell]) -> bool:
    """A bad cell among them is reported later, with its place."""
    return bool(cells) and is_number(cells[0]) and sum(map(is_number, cells)) > len(cells) / 2


def is_row_of_trips(cells: Sequence[Cell], nodes: Sequence[str]) -> bool:
    """With an empty diagonal, a matrix's first row looks like a corner and the numbers of zones."""
    names = {zone_name(cell) for cell in cells if not is_blank(cell)}
    return len(cells) - len(nodes) in (0, 1) and len(names & set(map(zone_name, nodes))) < len(names) / 2


def read_bare_matrix(
    source: str, first: int, rows: Iterable[Row], problems: Problems, options: ReadOptions, line_word: str
) -> Table:
    """Its rows and columns are the nodes, in the order of their file."""
    rows = list(rows)
    body = [(line, cells) for line, cells in rows[first:] if any(map(is_number, cells))]
    nodes = list(options.nodes)
    top = body[0][1]
    width = len(top) - (len(top) > len(nodes) and is_blank(top[-1]))
    # Zone numbers with a 0 in the corner have just this shape, if one node is no zone.
    labelled = [str(cell) for cell in top[1:]] == [str(cells[0]) for _, cells in body[1:]] == nodes[:-1]
    if labelled or not len(body) == width == len(nodes):
        has = f" The nodes file has {len(nodes):,}." if nodes else ""
        raise InputError(
            f"{source}: {counted(len(body), 'row')} of {width:,} numbers have no headings. A matrix needs "
            "the names of the zones above and beside its numbers, with no number in the corner. Or it needs "
            f"a file in network.nodes, with no zone_id and one node for each row and column.{has}"
        )
    notes = [cell for _, cells in rows[first:] if not any(map(is_number, cells)) for cell in cells]
    titles = [cell for _, cells in rows[:first] for cell in cells]
    named = ((line, [node, *cells]) for node, (line, cells) in zip(nodes, body, strict=True))
    rows = chain([(0, titles + notes), (0, ["", *nodes])], named)
    table = read_matrix(source, Position(len(nodes), 1, 0), rows, problems, options, line_word)
    table.headings["origin"] = "node"  # and no zone
    table.matrix_reading += ", in the order of the nodes file"
    if options.matrix is None:
        warn(
            f"{source} has no headings, so its rows and columns were read as the nodes in the order of their "
            f'file ({some(nodes, 3)}). Set network.matrix to "origins-in-rows" to confirm that, or to '
            '"origins-in-columns".'
        )
    return table
