"""The units of time, length and speed that a table of links states, for a new instance.toml."""

from pathlib import Path
from typing import Any

import numpy as np

from erbench.instance.readers.entities.gmns import Config
from erbench.instance.readers.headings.columns import GMNS_LINKS
from erbench.instance.readers.headings.matching import base_name
from erbench.instance.readers.problems import Problems
from erbench.instance.readers.sources.files import config_beside
from erbench.instance.readers.tables.sexagesimal import has_only_durations
from erbench.instance.readers.tables.table import Table
from erbench.instance.readers.tables.values import Values
from erbench.instance.units import HOURS, METRES, METRES_PER_HOUR

USUAL_UNITS = {"time_unit": "min", "length_unit": "km", "speed_unit": "km/h"}
_UNITS = {"time_unit": HOURS, "length_unit": METRES, "speed_unit": METRES_PER_HOUR}
_COLUMNS = {"time_unit": "free_flow_time", "length_unit": "length", "speed_unit": "free_speed"}


def fill_in_units(
    network: dict[str, Any], links: Table | None, path: Path
) -> tuple[dict[str, str], dict[str, str]]:
    """Add the stated units to the [network] table. Without ``links``, their headings are not yet known.

    Returns where each unit came from, and the question for each that is needed and not stated.
    """
    sources = {key: "as given" for key in _COLUMNS if key in network}
    if links is None:
        return sources, {key: _question(key) for key in ("time_unit", "length_unit") if key not in network}
    config = config_beside(path) if links.layout is GMNS_LINKS else Config()
    present = {base_name(name): name for name in reversed(links.columns)}
    needed = {key: present[column] for key, column in _COLUMNS.items() if column in present}
    if _all_timed(links):
        needed.pop("speed_unit", None)
    if "time_unit" in needed and has_only_durations(links, needed["time_unit"]):
        del needed["time_unit"]
    questions = {}
    for key, column in needed.items():
        unit = links.unit(column)
        if key in network:
            continue
        if declared := getattr(config, key, None):
            network[key], sources[key] = declared, "from config.csv"
        elif unit.symbol:
            network[key], sources[key] = unit.symbol, f"from the headings of {path.name}"
        elif unit.dimension:
            network[key], sources[key] = USUAL_UNITS[key], f"converted from {links.units[column]}"
        else:
            sample = _sample(links.columns[column])
            questions[key] = f"{_question(key)}; {links.headings[column]} has values such as {sample}"
    if "time_unit" not in needed and "time_unit" not in network:
        network["time_unit"] = USUAL_UNITS["time_unit"]
        sources["time_unit"] = "for showing link times, and for any time with no unit"
    return sources, questions


def _question(key: str) -> str:
    return f"--{key.replace('_', '-')} ({', '.join(_UNITS[key])})"


def _all_timed(links: Table) -> bool:
    values = Values(links, Problems())
    columns = ("vdf_fftt1", "free_flow_time", "free_flow_time_ab", "free_flow_time_ba")
    return not np.all([values.blanks(column) for column in columns], axis=0).any()


def _sample(cells: list[Any]) -> str:
    return ", ".join(str(cell)[:10] for cell in cells[len(cells) // 4 :: max(1, len(cells) // 4)][:3])
