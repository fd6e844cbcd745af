"""An instance as strict JSON, and the digest that identifies its content."""

import hashlib
import json
import math
from typing import Any

import numpy as np

from erbench.instance.content import InstanceContent
from erbench.instance.kinds import ALL_KINDS

TEXT_COLUMNS = {"ids", "project"}
_OPTIONAL = {"links": ("new", "built"), "pairs": ("fallback_penalty", "vehicle_class")}


def to_dict(instance: InstanceContent) -> dict[str, Any]:
    """JSON has neither NaN nor infinity, so they become null and "inf"."""
    tables = {
        name: {key: _to_json(column) for key, column in table.items()}
        for name, table in _tables(instance).items()
    }
    credit = {"credit": dict(vars(instance.credit))} if instance.credit else {}
    crs = {"crs": instance.nodes.crs} if instance.nodes.crs else {}
    names = {"node_names": list(instance.nodes.names)} if instance.nodes.names else {}
    return {"name": instance.name, **credit, **crs, **names, **_settings(instance), **tables}


def digest(instance: InstanceContent) -> str:
    """Equal for instances that differ only in name, or in how their files are spelled."""
    content = hashlib.sha256(json.dumps(_settings(instance), sort_keys=True).encode())
    for name, table in _tables(instance).items():
        for key, column in table.items():
            if key in _OPTIONAL.get(name, ()):
                content.update(key.encode())
            if key in TEXT_COLUMNS:
                content.update(json.dumps(column).encode())
                continue
            # Adding zero turns -0.0 into 0.0, and NaN has many bit patterns.
            values = np.asarray(column, dtype=float) + 0.0
            content.update(np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes())
    return content.hexdigest()[:16]


def _tables(instance: InstanceContent) -> dict[str, dict[str, Any]]:
    """An unused extension is left out, so that it changes neither the stored form nor the digest."""
    names = ["nodes", "links", "pairs", *(["stations"] if instance.stations.ids else [])]
    return {
        name: {
            key: column
            for key, column in vars(getattr(instance, name)).items()
            if key not in ("crs", "names") and (key not in _OPTIONAL.get(name, ()) or _is_used(column))
        }
        for name in names
    }


def _is_used(column: Any) -> bool:
    return column is not None and bool((column if column.dtype == np.bool_ else ~np.isnan(column)).any())


def _settings(instance: InstanceContent) -> dict[str, Any]:
    settings: dict[str, Any] = {
        "time_unit": instance.time_unit,
        "distance_unit": instance.distance_unit,
        "vehicle": {key: _to_json(value) for key, value in instance.vehicle if value is not None},
        "road": {key: _to_json(value) for key, value in instance.road if value != ALL_KINDS},
    }
    if instance.classes:  # as a list, since the pairs refer to their order
        settings["classes"] = [
            {"name": name, **{key: _to_json(value) for key, value in own.stated.items()}}
            for name, own in instance.classes.items()
        ]
    return settings


def _to_json(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if np.isfinite(value).all():
            return value.tolist()
        return [_to_json(number) for number in value.tolist()]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return list(value) if isinstance(value, tuple) else value
