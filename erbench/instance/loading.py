"""Find an instance and read its files."""

import csv
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from erbench.errors import InputError, suggest
from erbench.instance.model import Instance, Links, Nodes, Pairs
from erbench.instance.parameters import Road, Vehicle
from erbench.resources import DATA


def built_in_instances() -> dict[str, Path]:
    return {path.parent.name: path for path in sorted(DATA.rglob("instance.toml"))}


def load_instance(source: str | Path, overrides: Mapping[str, Any] | None = None) -> Instance:
    path = built_in_instances().get(str(source), Path(source))
    path = path / "instance.toml" if path.is_dir() else path
    if not path.is_file():
        raise InputError(f"There is no instance '{source}'.{suggest(str(source), built_in_instances())}")
    spec = tomllib.loads(path.read_text("utf-8"))
    for key, value in (overrides or {}).items():
        table, _, name = key.rpartition(".")
        (spec[table] if table else spec)[name] = value
    network = spec["network"]
    links, demand, nodes = (
        list(csv.DictReader((path.parent / network[kind]).read_text("utf-8").splitlines())) if kind in network else []
        for kind in ("links", "demand", "nodes")
    )
    nodes = nodes or [{"id": n} for n in dict.fromkeys(r[end] for r in links for end in ("from", "to"))]
    index = {row["id"]: i for i, row in enumerate(nodes)}

    def column(rows: list[dict[str, str]], name: str, default: float = np.nan) -> Any:
        return np.array([float(row.get(name) or default) for row in rows])

    def ends(rows: list[dict[str, str]], name: str) -> Any:
        return np.array([index[row[name]] for row in rows])

    return Instance(
        spec.get("name", path.parent.name),
        network["time_unit"],
        network["length_unit"],
        Nodes(tuple(index), column(nodes, "x"), column(nodes, "y"), column(nodes, "through", 1) != 0),
        Links(
            tuple(row.get("id") or f"{row['from']}-{row['to']}" for row in links),
            ends(links, "from"),
            ends(links, "to"),
            *(column(links, name) for name in ("free_flow_time", "capacity", "length")),
            *(column(links, *named) for named in (("b", 0.15), ("power", 4), ("grade", 0))),
            *(column(links, name) for name in ("width", "consumption", "cost")),
            column(links, "candidate", 1) != 0,
            tuple(row.get("project", "") for row in links),
        ),
        Pairs(
            ends(demand, "origin"),
            ends(demand, "destination"),
            column(demand, "demand") * network.get("demand_scale", 1),
            column(demand, "reserve"),
        ),
        Vehicle(**spec["vehicle"]),
        Road(**spec["road"]),
    )
