"""The units of time, length and speed that a table of links states, for a new instance.toml."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from erbench.errors import InputError, InputWarning
from erbench.instance.readers.entities.gmns import Config
from erbench.instance.readers.headings.columns import GMNS_LINKS
from erbench.instance.readers.headings.matching import base_name
from erbench.instance.readers.problems import Problems
from erbench.instance.readers.sources.files import config_beside, locate, read_table
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.table import Table
from erbench.instance.readers.tables.values import Values
from erbench.instance.units import HOURS, METRES, METRES_PER_HOUR

_UNITS = {"time_unit": HOURS, "length_unit": METRES, "speed_unit": METRES_PER_HOUR}
_COLUMNS = {"time_unit": "free_flow_time", "length_unit": "length", "speed_unit": "free_speed"}
_CONVERTED_TO = {"time_unit": "min", "length_unit": "km", "speed_unit": "km/h"}


def fill_in_units(network: dict[str, Any], toml: Path, options: ReadOptions) -> dict[str, str]:
    """Add the stated units to the [network] table, and say where each unit came from."""
    path, part = locate(toml, network["links"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they come again when the whole instance is read
        links = read_table(path, part, "links", Problems(), options)
        config = config_beside(path) if links.layout is GMNS_LINKS else Config()
    present = {base_name(name): name for name in reversed(links.columns)}
    needed = {key: present[column] for key, column in _COLUMNS.items() if column in present}
    if _all_timed(links):
        needed.pop("speed_unit", None)
    sources = {key: "as given" for key in _COLUMNS if key in network}
    for key, column in needed.items():
        unit = links.unit(column)
        if key in network:
            continue
        if declared := getattr(config, key, None):
            network[key], sources[key] = declared, "from config.csv"
        elif unit.symbol:
            network[key], sources[key] = unit.symbol, f"from the headings of {path.name}"
        elif unit.dimension:
            network[key], sources[key] = _CONVERTED_TO[key], f"converted from {links.units[column]}"
    if "time_unit" not in needed and "time_unit" not in network:
        network["time_unit"], sources["time_unit"] = (
            "min",
            "for showing link times, and for any time with no unit",
        )
    if missing := [key for key in needed if key not in network]:
        flags = " and ".join(f"--{key.replace('_', '-')} ({', '.join(_UNITS[key])})" for key in missing)
        samples = "; ".join(
            f"{links.headings[needed[key]]} has values such as {_sample(links.columns[needed[key]])}"
            for key in missing
        )
        raise InputError(f"{path} does not state its units. Give {flags}. Its {samples}.")
    return sources


def _all_timed(links: Table) -> bool:
    values = Values(links, Problems())
    columns = ("vdf_fftt1", "free_flow_time", "free_flow_time_ab", "free_flow_time_ba")
    return not np.all([values.blanks(column) for column in columns], axis=0).any()


def _sample(cells: list[Any]) -> str:
    return ", ".join(str(cell)[:10] for cell in cells[len(cells) // 4 :: max(1, len(cells) // 4)][:3])
