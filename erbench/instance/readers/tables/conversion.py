"""Convert a column from the unit that its heading states to the unit of the instance."""

import math

import numpy as np

from erbench.arrays import Floats
from erbench.instance.parameters import Specification
from erbench.instance.readers.headings.matching import base_name, column_unit
from erbench.instance.readers.problems import Problems, quoted
from erbench.instance.readers.tables.table import Table
from erbench.instance.units import HOURS, METRES

_EXAMPLES = {
    "length": "km",
    "width": "m",
    **dict.fromkeys(("free_flow_time", "vdf_fftt1", "stop_time", "fallback_penalty"), "min"),
    "free_speed": "km/h",
    **dict.fromkeys(("capacity", "vdf_cap1"), "veh/h"),
    "demand": "thousands",
    "grade": "%",
    "consumption": "kWh/100km",
    **dict.fromkeys(("cost", "build_cost"), "million EUR"),
    **dict.fromkeys(("reserve", "energy"), "kWh"),
}


def converted(
    numbers: Floats, table: Table, name: str, spec: Specification, problems: Problems, length: Floats | None
) -> Floats:
    """``length`` is that of each row, in the distance unit, for a figure of the whole link or per length.

    Speeds keep their unit, and capacity and demand their period: those depend on other columns.
    """
    text, column = table.units.get(name, ""), base_name(name)
    if not text or column in ("x", "y"):  # coordinates are only drawn
        return numbers
    unit = column_unit(name, text)
    if unit is None or (unit.below == "length" and unit.above != "energy" and length is None):
        example = f"{name} ({_EXAMPLES[column]})" if column in _EXAMPLES else name
        heading = table.headings.get(name, text)
        problems.add(
            f"{table.source}, column {quoted(heading)}",
            f"{quoted(text)} is no unit that '{column}' can be converted from. Change the heading, or "
            f'set network.headings = {{ "{heading}" = "{example}" }} with the right unit, or none.',
        )
        return numbers
    network, distance = spec.network, METRES[spec.rate_unit]
    factor = unit.factor
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if column in ("capacity", "vdf_cap1", "demand", "free_speed"):
            factor = 1.0 if unit.dimension == "length/time" else unit.scale
        elif column in ("length", "free_flow_time") and unit.symbol:
            factor = 1.0  # the setting decides, with a warning if it differs
        elif unit.dimension == "length":
            factor /= METRES[network.length_unit] if column == "length" else 1.0
        elif unit.dimension == "time":
            factor /= HOURS["min" if column == "vdf_fftt1" else network.time_unit]
        elif unit.dimension == "angle":
            return np.where(
                np.abs(numbers * factor) < 90, 100 * np.tan(np.radians(numbers * factor)), numbers * math.inf
            )
        elif unit.dimension == "ratio" and column == "grade":
            factor *= 100
        elif unit.dimension == "ratio" and column == "reserve" and spec.classes:
            pass  # it stays a share until the row is split by class
        elif unit.dimension == "ratio" and column != "b":
            factor *= _only_battery(table, name, spec, problems)
        elif unit.dimension == "length/energy":
            return distance / (numbers * factor)
        elif unit.dimension == "energy" and column == "consumption" and length is not None:
            return np.where((numbers == 0) & (length == 0), 0.0, numbers * factor / length)
        elif unit.below == "length":
            factor *= distance
            if unit.above != "energy" and length is not None:
                numbers = numbers * length
        return numbers * float(f"{factor:.14g}")  # so that a unit converts to itself exactly


def _only_battery(table: Table, name: str, spec: Specification, problems: Problems) -> float:
    """With range off, a share of the battery has no effect, but must still be a number."""
    batteries = {vehicle.battery for vehicle in spec.vehicles} - {math.inf}
    if len(batteries) > 1:
        problems.add(
            f"{table.source}, column {quoted(table.headings.get(name, name))}",
            "this is a share of the battery, but the classes have different batteries. Give it in kWh.",
        )
    return min(batteries, default=1.0)
