"""The Korean expressways of 2011, with three vehicle classes. docs/datasets.md explains the scenario."""

import csv
from pathlib import Path

from erbench.instance.datasets.scenario import Family, Rows, Scenario, table_of
from erbench.instance.readers.headings.columns import DEMAND, LINKS, NODES, STATIONS
from erbench.instance.readers.problems import Problems
from erbench.instance.readers.tables.table import Table

_KM_PER_HOUR = 100
_CAPACITY = 1e12  # has no effect, as b is 0
_STOP_MINUTES = 10.0
_STATION_COST = 1.5e7
_FILES = {
    "links": "arc_oneway.csv",
    "nodes": "node.csv",
    "demand": "demand_matrix.csv",
    "stations": "node.csv",
}
_SETTINGS: dict[str, dict[str, object]] = {
    "network": {"time_unit": "min", "length_unit": "km"},
    "vehicle": {
        "battery": 40.0,
        "initial_charge": 0.6,
        "reserve": 4.0,
        "consumption": 0.16,
        "fallback_penalty": 0.15,
    },
    "classes": {
        "compact": {"share": 0.5, "charge_rate": 0.6},
        "large": {"share": 0.35, "charge_rate": 0.6, "battery": 80.0, "reserve": 8.0, "consumption": 0.2},
        "truck": {
            "share": 0.15,
            "battery": 250.0,
            "initial_charge": 0.9,
            "reserve": 25.0,
            "consumption": 1.2,
            "fallback_penalty": 0.2,
        },
    },
    # With a width of 1, unit_cost is the cost of a kilometre in one direction.
    "road": {"charge_rate": 3.5, "unit_cost": 1.25e6, "default_width": 1.0, "min_length": 0, "budget": 3e8},
}


def _read(path: Path, kind: str, problems: Problems) -> Table:
    with path.open(encoding="utf-8-sig", newline="") as stream:
        if kind == "demand":
            return table_of(path, DEMAND, _demand(list(csv.reader(stream))))
        records = dict(enumerate(csv.DictReader(stream), 2))
    if kind == "links":
        return table_of(path, LINKS, _links(records))
    if kind == "nodes":
        return table_of(path, NODES, _nodes(records))
    return table_of(path, STATIONS, _stations(records))


def _links(roads: dict[int, dict[str, str]]) -> Rows:
    """The file gives one direction of each road, and one road twice."""
    lines = {(road["From_No"], road["To_No"]): line for line, road in roads.items()}
    rows: Rows = []
    for ends, line in lines.items():
        length = float(roads[line]["Revised Distance"])
        shared = {
            "length": length,
            "free_flow_time": length * 60 / _KM_PER_HOUR,
            "capacity": _CAPACITY,
            "b": 0.0,
        }
        for tail, head in (ends, ends[::-1]):
            rows.append((line, {"from": tail, "to": head, "project": "-".join(ends), **shared}))
    return rows


def _nodes(nodes: dict[int, dict[str, str]]) -> Rows:
    return [
        (line, {"id": node["Object-ID"], "name": node["Name"], "x": node["Longitude"], "y": node["Latitude"]})
        for line, node in nodes.items()
    ]


def _stations(nodes: dict[int, dict[str, str]]) -> Rows:
    return [
        (line, {"node": node["Object-ID"], "stop_time": _STOP_MINUTES, "cost": _STATION_COST})
        for line, node in nodes.items()
    ]


def _demand(matrix: list[list[str]]) -> Rows:
    """The matrix has no headings. Its rows and columns are the nodes, which are numbered from 1."""
    return [
        (origin, {"origin": str(origin), "destination": str(destination), "demand": trips})
        for origin, row in enumerate(matrix, 1)
        for destination, trips in enumerate(row, 1)
        if destination != origin
    ]


FAMILIES = (
    Family(
        "korea",
        "Cars and trucks on Korea's expressways, with sites for stations",
        (Scenario("korea", "korea", _FILES, _SETTINGS, _read),),
    ),
)
