"""Write an instance as a folder that ``load_instance`` gives back with the same digest."""

import csv
import io
import json
import math
import os
import shutil
import uuid
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from erbench.errors import InputError, InputWarning
from erbench.instance.content import InstanceContent
from erbench.instance.kinds import ALL_KINDS
from erbench.instance.parameters import EXACT_FILE, Network, Specification
from erbench.instance.plausibility import MOST_OVERLOAD, worst_overload
from erbench.instance.readers.sources.files import read_network
from erbench.instance.serial import digest, to_dict

_TOML = "instance.toml"
_MARK = "# Saved by erbench."
_NAMES = (_TOML, "links.csv", "demand.csv", "nodes.csv", "stations.csv", EXACT_FILE)


def save_instance(instance: InstanceContent, folder: Path, overwrite: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. An instance is saved as a folder.")
    ours = (folder / _TOML).is_file() and (folder / _TOML).read_bytes().startswith(_MARK.encode())
    if not (overwrite or ours) and (taken := [name for name in _NAMES if (folder / name).exists()]):
        raise InputError(
            f"{folder} already holds {', '.join(taken)}. Choose another, or pass overwrite=True."
        )
    folder.mkdir(parents=True, exist_ok=True)
    # Everything is written beside the folder's files before any of them is replaced.
    draft = folder / f".{uuid.uuid4().hex}"
    draft.mkdir()  # tempfile would retry a refusal almost for ever on Windows
    try:
        tables = _tables(instance)
        files = {kind: f"{kind}.csv" for kind in tables}
        for kind, columns in tables.items():
            (draft / files[kind]).write_bytes(_csv(columns).encode(errors="replace"))
        if not _reads_back(instance, _specification(instance, files), draft / _TOML):
            files = dict.fromkeys(("links", "demand"), EXACT_FILE)
            (draft / EXACT_FILE).write_text(json.dumps(to_dict(instance)), encoding="utf-8")
        (draft / _TOML).write_bytes(_toml(_specification(instance, files)).encode())
        for name in dict.fromkeys([*files.values(), _TOML]):
            os.replace(draft / name, folder / name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _reads_back(instance: InstanceContent, spec: Specification, toml: Path) -> bool:
    """Reading tidies ids and refuses much that an instance made in code may have."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        try:
            return digest(InstanceContent.specified(spec, *read_network(spec, toml))) == digest(instance)
        except InputError:
            return False


def _specification(instance: InstanceContent, files: Mapping[str, str]) -> Specification:
    network = {
        "time_unit": instance.time_unit,
        "length_unit": instance.distance_unit,
        "crs": instance.nodes.crs,
    }
    # Nothing is left to be guessed.
    network |= {"decimal": ".", "encoding": "utf-8", "grade_unit": "percent", "capacity_per": "link"}
    network |= {"direction": "one-way", "centroids": "marked", "similar_ids": "distinct"}
    if worst_overload(instance.links, instance.pairs, len(instance.nodes.ids))[0] > MOST_OVERLOAD:
        network["overload"] = "intended"
    return Specification.model_validate(
        {
            "name": instance.name,
            "distance_unit": instance.distance_unit,
            "network": Network.model_validate({**files, **network}),
            "vehicle": instance.vehicle,
            "classes": {name: own.stated for name, own in instance.classes.items()},
            "road": instance.road,
            "credit": instance.credit,
        }
    )


def _toml(spec: Specification) -> str:
    values = spec.model_dump(exclude_none=True, exclude={"classes"})
    if spec.road.build == ALL_KINDS:
        del values["road"]["build"]
    tables = {name: table for name, table in values.items() if isinstance(table, dict)}
    # Every row of the demand names its class, so no shares are needed.
    tables |= {f"classes.{_literal(name)}": own.stated for name, own in spec.classes.items()}
    lines = [f"{_MARK} Paths are relative to this file."]
    lines += [f"{key} = {_literal(value)}" for key, value in values.items() if key not in tables]
    for name, table in tables.items():
        lines += ["", f"[{name}]", *(f"{key} = {_literal(value)}" for key, value in table.items())]
    return "\n".join(lines) + "\n"


def _literal(value: Any) -> str:
    """A JSON string is a TOML string but for DEL, and Python writes floats as TOML does."""
    if isinstance(value, str | tuple):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    return str(value)


def _tables(instance: InstanceContent) -> dict[str, dict[str, Any]]:
    names = np.array(instance.nodes.ids, dtype=object)

    def columns(table: Any, **renamed: str) -> dict[str, Any]:
        found = {}
        for key, column in vars(table).items():
            if isinstance(column, np.ndarray | tuple):
                is_node = key in ("tail", "head", "origin", "destination", "node")
                found[renamed.get(key, key)] = (
                    names[column] if is_node else np.array(column, object)
                ).tolist()
        return found

    tables = {
        "links": columns(instance.links, ids="id", tail="from", head="to"),
        "demand": columns(instance.pairs),
        "nodes": columns(instance.nodes, ids="id", names="name"),
    }
    class_names = list(instance.classes)
    if class_names:
        tables["demand"]["class"] = [class_names[index] for index in tables["demand"].pop("vehicle_class")]
    if intrazonal := instance.pairs.intrazonal:
        row = {"origin": names[0], "destination": names[0], "demand": intrazonal}
        for key, column in tables["demand"].items():
            column.append(row.get(key, math.nan))
    if instance.stations.ids:
        tables["stations"] = columns(instance.stations, ids="id")
    return tables


def _csv(columns: Mapping[str, list[Any]]) -> str:
    cells = {name: list(map(_cell, column)) for name, column in columns.items()}
    cells = {name: column for name, column in cells.items() if any(column)}
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(cells), *zip(*cells.values(), strict=True)])
    return text.getvalue()


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
