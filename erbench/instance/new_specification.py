"""A first instance.toml for the files in a folder."""

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from erbench.errors import InputError, InputWarning
from erbench.instance.commented_toml import commented_toml
from erbench.instance.drafts import Questions, is_untouched_draft, stamped
from erbench.instance.model import Instance
from erbench.instance.parameters import Specification
from erbench.instance.readers.assembly import Tables, assemble
from erbench.instance.readers.entities.classes import row_names
from erbench.instance.readers.formats.toml_file import validate
from erbench.instance.readers.headings.columns import KINDS
from erbench.instance.readers.problems import Problems, SettingNeededError
from erbench.instance.readers.sources.discovery import Folder
from erbench.instance.readers.sources.files import locate, read_table, read_tables
from erbench.instance.readers.sources.stated_units import USUAL_UNITS, fill_in_units
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.table import Table
from erbench.instance.specification import class_in, default_name, overridden
from erbench.instance.units import METRES, is_imperial
from erbench.wording import some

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
    unit_sources: dict[str, str]  # by key
    files: list[str]  # every file and sheet of data in the folder
    assumptions: list[str]  # the settings that the files made necessary, each in a sentence
    questions: Questions  # while there are any, this is a draft
    instance: Instance | None = None  # a draft has neither
    tables: Tables | None = None

    def write(self) -> None:
        text = commented_toml(self.specification, self.unit_sources, self.questions)
        try:
            with self.path.open("wb" if is_untouched_draft(self.path) else "xb") as file:
                file.write((stamped(text) if self.questions else text).encode())
        except FileExistsError:
            raise InputError(_exists(self.path)) from None


def specification_for_folder(folder: Path, settings: Mapping[str, Any]) -> NewSpecification:
    """Find, read and check the files. ``settings`` are dotted keys of instance.toml. Nothing is written."""
    path = folder / "instance.toml"
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    if os.path.lexists(path) and not is_untouched_draft(path):
        raise InputError(_exists(path))
    classes: dict[str, Any] = {name: {} for name in map(class_in, settings) if name is not None}
    tables_to_set = {"network": {}, "classes": classes, **_PLACEHOLDERS}
    values = overridden({"name": default_name(folder), **tables_to_set}, settings)
    network = values["network"]
    stand_ins = {"links": "", "demand": "", "time_unit": "h", "length_unit": "m"}
    options = ReadOptions.of(_validated(values | {"network": stand_ins | network}).network)
    found = Folder(folder, options)
    questions = Questions()
    links = _choose_files(network, found, path, options, questions)
    with _without_warnings():
        unit_sources, questions.settings = fill_in_units(network, links, locate(path, network["links"])[0])
    network |= {key: USUAL_UNITS[key] for key in questions.settings}
    spec = _validated(values)
    per_mile = METRES[spec.rate_unit] / METRES["mi"]
    for table, key in (rate.split(".") for rate in _RATES if rate not in settings):
        values[table][key] = float(f"{values[table][key] * per_mile:.3g}")
    values["distance_unit"] = spec.rate_unit
    assumed: dict[str, object] = {}
    read = _read_with_needed_settings(values, settings, path, assumed, questions)
    spec = _validated(overridden(values, assumed))
    assumptions = [_ASSUMPTIONS[key].format(key, assumed[key]) for key in assumed if key in _ASSUMPTIONS]
    if any(map(class_in, assumed)):
        assumptions.append(_about_classes(spec, assumed))
    files = list(found.contents)
    if read is None:
        return NewSpecification(path, spec, unit_sources, files, assumptions, questions)
    instance, tables = read
    if "road.min_length" not in settings and not instance.projects_of_any_kind:
        road = spec.road.model_copy(update={"min_length": 0.0})
        if (lifted := replace(instance, road=road)).projects:
            assumptions.append(
                f"No link gives a full charge ({instance.min_length:,.4g} {instance.distance_unit}), so "
                "under that rule none is a candidate.\nroad.min_length is 0 instead. Raise it to leave out "
                "short links."
            )
            spec, instance = spec.model_copy(update={"road": road}), lifted
    return NewSpecification(path, spec, unit_sources, files, assumptions, questions, instance, tables)


def _choose_files(
    network: dict[str, Any], found: Folder, toml: Path, options: ReadOptions, questions: Questions
) -> Table | None:
    """Name the files in the [network] table. Returns the links, unless their headings are unknown."""
    network |= {kind: _relative(str(network[kind]), toml.parent) for kind in KINDS if kind in network}
    links = None
    for kind in KINDS:
        name = network.get(kind) or found.find(kind, [network[other] for other in KINDS if other in network])
        if name is None:
            continue
        network[kind] = name
        if name in found.contents:
            questions.ask_for_headings(kind, name, found.contents[name], "default_speed" in network)
        if kind == "links" and (guesses := questions.guesses()) is not None:
            guessed = replace(options, headings={**options.headings, **guesses})
            with _without_warnings():
                links = read_table(*locate(toml, name), kind, Problems(), guessed)
            found.compare_with(links)
    return links


@contextmanager
def _without_warnings() -> Iterator[None]:
    """They come again when the whole instance is read."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield


def read_with_tables(
    spec: Specification, path: Path, *, adding_classes: bool = False
) -> tuple[Instance, Tables]:
    """The tables tell which of their columns were used."""
    problems = Problems()
    tables = read_tables(spec.network, path, problems)
    if adding_classes and (shares := _missing_shares(spec, tables.demand)):
        raise SettingNeededError(f"{tables.demand.source} names classes that have no table.", shares)
    return Instance.specified(spec, *assemble(tables, spec, problems)), tables


def _missing_shares(spec: Specification, demand: Table) -> dict[str, float]:
    """A share for each class that the demand names, since setting one adds the class.

    Rows that name no class are split evenly, unless the user has given shares.
    """
    names = row_names(demand)
    named = [name for name in dict.fromkeys(names) if name]
    if "" in names and not any(own.share for own in spec.classes.values()):
        return {f"classes.{name}.share": 1 / len(named) for name in named if not _has_share(spec, name)}
    return {f"classes.{name}.share": 0.0 for name in named if name not in spec.classes}


def _has_share(spec: Specification, name: str) -> bool:
    return name in spec.classes and "share" in spec.classes[name].model_fields_set


def _about_classes(spec: Specification, assumed: Mapping[str, object]) -> str:
    text = (
        f"The demand has the vehicle classes {some(list(spec.classes))}, so each has a table [classes.NAME]."
        "\nFill them in: a class takes from [vehicle] whatever it does not set."
    )
    if any(share for key, share in assumed.items() if class_in(key)):
        text += "\nSome rows name no class, and are split evenly. Change that with each class's share."
    return text


def _read_with_needed_settings(
    values: Mapping[str, Any],
    settings: Mapping[str, Any],
    path: Path,
    assumed: dict[str, object],
    questions: Questions,
) -> tuple[Instance, Tables] | None:
    """Add what the errors propose to ``assumed``, or to the questions if only the user can know it.

    A draft gives None. It is read all the same, with stand-ins, to find what else it needs.
    """
    guesses = questions.guesses()
    if guesses is None:
        return None
    stand_ins: dict[str, object] = {"network.headings": values["network"].get("headings", {}) | guesses}
    while True:
        spec = _validated(overridden(values, assumed | stand_ins))
        caught: list[warnings.WarningMessage] = []
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", InputWarning)
                read = read_with_tables(spec, path, adding_classes=True)
            return None if questions else read
        except InputError as error:
            proposals = error.proposals if isinstance(error, SettingNeededError) else {}
            untried = {
                key: proposals[key] for key in proposals if key not in {*settings, *assumed, *stand_ins}
            }
            if not untried and guesses:
                return None  # the guesses may be the cause
            if not untried:
                raise
            if "network.default_speed" in untried:
                del untried["network.default_speed"]
                stand_ins["network.default_speed"] = 80
                _ask_for_speed(values["network"], questions)
            assumed |= untried
            caught = []
        finally:
            for warning in caught if not questions else []:  # only the last reading warns, and no stand-in
                warnings.warn(warning.message, stacklevel=2)


def _ask_for_speed(network: dict[str, Any], questions: Questions) -> None:
    unit = network.setdefault("speed_unit", "mph" if is_imperial(network["length_unit"]) else "km/h")
    questions.settings["default_speed"] = (
        f"a number, in speed_unit ({unit}), as {network['links']} has links with neither a time nor a speed"
    )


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
