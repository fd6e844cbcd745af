"""A stored design with its flows, for a spreadsheet or a GIS."""

import json
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from erbench.errors import InputError, suggest
from erbench.instance.coordinates import longitudes_and_latitudes
from erbench.instance.model import Instance
from erbench.report.analysis.designs import infrastructure
from erbench.report.analysis.reference import design_of, find_reference
from erbench.report.analysis.study import with_errors
from erbench.report.tables import csv_text
from erbench.results.collection import Results
from erbench.results.run_file import StoredRun


def best_run(results: Results, instance: str | None = None, designer: str | None = None) -> StoredRun:
    """The run with the best design, among those with these labels."""
    runs = results.runs
    for option, wanted in ("instance", instance), ("designer", designer):
        labels = dict.fromkeys(getattr(run, option) for run in runs)
        if wanted is not None and wanted not in labels:
            raise InputError(
                f"No run has the {option} '{wanted}'.{suggest(wanted, labels)} {_choice(labels)}"
            )
        runs = [run for run in runs if wanted in (None, getattr(run, option))]
    if len({run.instance_digest for run in runs}) > 1:
        labels = dict.fromkeys(run.instance for run in runs)
        raise InputError(f"These runs are on several instances: name one with --instance. {_choice(labels)}")
    found = [run for run in runs if design_of(run)]
    if not found:
        statuses = ", ".join(sorted({run.status for run in runs}))
        raise InputError(f"There is no feasible design to export (status: {statuses}).")
    found = with_errors(found, results)
    best = find_reference(found, None).best
    return next(run for run in found if design_of(run) == best)


def _choice(labels: Iterable[str]) -> str:
    return "Choose from:" + "".join(f"\n  {label}" for label in labels)


def design_csv(run: StoredRun, instance: Instance) -> str:
    rows = _rows(run, instance)
    cells = ([int(value) if isinstance(value, bool) else value for value in row.values()] for row in rows)
    return csv_text(list(rows[0]), cells)


def design_geojson(run: StoredRun, instance: Instance, crs: str | None = None) -> str:
    """A straight line per link and a point per station. Where a position is unknown there is no geometry."""
    try:
        points = longitudes_and_latitudes(instance, crs)
    except InputError as error:
        raise InputError(
            f"GeoJSON needs longitude (x) and latitude (y). {error} Or use --format csv."
        ) from None
    features = []
    for row, tail, head in zip(_rows(run, instance), instance.arcs.tail, instance.arcs.head, strict=True):
        geometry = None
        if np.isfinite(points[[tail, head]]).all():
            start, end = points[tail].tolist(), points[head].tolist()
            geometry = (
                {"type": "Point", "coordinates": start} if row.get("kind") == "station" else _line(start, end)
            )
        features.append({"type": "Feature", "geometry": geometry, "properties": row})
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


def _line(start: list[float], end: list[float]) -> dict[str, Any]:
    """RFC 7946 has a line cut in two where it crosses the 180th meridian."""
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    share = (edge - start[0]) / ((end[0] + 2 * edge - start[0]) or 1.0)
    latitude = start[1] + share * (end[1] - start[1])
    return {"type": "MultiLineString", "coordinates": [[start, [edge, latitude]], [[-edge, latitude], end]]}


def _rows(run: StoredRun, instance: Instance) -> list[dict[str, Any]]:
    """The links, and then the stations, whose flow is their stops."""
    arcs, nodes, built, stored = instance.arcs, instance.nodes.ids, set(run.links), run.equilibrium
    flows = [] if stored is None else stored.flows + (stored.stops or [])
    times = [] if stored is None else stored.times + (stored.stop_times or [])
    if not len(flows) == len(times) == len(arcs.ids):
        raise InputError(f"Run {run.key} is damaged: it does not hold a flow and a time for each link.")
    links, stations = len(instance.links.ids), len(instance.stations.ids)
    there = infrastructure(instance, built)
    costs = np.append(instance.link_cost, instance.stations.cost)
    rows = [
        {
            "id": name,
            "from": nodes[arcs.tail[arc]],
            "to": nodes[arcs.head[arc]],
            "electrified": arc < links and bool(there.electrified[arc]),
            "flow": flows[arc],
            "time": times[arc],
            "free_flow_time": _finite(arcs.free_flow_time[arc]),
            "capacity": _finite(arcs.capacity[arc]),
            "length": _finite(instance.links.length[arc]) if arc < links else None,
            "candidate": bool(arcs.project[arc] >= 0),
            "cost": _finite(costs[arc]) if name in built else 0.0,
        }
        for arc, name in enumerate(arcs.ids)
    ]
    if stations or instance.new_links.any():
        kinds = ["new link" if new else "link" for new in instance.new_links] + ["station"] * stations
        present = np.append(there.electrified | there.new_links, there.stations).tolist()
        for row, kind, is_built in zip(rows, kinds, present, strict=True):
            row |= {"kind": kind, "built": is_built}
    return rows


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
