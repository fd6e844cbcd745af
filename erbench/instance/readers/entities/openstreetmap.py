"""What the tags of OpenStreetMap mean in our terms. OSMnx marks the rows that have them with an 'osmid'."""

import re

from erbench.instance.parameters import Network
from erbench.instance.readers.headings.matching import bare_name
from erbench.instance.readers.problems import quoted, warn
from erbench.instance.readers.tables.cell_parsing import BLANKS, parse_number
from erbench.instance.readers.tables.table import Cell, Table


def translate_tags(links: Table, network: Network) -> None:
    """Tags are free text, and a list where OSMnx has merged several ways."""
    if "osmid" not in links.columns:
        return
    tagged = [cell != "" for cell in links.columns["osmid"]]

    def is_tag(name: str, tag: str) -> bool:
        return name in links.columns and name not in links.renamed and bare_name(links.headings[name]) == tag

    def replace(name: str, meanings: dict[Cell, Cell]) -> None:
        cells = zip(links.columns[name], tagged, strict=True)
        links.columns[name] = [meanings.get(cell, "") if is_tagged else cell for cell, is_tagged in cells]

    if is_tag("lanes", "lanes"):
        per_lane = network.capacity_per == "lane" or links.unit("capacity").per_lane
        defaulted = network.default_capacity and "" in links.columns.get("capacity", [""])
        if (per_lane or defaulted) and set(links.columns["lanes"]) - {"", "1", 1.0}:
            heading = links.headings["lanes"]
            warn(
                f"{links.source}: OpenStreetMap's {quoted(heading)} counts both directions, and was not "
                f'used, so each link has one lane. network.headings = {{ "{heading}" = "" }} confirms that. '
                'With "lanes per direction" in place of "", the column is used.'
            )
        replace("lanes", {})
    if is_tag("free_speed", "maxspeed") and network.default_speed is not None:
        replace("free_speed", {})
    if is_tag("width", "width") and not links.units["width"]:
        tags = {cell for cell, is_tagged in zip(links.columns["width"], tagged, strict=True) if is_tagged}
        widths = {tag: _width(tag) for tag in tags if str(tag).lower() not in BLANKS}
        replace("width", widths)
        if unread := sorted(quoted(tag) for tag, width in widths.items() if width == ""):
            warn(
                f"{links.source}: some OpenStreetMap widths are not numbers of metres, such as {unread[0]}, "
                "so those links have road.default_width."
            )


def _width(tag: Cell) -> Cell:
    parts = re.findall(r"'([^']*)'", str(tag)) or str(tag).strip("[]").split(", ")
    try:
        return sum(parse_number(part.removesuffix("m").strip(), ".") for part in parts) / len(parts)
    except ValueError:
        return ""
