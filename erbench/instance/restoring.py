"""An instance from the JSON that `serial.to_dict` gives."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from erbench.errors import InputError
from erbench.instance.credit import Credit
from erbench.instance.model import Instance
from erbench.instance.network import NO_STATIONS, Links, Nodes, Pairs, Stations
from erbench.instance.parameters import ClassSettings, Road, Vehicle
from erbench.instance.serial import TEXT_COLUMNS

_TYPES = dict.fromkeys(("tail", "head", "origin", "destination", "node", "vehicle_class"), "<i8")
_TYPES |= dict.fromkeys(("through", "candidate", "new", "built"), "?")


def from_dict(stored: Mapping[str, Any]) -> Instance:
    try:
        names = tuple(map(str, stored["node_names"])) if "node_names" in stored else None
        instance = Instance(
            name=stored["name"],
            time_unit=stored["time_unit"],
            distance_unit=stored["distance_unit"],
            nodes=Nodes(**_columns(stored["nodes"]), crs=stored.get("crs"), names=names),
            links=Links(**_columns(stored["links"])),
            pairs=Pairs(**_columns(stored["pairs"])),
            vehicle=Vehicle(**stored["vehicle"]),
            road=Road(**stored["road"]),
            stations=Stations(**_columns(stored["stations"])) if "stations" in stored else NO_STATIONS,
            credit=Credit(**stored["credit"]) if "credit" in stored else None,
            classes={one["name"]: _class_settings(one) for one in stored.get("classes", ())},
        )
        _check_shapes(instance)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"The stored instance is damaged: {cause}.") from None
    return instance


def _class_settings(stored: Mapping[str, Any]) -> ClassSettings:
    return ClassSettings(**{key: value for key, value in stored.items() if key != "name"})


def _columns(table: Mapping[str, Any]) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for name, values in table.items():
        if name == "intrazonal":
            columns[name] = float(values)
        elif name in TEXT_COLUMNS:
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
    classes = instance.pair_class
    if ((classes < 0) | (classes >= max(1, len(instance.classes)))).any():
        raise ValueError("a pair is of an unknown class")
