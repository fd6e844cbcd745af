"""The net, trips and node files of the TNTP format."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from sys import intern

from erbench.errors import InputError
from erbench.instance.readers.headings.columns import DEMAND, LINKS, NODES
from erbench.instance.readers.headings.matching import column_unit
from erbench.instance.readers.problems import Problems, quoted, warn
from erbench.instance.readers.tables.table import Cell, Table
from erbench.instance.readers.tables.values import Values

_NET_COLUMNS = ("from", "to", "capacity", "length", "free_flow_time", "b", "power")
_COST_COLUMN = 10  # after speed limit, toll and type
_TAG = re.compile(r"\s*<([^<>]+)>(.*)")
_KNOWN_TAG = re.compile("NUMBER OF .*|FIRST THRU NODE|TOTAL OD FLOW|ORIGINAL HEADER|END OF METADATA")
_ORIGIN = re.compile(r"origin[\s:]*([^\s:;]+)[\s:;]*(.*)", re.IGNORECASE)
_ROUNDING = 2e-5  # by which the stated totals of published files are off
_CUT_SHORT = "Is the file cut short? If it was edited, correct or delete that tag."


@dataclass(frozen=True)
class _Parts:
    tags: dict[str, tuple[int, str]]  # with their line numbers
    comments: list[str]  # above the data
    data: list[tuple[int, str]]
    remarks: list[str]  # all comments, titles and unknown tags


def tntp_kind(text: str) -> str | None:
    """Which TNTP file this is, by its first lines; None for any other text."""
    head = text[:20_000].upper()
    if re.search(r"^[ \t]*(ORIGIN[ \t:]*\d+(\.0+)?\s+\d[\d.]*\s*:|<TOTAL OD FLOW>)", head, re.MULTILINE):
        return "demand"
    if re.search(r"^[ \t]*(<NUMBER OF LINKS>|<FIRST THRU NODE>|~.*(INIT|TAIL)[ _]?NODE)", head, re.MULTILINE):
        return "links"
    lines = head.split("\n")[:30]
    rows = [line.replace(";", " ").split() for line in lines if re.match(r"\s*\d", line)][:5]
    if "<END OF METADATA>" in head and (not rows or len(rows[0]) > 4):
        return "links"
    if not rows or not all(len(row) == 3 and re.fullmatch(r"[-+.\dE]+", "".join(row)) for row in rows):
        return None
    if any(line[:1].isalpha() and re.search(r"\s[-\d]", line) for line in lines[1:]):
        return None  # TNTP nodes are numbered
    # Three numbers to a line are nodes, unless headings say otherwise.
    first = head.split(maxsplit=1)[0]
    untitled = first[0] in "~<0123456789" and not re.search(r"\d;\d", head)
    return "nodes" if untitled or re.match(r"\s*NODE(_?ID)?\s+X\w*\s+Y\w*[\s;]", head) else None


def read_tntp(text: str, source: str, kind: str, problems: Problems) -> Table:
    found = tntp_kind(text)
    if found != kind:
        name = {"links": "net", "demand": "trips"}.get(found or "", "node")
        raise InputError(
            f"{source}: this is a TNTP {name} file, but is given as {kind}. Are the files swapped?"
        )
    read = {"links": _read_net, "demand": _read_trips, "nodes": _read_nodes}[kind]
    return read(_split(text), source, problems)


def _split(text: str) -> _Parts:
    parts = _Parts({}, [], [], [])
    for number, line in enumerate(text.split("\n"), 1):
        if "<" in line and (tag := _TAG.match(line)):
            name = " ".join(tag[1].upper().split())
            parts.tags[name] = (number, tag[2].strip())
            if not _KNOWN_TAG.fullmatch(name):
                parts.remarks.append(line.strip())
            if name == "END OF METADATA" and not any(row[0].isdigit() for _, row in parts.data):
                parts.remarks.extend(title for _, title in parts.data)
                parts.data.clear()  # a title
            continue
        content, tilde, comment = line.partition("~")
        content = content.strip()
        remark = content if content.startswith("#") else comment
        if remark and re.search(r"[^\W\d_]{2}", remark):  # and not a row that is commented out
            parts.remarks.append(remark.strip("~#; \t"))
        if content and content != ";" and content[0] != "#":
            parts.data.append((number, content))
        elif tilde and not parts.data:
            parts.comments.append(comment)
    return parts


def _tag(parts: _Parts, name: str, source: str) -> Decimal | None:
    line, text = parts.tags.get(name, (0, ""))
    words = text.partition("~")[0].replace(";", " ").split()
    if not words:
        return None
    if not re.fullmatch(r"[-+]?\d{1,30}(\.\d*)?([eE][-+]?0*\d{1,2})?", words[0]):
        raise InputError(f"{source}, line {line}: <{name}> should be a number, not {quoted(words[0])}.")
    return Decimal(words[0])


def _headings(comment: str) -> list[str]:
    text = comment.strip("~; \t")
    return [cell.strip() for cell in re.split(r"\s*\t\s*|  +" if re.search(r"\t|  ", text) else " ", text)]


def _without_prose(data: list[tuple[int, str]], source: str) -> tuple[list[str], list[tuple[int, str]]]:
    """The lines of words above the first row of numbers, and the rest."""
    first = next((index for index, (_, text) in enumerate(data) if text[0].isdigit()), len(data))
    for line, text in data[:first]:
        if sum(word[0].isdigit() for word in text.split()) > len(text.split()) / 2:
            raise InputError(f"{source}, line {line}: a row should begin with the number of a node.")
    return [text for _, text in data[:first]], data[first:]


def _read_net(parts: _Parts, source: str, problems: Problems) -> Table:
    prose, data = _without_prose(parts.data, source)
    rows = [text.replace(";", " ").split() for _, text in data]
    usual = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    titles = [
        _headings(text) for text in (parts.tags.get("ORIGINAL HEADER", (0, ""))[1], *parts.comments, *prose)
    ]
    titles = [headings for headings in titles if set(LINKS.required) <= set(LINKS.names(headings))]
    positions = {name: index for index, name in enumerate(_NET_COLUMNS)}
    if titles and len(titles[-1]) == usual:
        named = {name: index for index, name in reversed(list(enumerate(LINKS.names(titles[-1])))) if name}
        if any(named[name] != positions[name] for name in _NET_COLUMNS if name in named):
            positions = {name: named[name] for name in _NET_COLUMNS if name in named}
    if "NUMBER OF NEW LINKS" in parts.tags:
        names = LINKS.names(titles[-1]) if titles and len(titles[-1]) == usual else []
        positions["cost"] = names.index("cost") if "cost" in names else _COST_COLUMN
    for title in titles:  # some files have a column of lanes, and a capacity per lane
        if len(title) == usual and "lanes" in (names := LINKS.names(title)):
            positions["lanes"] = names.index("lanes")
    full = max(usual, len(titles[-1]) if titles else 0)
    kept = []
    for (line, text), cells in zip(data, rows, strict=True):
        if len(cells) < full:  # only tabs can show which field is empty
            tabbed = [cell.strip() for cell in text.rstrip("; \t").split("\t")]
            if len(tabbed) in (usual, full) and " " not in "".join(tabbed):
                cells = tabbed
        if len(cells) < max(usual, len(LINKS.required)):
            hint = " Is the file cut short?" if line == data[-1][0] else ""
            cause = f"{len(cells)} values where a link has {max(usual, len(LINKS.required))}.{hint}"
            problems.add(f"{source}, line {line}", cause, kind=f"{source} width")
        else:
            kept.append((line, cells))
    _check_link_count(parts, len(data), source, problems)
    columns: dict[str, list[Cell]] = {
        name: [cells[index] if index < len(cells) else "" for _, cells in kept]
        for name, index in positions.items()
    }
    headings = {name: name for name in columns} | {"from": "init_node", "to": "term_node"}
    table = Table(source, LINKS, columns, headings, [line for line, _ in kept], positions=positions)
    table.titles = [text for text in (*parts.remarks, *prose) if LINKS.fit(_headings(text)) < 0.6]
    if "cost" in columns:
        _mark_new_links(parts, table, problems)
    table.first_through_node = int(_tag(parts, "FIRST THRU NODE", source) or 0)
    zones, nodes = (_count(parts, f"NUMBER OF {what}") for what in ("ZONES", "NODES"))
    if "FIRST THRU NODE" not in parts.tags and zones != nodes:
        table.unmarked_zones = zones
    for title in titles:
        for match, heading in zip(LINKS.matches(title), title, strict=True):
            if match and match.name in columns and match.unit:
                if column_unit(match.name, match.unit):
                    table.units[match.name] = match.unit
                elif match.name not in (
                    "from",
                    "to",
                ):  # these headings are comments, which nothing can rename
                    warn(
                        f"{source}: the unit in {quoted(heading)} is unknown, so the values were not "
                        "converted."
                    )
    if titles:
        table.unknown = [
            heading for index, heading in enumerate(titles[-1]) if index not in positions.values()
        ]
    return table


def _count(parts: _Parts, tag: str) -> int:
    match = re.match(r"\d{1,9}\b", parts.tags.get(tag, (0, ""))[1])
    return int(match[0]) if match else 0


def _mark_new_links(parts: _Parts, table: Table, problems: Problems) -> None:
    """In the network design form of TNTP, a link with a cost is new, and a cost of 0 means no cost."""
    cost = Values(table, Problems()).numbers("cost")  # a bad number is reported later, with the others
    cells = ["" if value == 0 else cell for cell, value in zip(table.columns["cost"], cost, strict=True)]
    table.columns["cost"], table.columns["new"] = cells, ["1" if cell else "0" for cell in cells]
    stated, count = _tag(parts, "NUMBER OF NEW LINKS", table.source), len(cells) - cells.count("")
    if stated is not None and stated != count:
        place = f"{table.source}, line {parts.tags['NUMBER OF NEW LINKS'][0]}"
        cause = f"<NUMBER OF NEW LINKS> is {stated}, but the column Cost marks {count} as new."
        if count:
            warn(f"{place}: {cause} The column was followed.")
        else:
            problems.add(place, f"{cause} Give each new link its cost, as the eleventh value of its row.")


def _check_link_count(parts: _Parts, count: int, source: str, problems: Problems) -> None:
    stated, new = (_tag(parts, f"NUMBER OF {which}", source) for which in ("LINKS", "NEW LINKS"))
    if stated is not None and stated + (new or 0) != count:
        place = f"{source}, line {parts.tags['NUMBER OF LINKS'][0]}"
        besides = f" and <NUMBER OF NEW LINKS> is {new}" if new else ""
        cause = f"<NUMBER OF LINKS> is {stated}{besides}, but the file has {count}."
        if count < stated + (new or 0):
            problems.add(place, f"{cause} {_CUT_SHORT}")
        else:
            warn(f"{place}: {cause} All were read.")


def _read_trips(parts: _Parts, source: str, problems: Problems) -> Table:
    origins: list[Cell] = []
    destinations: list[Cell] = []
    trips: list[Cell] = []
    lines: list[int] = []
    origin = None
    for line, text in parts.data:
        if text[0] in "Oo" and (match := _ORIGIN.fullmatch(text)):
            origin, text = match[1], match[2]
        if origin is None and not text[0].isdigit():
            parts.remarks.append(text)  # prose above the first origin
            continue
        words = text.replace(";", " ").replace(":", " : ").split()
        count = len(words) // 3
        if origin is None or len(words) % 3 or words[1::3].count(":") != count:
            expected = "'Origin' and a zone" if origin is None else "entries such as '2 : 100.0;'"
            hint = " Is the file cut short?" if line == parts.data[-1][0] else ""
            problems.add(
                f"{source}, line {line}", f"expected {expected}, not {quoted(text)}.{hint}", kind=source
            )
            continue
        origins += [origin] * count
        destinations += map(intern, words[0::3])
        trips += words[2::3]
        lines += [line] * count
    columns = {"origin": origins, "destination": destinations, "demand": trips}
    table = Table(source, DEMAND, columns, {name: name for name in columns}, lines, implicit_nodes=True)
    table.titles = parts.remarks
    _check_total(parts, table, problems)
    return table


def _check_total(parts: _Parts, table: Table, problems: Problems) -> None:
    stated = _tag(parts, "TOTAL OD FLOW", table.source)
    if stated is None:
        return
    total = float(Values(table, Problems()).numbers("demand").sum())
    last_digit = 10.0 ** int(stated.as_tuple().exponent)
    if math.isnan(total) or abs(total - float(stated)) <= max(_ROUNDING * total, last_digit / 2):
        return  # a bad number is reported with its line
    place = f"{table.source}, line {parts.tags['TOTAL OD FLOW'][0]}"
    cause = f"<TOTAL OD FLOW> is {float(stated):,.10g}, but the trips add up to {total:,.10g}."
    if total < float(stated) * (1 - 5 * _ROUNDING):
        problems.add(place, f"{cause} {_CUT_SHORT}")
    else:
        warn(f"{place}: {cause}")


def _read_nodes(parts: _Parts, source: str, problems: Problems) -> Table:
    columns: dict[str, list[Cell]] = {"id": [], "x": [], "y": []}
    lines = []
    for line, text in _without_prose(parts.data, source)[1]:
        cells = text.replace(";", " ").split()
        if len(cells) < 3:
            problems.add(
                f"{source}, line {line}", f"expected a node, x and y, not {quoted(text)}.", kind=source
            )
            continue
        lines.append(line)
        for column, cell in zip(columns.values(), cells, strict=False):
            column.append(cell)
    return Table(source, NODES, columns, {"id": "node", "x": "x", "y": "y"}, lines, implicit_nodes=True)
