"""A first instance.toml for the files in a folder."""

import json
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from erbench.errors import InputError, InputWarning
from erbench.instance.model import Instance
from erbench.instance.parameters import Specification
from erbench.instance.readers.columns import GMNS_LINKS
from erbench.instance.readers.discovery import find_files
from erbench.instance.readers.files import config_beside, locate, read_network, read_table
from erbench.instance.readers.problems import Problems
from erbench.instance.readers.toml_file import validate
from erbench.instance.specification import default_name, overridden
from erbench.instance.units import HOURS, METRES, METRES_PER_HOUR

# The base case of Qiu, Du, Yu and Jiang (2020), whose rates are per mile.
_PLACEHOLDERS = {
    "vehicle": {"battery": 25.0, "initial_charge": 0.25, "consumption": 0.3},
    "road": {"charge_rate": 2.5, "unit_cost": 2e5, "budget": 2e8},
}
_RATES = ("vehicle.consumption", "road.charge_rate", "road.unit_cost")
_UNITS = {"time_unit": HOURS, "length_unit": METRES, "speed_unit": METRES_PER_HOUR}
_COMMENTS = {
    "distance_unit": "of every rate below, and of min_length",
    "demand_scale": "multiplies all demand; demand and capacity must cover the same period",
    "unroutable": 'or "drop", to leave out pairs that have no route at all',
    "battery": "kWh; inf switches range off",
    "initial_charge": "share of the battery at the start of a trip",
    "consumption": "kWh per {unit}",
    "grade_consumption": "extra kWh per {unit} per percent of grade",
    "reserve": "kWh that must always remain",
    "electric_share": "the rest of the demand has no range limit",
    "routes": 'or "walks", which may pass a node twice',
    "stations": "charging stations, with the columns node, stop_time and cost",
    "fallback_penalty": "{time} per {unit}; lets an electric trip switch to a conventional vehicle",
    "charge_rate": "kWh per {unit} on an electrified link",
    "unit_cost": "per {unit} per metre of width",
    "default_width": "metres, where a link has no width",
    "min_length": 'shortest candidate link in {unit}, or "full-charge" for battery / charge_rate',
    "budget": 'in the currency of unit_cost, or a share of the cost of all projects: "5%"',
}
_FALLBACK_HOURS_PER_METRE = 0.15 / 60 / 1000


@dataclass(frozen=True)
class NewSpecification:
    path: Path
    specification: Specification
    instance: Instance
    unit_sources: dict[str, str]  # by key
    lifted_min_length: float | None  # the full-charge length, where no link reached it

    def write(self) -> None:
        content = _render(self).encode()
        try:
            with self.path.open("xb") as file:
                file.write(content)
        except FileExistsError:
            raise InputError(_exists(self.path)) from None


def specification_for_folder(folder: Path, settings: Mapping[str, Any]) -> NewSpecification:
    """Find, read and check the files. ``settings`` are dotted keys of instance.toml. Nothing is written."""
    path = folder / "instance.toml"
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    if os.path.lexists(path):
        raise InputError(_exists(path))
    values = overridden({"name": default_name(folder), "network": {}, **_PLACEHOLDERS}, settings)
    network = values["network"]
    given = {
        kind: _relative(str(network[kind]), folder)
        for kind in ("links", "demand", "nodes", "stations")
        if kind in network
    }
    network |= find_files(folder, given)
    unit_sources = _settle_units(values, path)
    spec = _validated(values)
    per_mile = METRES[spec.rate_unit] / METRES["mi"]
    for table, key in (rate.split(".") for rate in _RATES if rate not in settings):
        values[table][key] = float(f"{values[table][key] * per_mile:.3g}")
    spec = _validated(values | {"distance_unit": spec.rate_unit})
    instance = Instance.specified(spec, *read_network(spec, path))
    if "road.min_length" not in settings and not instance.projects:
        road = spec.road.model_copy(update={"min_length": 0.0})
        if (lifted := replace(instance, road=road)).candidates.any():
            return NewSpecification(
                path, spec.model_copy(update={"road": road}), lifted, unit_sources, instance.min_length
            )
    return NewSpecification(path, spec, instance, unit_sources, None)


def _exists(path: Path) -> str:
    return f"{path} exists already, and is left as it is. Edit it, or describe it with --check."


def _validated(values: Mapping[str, Any]) -> Specification:
    return validate(Specification, values, lambda at: "In the options")


def _relative(name: str, folder: Path) -> str:
    """A shell completes names from the working folder, but instance.toml counts from its own."""
    if os.path.exists(folder / name) or not os.path.exists(name.partition("#")[0]):
        return name
    return Path(os.path.relpath(os.path.realpath(name), folder.resolve())).as_posix()


def _settle_units(values: dict[str, Any], toml: Path) -> dict[str, str]:
    """Fill in the units that the files state, and say where each unit came from."""
    network = values["network"]
    encoding = _validated(
        overridden(values, {"network.time_unit": "h", "network.length_unit": "m"})
    ).network.encoding
    path, part = locate(toml, network["links"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they come again when the whole instance is read
        links = read_table(path, part, "links", Problems(), encoding)
        config = config_beside(path) if links.layout is GMNS_LINKS else None
    columns = {"time_unit": "free_flow_time", "length_unit": "length", "speed_unit": "free_speed"}
    needed = [key for key, column in columns.items() if column in links.columns]
    stated = {key: (links.units.get(columns[key]), f"from the headings of {path.name}") for key in needed}
    if config:
        for key, unit in (("length_unit", config.length_unit), ("speed_unit", config.speed_unit)):
            if unit and key in needed:
                stated[key] = (unit, "from config.csv")
        stated.setdefault("time_unit", ("min", "only for showing link times"))
        if "speed_unit" in stated and "" not in links.columns.get("vdf_fftt1", [""]):
            del stated["speed_unit"]  # every link has its own time
    sources = {key: "as given" for key in columns if key in network}
    for key, (unit, source) in stated.items():
        if key not in network and unit in _UNITS[key]:
            network[key], sources[key] = unit, source
    if missing := [key for key in stated if key not in network]:
        options = " and ".join(f"--{key.replace('_', '-')} ({', '.join(_UNITS[key])})" for key in missing)
        samples = "; ".join(
            f"{links.headings[columns[key]]} has values such as {_sample(links.columns[columns[key]])}"
            for key in missing
        )
        raise InputError(f"{path} does not state its units. Give {options}. Its {samples}.")
    return sources


def _sample(cells: list[Any]) -> str:
    return ", ".join(str(cell)[:10] for cell in cells[len(cells) // 4 :: max(1, len(cells) // 4)][:3])


def _render(new: NewSpecification) -> str:
    spec = new.specification
    comments = _COMMENTS | new.unit_sources

    penalty = _FALLBACK_HOURS_PER_METRE * METRES[spec.rate_unit] / HOURS[spec.network.time_unit]
    examples = {"stations": "stations.csv", "fallback_penalty": float(f"{penalty:.2g}")}

    def entry(key: str, value: Any, prefix: str = "") -> str:
        # A JSON string is a TOML string, and Python writes floats as TOML does.
        text = json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
        comment = (
            comments.get(key, "").replace("{unit}", spec.rate_unit).replace("{time}", spec.network.time_unit)
        )
        line = f"{prefix}{key} = {text}"
        return f"{line:<29} # {' '.join(comment.split())}" if comment else line

    lines = ["# Written by erbench init. Paths are relative to this file."]
    lines += [entry("name", spec.name), entry("distance_unit", spec.rate_unit)]
    for name in ("network", "vehicle", "road"):
        lines.append("")
        if name == "vehicle":
            lines.append(
                "# From here on, the figures that you did not set are placeholders. Replace them with yours."
            )
        lines.append(f"[{name}]")
        for key, value in getattr(spec, name):
            if value is not None:
                lines.append(entry(key, value))
            elif key in examples:
                lines.append(entry(key, examples[key], "# "))
    return "\n".join(lines) + "\n"
