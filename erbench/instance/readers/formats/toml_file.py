"""Read a TOML file into a pydantic model, and say on which line each bad key or value stands."""

import re
import tomllib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeGuard, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from erbench.errors import InputError, suggest
from erbench.instance.readers.formats.text import decode, read_bytes
from erbench.instance.readers.problems import Problems, quoted

Model = TypeVar("Model", bound=BaseModel)
Location = tuple[str | int, ...]  # keys, and positions in lists


def read_toml(path: Path, model: type[Model]) -> tuple[Model, str]:
    """The checked content, and the text."""
    text = toml_text(path)
    return validate(model, parse_toml(text, path), lambda at: place_in(text, path, at)), text


def toml_text(path: Path) -> str:
    return decode(read_bytes(path), path, remedy="save it as UTF-8")


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # text copied from a web page has spaces that only look plain
            return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))
    except (ValueError, RecursionError) as error:
        at = re.search(r"\(at line (\d+), column \d+\)$", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else text.rstrip().rpartition("\n")[2]
        hint = ""
        if "\\" in line:
            hint = " Write paths with / in place of \\."
        elif re.search("[\u2018\u2019\u201c\u201d\u201e]", line):
            hint = ' Use straight quotes (").'
        elif re.search(r"=\s*(-?\.|[-\d.]+[, ])\d", line):
            hint = " Write numbers as in 0.25 or 1500000."
        elif re.search(r"=\s*[A-Za-z]", line):
            hint = ' Put text in quotes ("), and write true, false and inf in lower case.'
        raise InputError(f"{path}: not valid TOML: {error}: {quoted(line.strip())}.{hint}") from None


def validate(model: type[Model], values: Mapping[str, Any], place: Callable[[Location], str]) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as invalid:
        faults: dict[Location, list[Any]] = {}
        for fault in invalid.errors():  # a value that fits no member of a union has one fault for each
            faults.setdefault(_located(fault, values), []).append(fault)
    unknown = [_dotted(at) for at, found in faults.items() if found[0]["type"] == "extra_forbidden"]
    hints = "".join(nearest_key(model, key) for key in unknown)
    problems = Problems()
    for at, found in faults.items():
        if found[0]["type"] != "missing" or f"'{_dotted(at)}'" not in hints:  # a misspelt key is one problem
            problems.add(place(at), _describe(model, _dotted(at), found))
    raise problems.error()


def known_keys(model: type[BaseModel], key: str = "") -> Iterator[str]:
    """Every table and key, dotted. Tables that the user names, such as classes, have the name in ``key``."""
    for name, field in model.model_fields.items():
        yield name
        if get_origin(field.annotation) is dict and _is_model(entry := get_args(field.annotation)[1]):
            steps = key.split(".")
            own = ".".join(steps[1:-1] or steps[1:]) if steps[0] == name and len(steps) > 1 else "NAME"
            yield f"{name}.{own}"
            yield from (f"{name}.{own}.{inner}" for inner in known_keys(entry))
            continue
        for inner in (field.annotation, *get_args(field.annotation)):
            if _is_model(inner):
                yield from (f"{name}.{known}" for known in known_keys(inner))


def _is_model(annotation: Any) -> TypeGuard[type[BaseModel]]:
    return isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel)


def nearest_key(model: type[BaseModel], key: str) -> str:
    """A suggestion: a close key of the same table, else the same name in another, else a remoter one."""
    first, *rest = key.split(".")
    if len(rest) > 1 and first not in model.model_fields:
        mended = (".".join([table, *rest]) for table in model.model_fields)
        if hint := suggest(key, [other for other in mended if other in known_keys(model, other)]):
            return hint
    table, dot, name = key.lower().rpartition(".")
    keys = [known for known in known_keys(model, key) if ".NAME" not in known]
    table = next((known for known in keys if known.lower() == table), table)  # a class's name keeps its case
    siblings = [known.rpartition(".")[2] for known in keys if known.rpartition(".")[0] == table]
    elsewhere = [known for known in keys if known.rpartition(".")[2] == name]
    if elsewhere and name not in siblings:
        return f" Did you mean '{min(elsewhere, key=len)}'?"
    return suggest(name, siblings).replace(" '", f" '{table}{dot}") or suggest(key.lower(), keys, cutoff=0.6)


def place_in(text: str, path: Path, at: Location) -> str:
    """tomllib keeps no positions. A key that has no line is placed at the head of its table."""
    lines: dict[Location, int] = {}
    table: Location = ()
    entries: Counter[str] = Counter()
    for number, line in enumerate(text.split("\n"), 1):
        if match := re.match(r"\s*(\[\[?)\s*([\w.-]+)\s*\]", line):
            first, *rest = match[2].split(".")
            entries[first] += match[1] == "[[" and not rest
            table = (first, entries[first] - 1, *rest) if entries[first] else (first, *rest)
            lines.setdefault(table[:1], number)
            lines.setdefault(table, number)
        elif match := re.match(r"""\s*["']?([\w.-]+)["']?\s*=""", line):
            lines.setdefault((*table, *match[1].split(".")), number)
    found = next((lines[at[:end]] for end in range(len(at), 0, -1) if at[:end] in lines), None)
    return f"{path}, line {found}" if found else str(path)


def _located(fault: Any, values: Any) -> Location:
    """The fault's location, without the names of union members that pydantic appends."""
    for depth, step in enumerate(fault["loc"]):
        if fault["type"] == "missing":
            break
        if not (
            step in values
            if isinstance(values, Mapping)
            else isinstance(values, list) and isinstance(step, int)
        ):
            return fault["loc"][:depth]
        values = values[step]
    return fault["loc"]


def _dotted(at: Location) -> str:
    return ".".join(step for step in at if isinstance(step, str))


def _describe(model: type[BaseModel], key: str, faults: list[Any]) -> str:
    kind, value = faults[0]["type"], faults[0]["input"]
    if kind == "extra_forbidden":
        return f"unknown key {quoted(key)}.{nearest_key(model, key)}"
    is_table = any(known.startswith(f"{key}.") for known in known_keys(model, key))
    if kind == "missing":
        return f"the {'table' if is_table else 'key'} '{key}' is missing."
    if kind in ("model_type", "dict_type"):
        return f"{key} should be a table, not {quoted(value)}."
    if kind == "list_type" and is_table:
        return f"{key} should be a list of tables, each headed [[{key}]]."
    wishes = (
        re.sub(r"^.*?should |, unable to parse.*|valid | after validation.*", "", f["msg"]) for f in faults
    )
    return f"{key} should {' or '.join(wishes).replace('a integer', 'a whole number')}, not {quoted(value)}."
