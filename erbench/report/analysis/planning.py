"""A design as a planner sees it: what it builds, and whose trips it makes electric."""

from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.equilibrium.solution import Routes
from erbench.errors import InputError
from erbench.instance.model import Instance
from erbench.report.analysis.designs import infrastructure
from erbench.report.analysis.study import Case, Study
from erbench.results.effects import Effects, FallbackPair
from erbench.results.run_file import StoredEquilibrium, StoredRun
from erbench.solving.class_outcomes import outcomes_of_routes, share_of, vehicle_distances
from erbench.solving.energy import conventional_distance, delivered_energy

MOST_PAIRS = 5  # that are named as left on the fallback


class Work(NamedTuple):
    """One link or station that a design builds."""

    name: str
    kind: str  # "electrified", "new link" or "station"
    place: str
    length: float  # in the instance's distance unit
    cost: float
    energy: float  # kWh delivered


class Appraisal(NamedTuple):
    effects: Effects
    works: list[Work]  # none for an archived run, since they would copy a part of the network


def _appraise(run: StoredRun, instance: Instance, stored: StoredEquilibrium) -> Appraisal:
    routes = stored.routes.unpack()
    on_fallback = stored.routes.on_fallback()
    energy = delivered_energy(instance, infrastructure(instance, run.links).electrified, routes)
    from_roads, from_stations = np.split(energy, [len(instance.links.ids)])
    works = _works(instance, run.links, energy)
    kinds = [work.kind for work in works]
    pairs = _fallback_pairs(instance, routes, on_fallback)
    times = np.array(stored.times + (stored.stop_times or []), np.float64)
    effects = Effects(
        electrified_links=kinds.count("electrified"),
        new_links=kinds.count("new link"),
        stations=kinds.count("station"),
        length=sum(work.length for work in works),
        penalty=stored.penalty or 0.0,
        electric_trips=share_of(routes.flow, routes.electric),
        electric_distance=share_of(vehicle_distances(instance, routes), routes.electric),
        fallback_trips=share_of(routes.flow, on_fallback),
        fallback_pairs=len(pairs),
        largest_fallback_pairs=pairs[:MOST_PAIRS],
        road_energy=from_roads.sum(),
        station_energy=from_stations.sum(),
        conventional_distance=conventional_distance(instance, routes),
        classes=outcomes_of_routes(instance, routes, on_fallback, times) if instance.classes else {},
    )
    return Appraisal(effects, works)


def appraisal_of(run: StoredRun, study: Study, case: Case) -> Appraisal | None:
    """None if it needs the instance, and that is missing."""
    if run.effects is not None:
        return Appraisal(run.effects, [])
    with suppress(InputError):  # a missing instance is reported where it is drawn
        if equilibrium := study.results.with_equilibrium(run).equilibrium:
            return _appraise(run, study.instance(case), equilibrium)
    return None


def runs_with_effects(study: Study) -> list[StoredRun]:
    """All runs, for an archive. Those that a report shows as an instance's best keep their effects."""
    effects = {}
    for case in study.cases.values():
        for run in (case.best_run, study.best_valid_run(case)):
            if run and run.key not in effects and (appraisal := appraisal_of(run, study, case)):
                effects[run.key] = appraisal.effects
    return [
        run.model_copy(update={"effects": effects.get(run.key, run.effects)}) for run in study.results.runs
    ]


def _works(instance: Instance, built: Collection[str], energy: Floats) -> list[Work]:
    """`energy` is of each link, and then of each station."""
    names, nodes, links, stations = set(built), instance.nodes.ids, instance.links, instance.stations
    roads = [
        Work(
            name,
            "new link" if instance.new_links[index] else "electrified",
            f"{nodes[links.tail[index]]} to {nodes[links.head[index]]}",
            float(links.length[index]),
            float(instance.link_cost[index]),
            float(energy[index]),
        )
        for index, name in enumerate(links.ids)
        if name in names
    ]
    at_stations = energy[len(links.ids) :]
    return roads + [
        Work(
            name,
            "station",
            nodes[stations.node[index]],
            0.0,
            float(stations.cost[index]),
            float(at_stations[index]),
        )
        for index, name in enumerate(stations.ids)
        if name in names
    ]


def _fallback_pairs(instance: Instance, routes: Routes, on_fallback: Bools) -> list[FallbackPair]:
    nodes = instance.nodes.ids
    pairs = instance.pairs
    left = np.bincount(pairs.first_rows()[routes.pair], routes.flow * on_fallback, len(pairs.demand))
    order = np.argsort(-left, kind="stable")[: np.count_nonzero(left)]
    return [FallbackPair(nodes[pairs.origin[p]], nodes[pairs.destination[p]], float(left[p])) for p in order]
