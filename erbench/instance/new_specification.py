"""A first instance.toml for the files in a folder."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from erbench.errors import InputError, InputWarning
from erbench.instance.commented_toml import commented_toml
from erbench.instance.model import Instance
from erbench.instance.parameters import Specification
from erbench.instance.readers.assembly import Tables, assemble
from erbench.instance.readers.formats.toml_file import validate
from erbench.instance.readers.headings.columns import KINDS
from erbench.instance.readers.problems import Problems, SettingNeededError
from erbench.instance.readers.sources.discovery import find_files
from erbench.instance.readers.sources.files import read_tables
from erbench.instance.readers.sources.stated_units import fill_in_units
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.specification import default_name, overridden
from erbench.instance.units import METRES

# The base case of Qiu, Du, Yu and Jiang (2020), whose rates are per mile.
_PLACEHOLDERS = {
    "vehicle": {"battery": 25.0, "initial_charge": 0.25, "consumption": 0.3},
    "road": {"charge_rate": 2.5, "unit_cost": 2e5, "budget": 2e8},
}
_RATES = ("vehicle.consumption", "road.charge_rate", "road.unit_cost")
_ASSUMPTIONS = {
    "network.default_capacity": "Some links have no capacity, so {} is {:g} (one lane, one hour).",
    "network.direction": 'No row has a row back, and some trips would have no route, so {} is "{}".',
    "network.demand_scale": "Demand and capacity differ in period, so {} is {:g} (an even flow).",
}


@dataclass(frozen=True)
class NewSpecification:
    path: Path
    specification: Specification
    instance: Instance
    unit_sources: dict[str, str]  # by key
    tables: Tables
    files: list[str]  # every file and sheet of data in the folder
    assumptions: list[str]  # the settings that the files made necessary, each in a sentence

    def write(self) -> None:
        content = commented_toml(self.specification, self.unit_sources).encode()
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
    given = {kind: _relative(str(network[kind]), folder) for kind in KINDS if kind in network}
    stand_ins = {"links": "", "demand": "", "time_unit": "h", "length_unit": "m"}
    options = ReadOptions.of(_validated(values | {"network": stand_ins | network}).network)
    chosen, files = find_files(folder, given, options)
    network |= chosen
    unit_sources = fill_in_units(network, path, options)
    spec = _validated(values)
    per_mile = METRES[spec.rate_unit] / METRES["mi"]
    for table, key in (rate.split(".") for rate in _RATES if rate not in settings):
        values[table][key] = float(f"{values[table][key] * per_mile:.3g}")
    values["distance_unit"] = spec.rate_unit
    spec, instance, tables, assumed = _read_with_needed_settings(values, settings, path)
    assumptions = [_ASSUMPTIONS[key].format(key, value) for key, value in assumed.items()]
    if "road.min_length" not in settings and not instance.projects:
        road = spec.road.model_copy(update={"min_length": 0.0})
        if (lifted := replace(instance, road=road)).projects:
            assumptions.append(
                f"No link gives a full charge ({instance.min_length:,.4g} {instance.distance_unit}), so "
                "under that rule none is a candidate.\nroad.min_length is 0 instead. Raise it to leave out "
                "short links."
            )
            spec, instance = spec.model_copy(update={"road": road}), lifted
    return NewSpecification(path, spec, instance, unit_sources, tables, files, assumptions)


def read_with_tables(spec: Specification, path: Path) -> tuple[Instance, Tables]:
    """The tables tell which of their columns were used."""
    problems = Problems()
    tables = read_tables(spec.network, path, problems)
    return Instance.specified(spec, *assemble(tables, spec, problems)), tables


def _read_with_needed_settings(
    values: Mapping[str, Any], settings: Mapping[str, Any], path: Path
) -> tuple[Specification, Instance, Tables, dict[str, object]]:
    """Take up what the errors propose, so that the user gets a file to edit. Only the last reading warns."""
    assumed: dict[str, object] = {}
    while True:
        spec = _validated(overridden(values, assumed))
        caught: list[warnings.WarningMessage] = []
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", InputWarning)
                return spec, *read_with_tables(spec, path), assumed
        except SettingNeededError as error:
            untried = {
                key: value for key, value in error.proposals.items() if key not in {*settings, *assumed}
            }
            if not untried:
                raise
            assumed, caught = assumed | untried, []
        finally:
            for warning in caught:
                warnings.warn(warning.message, stacklevel=2)


def _exists(path: Path) -> str:
    return f"{path} exists already, and is left as it is. Edit it, or describe it with --check."


def _validated(values: Mapping[str, Any]) -> Specification:
    return validate(Specification, values, lambda at: "In the options")


def _relative(name: str, folder: Path) -> str:
    """A shell completes names from the working folder, but instance.toml counts from its own."""
    if os.path.exists(folder / name) or not os.path.exists(name.partition("#")[0]):
        return name
    target = Path(name).resolve()
    if target.drive != folder.resolve().drive:  # on Windows, no relative path leads there
        return target.as_posix()
    return Path(os.path.relpath(target, folder.resolve())).as_posix()
