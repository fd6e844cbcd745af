"""The planner's section: what each instance's best design builds, costs and saves, and for whom."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from erbench.arrays import Floats
from erbench.errors import InputError
from erbench.instance.model import Instance
from erbench.report import wording
from erbench.report.analysis import planning
from erbench.report.analysis.designs import infrastructure
from erbench.report.analysis.study import Case, Study
from erbench.report.document import Section
from erbench.report.sections.budgets import budget_blocks
from erbench.report.sections.classes import classes_table
from erbench.report.tables import Column, Table
from erbench.report.wording import number, share
from erbench.results.packing import PackedRoutes
from erbench.results.run_file import StoredRun
from erbench.solving.energy import CHARGING_RULE, NOT_UNIQUE, conventional_distance, delivered_energy

_MOST_PAIRS = 5  # named for each instance


class _Plan(NamedTuple):
    case: Case
    instance: Instance
    run: StoredRun
    works: list[planning.Work]
    traffic: planning.Traffic
    energy: Floats  # kWh, of each link and then each station
    conventional_distance: float


def planning_section(study: Study) -> Section:
    plans = []
    for case in study.cases.values():
        if (run := study.best_valid_run(case)) and run.equilibrium:
            with suppress(InputError):  # a missing instance is reported where it is drawn
                plans.append(_plan(case, study.instance(case), run, run.equilibrium.routes))
    blocks = [
        _building(plans),
        _effects(plans),
        classes_table((plan.case.label, plan.instance, plan.run) for plan in plans),
        *budget_blocks(study),
        _energy(plans),
        _fallback(plans),
        _works(plans),
    ]
    return Section("For planners", blocks)


def _plan(case: Case, instance: Instance, run: StoredRun, packed: PackedRoutes) -> _Plan:
    routes = packed.unpack()
    energy = delivered_energy(instance, infrastructure(instance, run.links).electrified, routes)
    works = planning.works(instance, run.links, energy)
    traffic = planning.traffic(instance, packed)
    return _Plan(case, instance, run, works, traffic, energy, conventional_distance(instance, routes))


def _building(plans: list[_Plan]) -> Table:
    rows = []
    for case, instance, run, works, *_ in plans:
        kinds = [work.kind for work in works]
        counts = [kinds.count(kind) for kind in ("electrified", "new link", "station")]
        length, cost = sum(work.length for work in works), run.cost or 0.0
        used = cost / instance.budget if instance.budget else None
        borrowed = run.instance_digest != case.runs[0].instance_digest
        finder = f"{run.designer} on {run.instance}" if borrowed else run.designer
        rows.append(
            [case.label, finder, *counts, length, instance.distance_unit, cost, used, instance.budget]
        )
    columns = [
        Column("Instance"),
        Column("Found by"),
        *(Column(title, number) for title in ("Links electrified", "New links", "Stations", "Length")),
        Column("Unit"),
        Column("Cost", number),
        Column("Of the budget", share),
        Column("Budget", number),
    ]
    caption = (
        "What the best design for each instance builds, among all runs whose design is valid there. A link "
        "is one direction of a road, so a road that is built both ways counts twice in the links and in the "
        "length."
    )
    return Table("plan-building", caption, columns, rows)


def _effects(plans: list[_Plan]) -> Table:
    rows = []
    for case, instance, run, _, traffic, *_ in plans:
        total, unbuilt = run.total_travel_time or 0.0, case.unbuilt
        saved = [unbuilt - total, 1 - total / unbuilt] if unbuilt else [None, None]
        electric = (
            [traffic.electric_trips, traffic.electric_distance] if instance.range_limited else [None] * 2
        )
        left = [traffic.fallback_trips, len(traffic.fallback_pairs)] if instance.has_fallback else [None] * 2
        rows.append([case.label, unbuilt, *saved, *electric, *left])
    columns = [
        Column("Instance"),
        Column("Nothing built (veh-h)", number),
        Column("Time saved (veh-h)", number),
        Column("Time saved", wording.percent),
        *(Column(title, share) for title in ("Electric trips", "Electric distance", "Fallback trips")),
        Column("Fallback pairs", number),
    ]
    caption = (
        "What that design achieves. Time saved is against building nothing, where that is feasible and its "
        "total was stored, and includes fallback penalties. Shares are of all trips or vehicle-distance. The "
        "fallback is a conventional vehicle that pays a time penalty; a pair is an origin and a destination."
    )
    return Table("plan-effects", caption, columns, rows)


def _energy(plans: list[_Plan]) -> Table:
    rows = []
    for plan in plans:
        if plan.instance.range_limited:
            roads, stations = np.split(plan.energy, [len(plan.instance.links.ids)])
            before = plan.run.unbuilt_conventional_distance
            saved = None if before is None else before - plan.conventional_distance
            distances = [plan.conventional_distance, saved, f"vehicle-{plan.instance.distance_unit}"]
            rows.append([plan.case.label, roads.sum(), stations.sum(), *distances])
    columns = [
        Column("Instance"),
        Column("From roads (kWh)", number),
        Column("From stations (kWh)", number),
        Column("Still conventional", number),
        Column("No longer conventional", number),
        Column("Unit"),
    ]
    caption = (
        "The energy that the design delivers, with what was built before, and the distance that conventional "
        f"vehicles no longer drive, against building nothing. {CHARGING_RULE} {NOT_UNIQUE}"
    )
    return Table("plan-energy", caption, columns, rows)


def _fallback(plans: list[_Plan]) -> Table:
    rows = [[p.case.label, *pair] for p in plans for pair in p.traffic.fallback_pairs[:_MOST_PAIRS]]
    columns = [*map(Column, ("Instance", "Origin", "Destination")), Column("Trips on the fallback", number)]
    caption = (
        f"Who is left on the fallback: on each instance, up to {_MOST_PAIRS} pairs with the most such trips."
    )
    return Table("plan-fallback", caption, columns, rows, grouped=True, long=len(rows) > 60)


def _works(plans: list[_Plan]) -> Table:
    rows = [[plan.case.label, *work] for plan in plans for work in plan.works]
    columns = [
        *map(Column, ("Instance", "Id", "Built", "Where")),
        Column("Length", number),
        Column("Cost", number),
        Column("Delivers (kWh)", number),
    ]
    caption = "Every link and station that the best design for each instance builds."
    return Table("plan-works", caption, columns, rows, grouped=True, long=True)
