"""National main-road networks with a year's truck trips. docs/datasets.md explains the scenario."""

import csv
from pathlib import Path

from erbench.instance.datasets.scenario import Family, Scenario, read_as_it_is, table_of
from erbench.instance.readers.headings.columns import LINKS, NODES
from erbench.instance.readers.problems import Problems
from erbench.instance.readers.tables.table import Cell, Table

REPORTED = ("at", "ch", "cz", "de", "es", "fr", "hu", "it", "pl", "ro", "se", "uk")
FOR_TUNING = ("bg", "fi", "gr", "hr", "nl", "pt")

_KM_PER_HOUR = 80
_CAPACITY = 1e12  # has no effect, as b is 0
_SETTINGS: dict[str, dict[str, object]] = {
    "network": {"time_unit": "min", "length_unit": "km"},
    "vehicle": {
        "battery": 250.0,
        "initial_charge": 0.9,
        "reserve": 25.0,
        "consumption": 1.2,
        "fallback_penalty": 0.15,
    },
    # With a width of 1, unit_cost is the cost of a kilometre in one direction.
    "road": {"charge_rate": 3.5, "unit_cost": 1.25e6, "default_width": 1.0, "min_length": 0, "budget": "5%"},
}


def _read(path: Path, kind: str, problems: Problems) -> Table:
    if kind == "demand":
        return read_as_it_is(path, kind, problems)
    with path.open(encoding="utf-8", newline="") as stream:
        segments = dict(enumerate(csv.DictReader(stream), 2))
    rows = _links(segments) if kind == "links" else _nodes(segments)
    return table_of(path, LINKS if kind == "links" else NODES, list(rows.items()))


def _links(segments: dict[int, dict[str, str]]) -> dict[int, dict[str, Cell]]:
    projects: dict[frozenset[str], str] = {}
    rows: dict[int, dict[str, Cell]] = {}
    for line, segment in segments.items():
        ends, length = (segment["source"], segment["target"]), float(segment["segment_length"])
        rows[line] = {
            "from": ends[0],
            "to": ends[1],
            "length": length,
            "free_flow_time": length * 60 / _KM_PER_HOUR,
            "capacity": _CAPACITY,
            "b": 0.0,
            "project": projects.setdefault(frozenset(ends), "-".join(ends)),
        }
    return rows


def _nodes(segments: dict[int, dict[str, str]]) -> dict[int, dict[str, Cell]]:
    """A segment gives the position of its source."""
    first: dict[str, int] = {}
    return {
        line: {"id": segment["source"], "x": float(segment["position_x"]), "y": float(segment["position_y"])}
        for line, segment in segments.items()
        if first.setdefault(segment["source"], line) == line
    }


def _family(countries: tuple[str, ...], title: str) -> Family:
    return Family(f"trucks-{{{','.join(countries)}}}", title, tuple(map(_scenario, countries)))


def _scenario(country: str) -> Scenario:
    segments, traffic = (f"{country.upper()}/{name}.csv" for name in ("segments", "traffic"))
    files = {"links": segments, "nodes": segments, "demand": traffic}
    return Scenario(f"trucks-{country}", "trucks", files, _SETTINGS, _read)


FAMILIES = (
    _family(REPORTED, "Trucks on a country's main roads"),
    _family(FOR_TUNING, "More countries, for tuning only"),
)
