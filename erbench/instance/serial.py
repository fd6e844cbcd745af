"""An instance as strict JSON, and the digest that identifies its content."""

import hashlib
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from erbench.errors import InputError
from erbench.instance.credit import Credit
from erbench.instance.model import Instance
from erbench.instance.network import NO_STATIONS, Links, Nodes, Pairs, Stations
from erbench.instance.parameters import Road, Vehicle

_TEXT = {"ids", "project"}
_TYPES = dict.fromkeys(("tail", "head", "origin", "destination", "node"), "<i8")
_TYPES |= dict.fromkeys(("through", "candidate", "new", "built"), "?")
_OPTIONAL = {"links": ("new", "built"), "pairs": ("fallback_penalty",)}


def to_dict(instance: Instance) -> dict[str, Any]:
    """JSON has neither NaN nor infinity, so they become null and "inf"."""
    tables = {
        name: {key: _to_json(column) for key, column in table.items()}
        for name, table in _tables(instance).items()
    }
    credit = {"credit": dict(vars(instance.credit))} if instance.credit else {}
    crs = {"crs": instance.nodes.crs} if instance.nodes.crs else {}
    return {"name": instance.name, **credit, **crs, **_settings(instance), **tables}


def from_dict(stored: Mapping[str, Any]) -> Instance:
    try:
        instance = Instance(
            name=stored["name"],
            time_unit=stored["time_unit"],
            distance_unit=stored["distance_unit"],
            nodes=Nodes(**_columns(stored["nodes"]), crs=stored.get("crs")),
            links=Links(**_columns(stored["links"])),
            pairs=Pairs(**_columns(stored["pairs"])),
            vehicle=Vehicle(**stored["vehicle"]),
            road=Road(**stored["road"]),
            stations=Stations(**_columns(stored["stations"])) if "stations" in stored else NO_STATIONS,
            credit=Credit(**stored["credit"]) if "credit" in stored else None,
        )
        _check_shapes(instance)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"The stored instance is damaged: {cause}.") from None
    return instance


def digest(instance: Instance) -> str:
    """Equal for instances that differ only in name, or in how their files are spelled."""
    content = hashlib.sha256(json.dumps(_settings(instance), sort_keys=True).encode())
    for name, table in _tables(instance).items():
        for key, column in table.items():
            if key in _OPTIONAL.get(name, ()):
                content.update(key.encode())
            if key in _TEXT:
                content.update(json.dumps(column).encode())
                continue
            # Adding zero turns -0.0 into 0.0, and NaN has many bit patterns.
            values = np.asarray(column, dtype=float) + 0.0
            content.update(np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes())
    return content.hexdigest()[:16]


def _tables(instance: Instance) -> dict[str, dict[str, Any]]:
    """An unused extension is left out, so that it changes neither the stored form nor the digest."""
    names = ["nodes", "links", "pairs", *(["stations"] if instance.stations.ids else [])]
    return {
        name: {
            key: column
            for key, column in vars(getattr(instance, name)).items()
            if key != "crs" and (key not in _OPTIONAL.get(name, ()) or _is_used(column))
        }
        for name in names
    }


def _is_used(column: Any) -> bool:
    return column is not None and bool((column if column.dtype == np.bool_ else ~np.isnan(column)).any())


def _settings(instance: Instance) -> dict[str, Any]:
    return {
        "time_unit": instance.time_unit,
        "distance_unit": instance.distance_unit,
        "vehicle": {key: _to_json(value) for key, value in instance.vehicle if value is not None},
        "road": {key: _to_json(value) for key, value in instance.road},
    }


def _to_json(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if np.isfinite(value).all():
            return value.tolist()
        return [_to_json(number) for number in value.tolist()]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return list(value) if isinstance(value, tuple) else value


def _columns(table: Mapping[str, Any]) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for name, values in table.items():
        if name == "intrazonal":
            columns[name] = float(values)
        elif name in _TEXT:
            columns[name] = tuple(values)
        else:
            columns[name] = np.array(values, dtype=_TYPES.get(name, "<f8"))
    return columns


def _check_shapes(instance: Instance) -> None:
    """Compiled code does not check its indices."""
    for name in ("nodes", "links", "pairs", "stations"):
        columns = vars(getattr(instance, name)).values()
        if len({len(column) for column in columns if isinstance(column, np.ndarray | tuple)}) > 1:
            raise ValueError(f"the columns of its {name} differ in length")
    links, pairs = instance.links, instance.pairs
    ends = np.concatenate([links.tail, links.head, pairs.origin, pairs.destination, instance.stations.node])
    if ((ends < 0) | (ends >= len(instance.nodes.ids))).any():
        raise ValueError("a link, a pair or a station is at an unknown node")
