"""Numbers in sixtieths: durations such as 1:30:00, and coordinates such as 54°57'01"N."""

import re

from erbench.instance.readers.headings.matching import base_name
from erbench.instance.readers.tables.cell_parsing import BLANKS
from erbench.instance.readers.tables.table import Cell, Table
from erbench.instance.units import HOURS

_TIMES = ("free_flow_time", "stop_time", "fallback_penalty")
# Without its seconds, 1:30 may be minutes as well as hours. Workbooks and pandas give the prefixes.
_DURATION = re.compile(r"(?:#TIME |(\d{1,9}) days? )?(\d{1,9}):([0-5]\d):([0-5]?\d(?:\.\d+)?)")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([-+NSEW]?) *{_PART} *(?:[°º˚: ] *"
    rf"(?:{_PART} *(?:['\u2032\u2019: ] *(?:{_PART} *[\"'\u2033\u201d]*)?)?)?)? *([NSEW]?)"
)
_SIGNS = {"x": {"E": 1, "W": -1}, "y": {"N": 1, "S": -1}}


def has_only_durations(table: Table, name: str) -> bool:
    """Then the column needs no unit."""
    cells = [str(cell) for cell in set(table.columns[name]) if str(cell).lower() not in {*BLANKS, "inf"}]
    return bool(cells) and all(map(_DURATION.fullmatch, cells))


def convert_sexagesimals(table: Table, time_unit: str) -> None:
    """Replace such cells by plain numbers, in the unit that their column is read in."""
    for name, cells in table.columns.items():
        if name not in _SIGNS and base_name(name) not in _TIMES:
            continue
        texts = {
            cell
            for cell in cells
            if isinstance(cell, str) and not cell.lstrip("-").replace(".", "").isdigit()
        }
        if name in _SIGNS:
            meanings = {text: _degrees(text, name) for text in texts}
        else:
            if texts and has_only_durations(table, name):
                table.units.pop(name, None)
            unit = table.unit(name)
            by_setting = not unit.dimension or (base_name(name) == "free_flow_time" and unit.symbol)
            meanings = {
                text: _duration(text, HOURS[time_unit] if by_setting else unit.factor) for text in texts
            }
        if meanings:
            table.columns[name] = [
                meanings.get(cell, cell) if isinstance(cell, str) else cell for cell in cells
            ]


def _duration(text: str, hours_per_unit: float) -> Cell:
    if not (match := _DURATION.fullmatch(text)):
        return text
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
    return (((days * 24 + hours) * 60 + minutes) * 60 + seconds) / float(f"{hours_per_unit * 3600:.14g}")


def _degrees(text: str, axis: str) -> Cell:
    """The text itself if it is no angle, or if its letter is of the other axis."""
    match = _ANGLE.fullmatch(text)
    if not match or not re.search("[°º˚:NSEW]", text):
        return text
    sign = (_SIGNS[axis] | {"": 1, "+": 1, "-": -1}).get(match[1] + match[5])
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups()[1:4])
    if sign is None or max(minutes, seconds) > 60:
        return text
    return sign * (degrees + minutes / 60 + seconds / 3600)
