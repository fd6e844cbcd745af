"""Read instance.toml, apply overrides, and say where a bad value stands."""

import re
import tomllib
from collections.abc import Callable, Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from erbench.errors import InputError, suggest
from erbench.instance.parameters import Network, Road, Specification, Table, Vehicle
from erbench.instance.readers.problems import Problems, quoted
from erbench.instance.readers.text import decode, read_bytes

_TABLES: dict[str, type[Table]] = {"network": Network, "vehicle": Vehicle, "road": Road}
_KEYS = [
    *Specification.model_fields,
    *(f"{name}.{key}" for name, table in _TABLES.items() for key in table.model_fields),
]


def read_specification(path: Path, overrides: Mapping[str, Any] | None = None) -> Specification:
    return parse_specification(decode(read_bytes(path), path), path, overrides)


def parse_specification(text: str, path: Path, overrides: Mapping[str, Any] | None = None) -> Specification:
    overrides = overrides or {}
    values = {"name": path.resolve().parent.name or "instance"} | _parse_toml(text, path)

    def place(key: str) -> str:
        if key in overrides:
            return f"{path}, as overridden"
        line = _line_of(key, text)
        return f"{path}, line {line}" if line else str(path)

    return validate(overridden(values, overrides), place)


def overridden(values: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    result = deepcopy(dict(values))
    for key, value in overrides.items():
        if key in _TABLES:
            example = next(known for known in _KEYS if known.startswith(f"{key}."))
            raise InputError(f"Cannot set the whole table '{key}'. Name one key, such as '{example}'.")
        if key not in _KEYS:
            raise InputError(f"Cannot set the unknown key {quoted(key)}.{_nearest(str(key))}")
        table, _, name = key.rpartition(".")
        holder = result.setdefault(table, {}) if table else result
        if isinstance(holder, dict):  # anything else is reported by validate
            holder[name] = value
    return result


def validate(values: Mapping[str, Any], place: Callable[[str], str]) -> Specification:
    """``place`` says where a dotted key was given."""
    try:
        return Specification.model_validate(values)
    except ValidationError as invalid:
        faults: dict[str, list[Any]] = {}
        for fault in invalid.errors():  # a value that fits no member of a union has one fault for each
            faults.setdefault(".".join(map(str, fault["loc"][:2])), []).append(fault)
    problems = Problems()
    hints = "".join(_nearest(key) for key, found in faults.items() if found[0]["type"] == "extra_forbidden")
    for key, found in faults.items():
        if found[0]["type"] != "missing" or f"'{key}'" not in hints:  # a misspelt key is one problem
            problems.add(place(key), _describe(key, found))
    raise problems.error()


def _describe(key: str, faults: list[Any]) -> str:
    kind, value = faults[0]["type"], faults[0]["input"]
    if kind == "extra_forbidden":
        return f"unknown key {quoted(key)}.{_nearest(key)}"
    if kind == "missing":
        return f"the table [{key}] is missing." if key in _TABLES else f"the key '{key}' is missing."
    if key in _TABLES:
        return f"'{key}' should be a table, written [{key}]."
    wishes = (re.sub(r"^.*?should |, unable to parse.*|valid ", "", fault["msg"]) for fault in faults)
    return f"{key} should {' or '.join(wishes)}, not {quoted(value)}."


def _nearest(key: str) -> str:
    """A right name in the wrong table is nearer than any misspelling."""
    table, _, name = key.lower().rpartition(".")
    for known in _KEYS:
        if known.rpartition(".")[2] == name:
            return f" Did you mean '{known}'?"
    siblings = _TABLES.get(table, Specification).model_fields
    if table in _TABLES:
        return suggest(name, siblings).replace(" '", f" '{table}.")
    return suggest(key.lower(), _KEYS)


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))
    except (ValueError, RecursionError) as error:
        at = re.search(r"\(at line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else text.rstrip().rpartition("\n")[2]
        hint = ""
        if "\\" in line:
            hint = " Write paths with / in place of \\."
        elif re.search("[\u2018\u2019\u201c\u201d\u201e]", line):
            hint = ' Use straight quotes (").'
        elif re.search(r"=\s*[-\d.]+[, ]\d", line):
            hint = " Write numbers with a decimal point and no thousands separator."
        elif re.search(r"=\s*[A-Za-z]", line):
            hint = ' Put text in quotes (").'
        raise InputError(f"{path}: not valid TOML: {error}: {quoted(line.strip())}.{hint}") from None


def _line_of(key: str, text: str) -> int | None:
    """tomllib keeps no positions. A key that is absent is placed at the head of its table."""
    table, head = "", None
    for number, line in enumerate(text.split("\n"), 1):
        if match := re.match(r"\s*\[+\s*([^\]\s]+)", line):
            table = match[1]
            if table == key.partition(".")[0]:
                head = number
        elif (match := re.match(r"""\s*["']?([\w.-]+)["']?\s*=""", line)) and key == (
            f"{table}.{match[1]}" if table else match[1]
        ):
            return number
    return head
