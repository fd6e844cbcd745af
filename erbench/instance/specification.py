"""Read instance.toml and apply overrides."""

from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from erbench.errors import InputError, suggest
from erbench.instance.parameters import Specification
from erbench.instance.readers.formats.toml_file import (
    Location,
    known_keys,
    nearest_key,
    parse_toml,
    place_in,
    toml_text,
    validate,
)
from erbench.instance.readers.problems import quoted

# `erbench init` of 0.1 and 0.2 wrote this line unasked, so it confirms nothing.
_UNCHOSEN_SCALE = "\ndemand_scale = 1.0            # multiplies all demand;"


def read_specification(path: Path, overrides: Mapping[str, Any] | None = None) -> Specification:
    changes = overrides or {}
    text = toml_text(path)
    values: dict[str, Any] = {"name": default_name(path.parent)} | parse_toml(text, path)
    if _UNCHOSEN_SCALE in text and isinstance(values.get("network"), dict):
        values["network"].pop("demand_scale", None)

    def place(at: Location) -> str:
        return f"{path}, as overridden" if ".".join(map(str, at)) in changes else place_in(text, path, at)

    return validate(Specification, overridden(values, changes), place)


def default_name(folder: Path) -> str:
    return folder.resolve().name.encode(errors="replace").decode() or "instance"


def class_in(key: str) -> str | None:
    """The NAME of a key classes.NAME.KEY."""
    table, _, name = key.rpartition(".")[0].partition(".")
    return name if table == "classes" else None


def _require_class(key: str, values: Mapping[str, Any], overrides: Mapping[str, Any]) -> None:
    """A misspelt name must not make a new class, so one that is meant comes with its share."""
    name = class_in(key)
    classes = values.get("classes", {})
    if name is None or not isinstance(classes, Mapping):  # the latter fails validation
        return
    if name not in classes and f"classes.{name}.share" not in overrides:
        raise InputError(
            f"Cannot set {quoted(key)}: the instance has no class {quoted(name)}.{suggest(name, classes)} "
            f"To add one, set classes.{name}.share too."
        )


def overridden(values: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    result = deepcopy(dict(values))
    for key, value in overrides.items():
        keys = list(known_keys(Specification, str(key)))
        if key not in keys:
            raise InputError(
                f"Cannot set the unknown key {quoted(key)}.{nearest_key(Specification, str(key))}"
            )
        if inner := [known for known in keys if known.startswith(f"{key}.")]:
            raise InputError(f"Cannot set the whole table '{key}'. Name one key, such as '{inner[0]}'.")
        _require_class(key, values, overrides)
        table, _, name = key.rpartition(".")
        holder = result
        for step in table.split(".", 1) if table else ():  # a class's name may hold a dot
            holder = holder.setdefault(step, {}) if isinstance(holder, dict) else holder
        if isinstance(holder, dict):  # anything else fails validation
            holder[name] = value
    return result
