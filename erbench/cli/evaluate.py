"""``erbench evaluate``: one equilibrium."""

import atexit
import gc
import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from erbench.cli.classes import classes_by_name, print_classes
from erbench.cli.columns import print_columns
from erbench.cli.drawing import write_map
from erbench.cli.energy import energy_by_id, print_energy
from erbench.cli.options import (
    GapOption,
    InstanceArgument,
    JsonOption,
    MapOption,
    OutOption,
    SetOption,
    WorkLimitOption,
    given,
    parse_assignments,
)
from erbench.cli.terminal import compile_solver, note, output_to_stderr, print_json

if TYPE_CHECKING:
    from erbench.solving.assessment import Assessment

_MOST_SITES_LISTED = 30  # of more, only those that are built


class Pricing(StrEnum):
    labels = "labels"
    milp = "milp"


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Collecting among Numba's many objects, as they load and at exit, takes a third of a short command."""
    gc.disable()
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.enable()


def evaluate(
    source: InstanceArgument,
    links: Annotated[
        str, typer.Option(metavar="ID,ID|all|none", help="The links and stations to build.")
    ] = "none",
    gap: GapOption = None,
    paths: Annotated[bool, typer.Option("--paths", help="Also print every route with its flow.")] = False,
    pricing: Annotated[
        Pricing, typer.Option(help="Find routes by label setting, or by the paper's far slower MILP.")
    ] = Pricing.labels,
    threads: Annotated[int, typer.Option(metavar="N", help="Threads for the route search.")] = 1,
    work_limit: WorkLimitOption = None,
    overrides: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    picture: MapOption = None,
) -> None:
    """Solve the traffic equilibrium of one design."""
    with _without_garbage_collection():
        from erbench.instance.loading import load_instance
        from erbench.oracle.settings import OracleSettings
        from erbench.solving.assessment import evaluate as assess

        settings = OracleSettings(**given(gap=gap, work_limit=work_limit))
        changes = parse_assignments("--set", overrides)
        instance = load_instance(source, changes)
        design = _parse_links(links, instance.arcs.ids)
        compile_solver(for_runs=False)
    if out:  # storing needs imports that a plain evaluation should not wait for
        from erbench.results.conversion import run_from_evaluation
        from erbench.results.provenance import Meter
        from erbench.results.run_file import write_run

        meter = Meter()
    with output_to_stderr():
        assessment = assess(
            instance,
            design,
            gap=settings.gap,
            pricing=pricing.value,
            threads=threads,
            work_limit=settings.work_limit,
        )
    try:
        if out:
            run = run_from_evaluation(
                assessment, meter.read(), settings=settings, source=source, overrides=changes
            )
            write_run(run, out)
        if picture:
            write_map(picture, instance, assessment.links, assessment.equilibrium)
    finally:  # files come first, since printing can fail; but a full disk must not hide the answer
        _print(assessment, settings.work_limit, paths, as_json)


def _print(assessment: "Assessment", work_limit: int, paths: bool, as_json: bool) -> None:
    if assessment.status == "undecided":
        note(
            "Undecided: the search for usable routes reached its work limit. "
            f"Raise it with --work-limit (now {work_limit})."
        )
    if as_json:
        print_json(_answer(assessment) | ({"paths": _paths(assessment)} if paths else {}))
        return
    print_columns(assessment.summary_rows())
    print_classes(assessment)
    stations = _stations(assessment)
    if len(stations) > _MOST_SITES_LISTED:
        stations = [station for station in stations if station["built"]]
    if stations:
        print()
        heading = ("Station", "Node", "Built", "Stops", f"Time ({assessment.instance.time_unit})")
        print_columns([heading, *map(_station_row, stations)], numeric=[3, 4])
    print_energy(assessment)
    if paths and (routes := _paths(assessment)):
        print()
        of_class = ["Class"] if assessment.instance.classes else []
        titles = ["Origin", "Destination", *of_class, "Electric", "Flow", "Links"]
        print_columns([titles, *map(_path_row, routes)], numeric=[titles.index("Flow")], lists=True)


def _parse_links(text: str, ids: Collection[str]) -> Any:
    if text.strip() in ("all", "none"):
        return text.strip()
    if text in ids:  # an id may itself hold a comma
        return [text]
    return [name.strip() for name in text.split(",") if name.strip()]


def _answer(assessment: "Assessment") -> dict[str, Any]:
    instance, equilibrium = assessment.instance, assessment.equilibrium
    links, nodes = instance.links, instance.nodes.ids
    unknown = [None] * len(links.ids)
    flows = unknown if equilibrium.flows is None else equilibrium.flows.tolist()
    times = unknown if equilibrium.times is None else equilibrium.times.tolist()
    return {
        "status": equilibrium.status,
        "total_travel_time": equilibrium.total_travel_time,
        "penalty": assessment.penalty,
        "electric_trip_share": assessment.electric_trip_share,
        "electric_distance_share": assessment.electric_distance_share,
        "conventional_distance_saved": assessment.conventional_distance_saved,
        "beckmann": equilibrium.beckmann,
        "gap": equilibrium.gap,
        "unserved_demand": equilibrium.unserved_demand,
        "cost": assessment.cost,
        "budget": assessment.instance.budget,
        "within_budget": bool(assessment.within_budget),
        "seconds": assessment.seconds,
        "links": [
            {
                "id": name,
                "from": nodes[tail],
                "to": nodes[head],
                "flow": flow,
                "time": None if time == math.inf else time,
                "electrified": built,
            }
            for name, tail, head, flow, time, built in zip(
                links.ids, links.tail, links.head, flows, times, assessment.electrified.tolist(), strict=True
            )
        ],
        "stations": _stations(assessment),
        "energy": energy_by_id(assessment),
        **({"classes": classes_by_name(assessment)} if instance.classes else {}),
    }


def _stations(assessment: "Assessment") -> list[dict[str, Any]]:
    instance, equilibrium, chosen = assessment.instance, assessment.equilibrium, set(assessment.links)
    stations = instance.stations
    unknown = [None] * len(stations.ids)
    stops = unknown if equilibrium.stops is None else equilibrium.stops.tolist()
    times = unknown if equilibrium.stop_times is None else equilibrium.stop_times.tolist()
    return [
        {
            "id": name,
            "node": instance.nodes.ids[node],
            "built": already or name in chosen,
            "stops": count,
            "time": None if time == math.inf else time,
        }
        for name, node, already, count, time in zip(
            stations.ids, stations.node, stations.built.tolist(), stops, times, strict=True
        )
    ]


def _station_row(station: dict[str, Any]) -> tuple[str, ...]:
    figures = ("-" if station[key] is None else f"{station[key]:,.2f}" for key in ("stops", "time"))
    return station["id"], station["node"], "yes" if station["built"] else "no", *figures


def _paths(assessment: "Assessment") -> list[dict[str, Any]]:
    instance, routes = assessment.instance, assessment.equilibrium.routes
    on_fallback = assessment.equilibrium.on_fallback
    if routes is None or on_fallback is None:
        return []
    return [
        {
            "origin": instance.nodes.ids[instance.pairs.origin[pair]],
            "destination": instance.nodes.ids[instance.pairs.destination[pair]],
            **({"class": instance.class_of(pair).name} if instance.classes else {}),
            "electric": bool(routes.electric[route]),
            **({"fallback": bool(on_fallback[route])} if instance.has_fallback else {}),
            "links": [instance.arcs.ids[arc] for arc in routes.links_of(route).tolist()],
            "flow": float(routes.flow[route]),
        }
        for route, pair in enumerate(routes.pair.tolist())
        if routes.flow[route] > 0
    ]


def _path_row(path: dict[str, Any]) -> tuple[str, ...]:
    electric = "yes" if path["electric"] else "no (fallback)" if path.get("fallback") else "no"
    pair = [path[key] for key in ("origin", "destination", "class") if key in path]
    return *pair, electric, f"{path['flow']:,.2f}", ",".join(path["links"])
