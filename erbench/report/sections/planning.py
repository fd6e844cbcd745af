"""The planner's section: what each instance's best design builds, costs and saves, and for whom."""

from typing import NamedTuple

from erbench.report import wording
from erbench.report.analysis.planning import MOST_PAIRS, Work, appraisal_of
from erbench.report.analysis.study import Case, Study
from erbench.report.document import Section
from erbench.report.sections.budgets import budget_blocks
from erbench.report.tables import Column, Table
from erbench.report.wording import number, share
from erbench.results.effects import Effects
from erbench.results.facts import InstanceFacts
from erbench.results.run_file import StoredRun
from erbench.solving import class_outcomes
from erbench.solving.energy import CHARGING_RULE, NOT_UNIQUE


class _Plan(NamedTuple):
    case: Case
    facts: InstanceFacts
    run: StoredRun
    effects: Effects
    works: list[Work]


def planning_section(study: Study) -> Section:
    plans = []
    for case in study.cases.values():
        run = study.best_valid_run(case)
        if run and (appraisal := appraisal_of(run, study, case)):
            plans.append(_Plan(case, study.facts(case), run, *appraisal))
    blocks = [
        _building(plans),
        _effects(plans),
        _classes(plans),
        *budget_blocks(study),
        _energy(plans),
        _fallback(plans),
        _works(plans),
    ]
    return Section("For planners", blocks)


def _building(plans: list[_Plan]) -> Table:
    rows = []
    for case, facts, run, effects, _ in plans:
        built = [effects.electrified_links, effects.new_links, effects.stations, effects.length]
        cost = run.cost or 0.0
        used = cost / facts.budget if facts.budget else None
        borrowed = run.instance_digest != case.runs[0].instance_digest
        finder = f"{run.designer} on {run.instance}" if borrowed else run.designer
        rows.append([case.label, finder, *built, facts.distance_unit, cost, used, facts.budget])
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
    for case, facts, run, effects, _ in plans:
        total = run.total_travel_time or 0.0
        unbuilt = case.unbuilt
        saved = [unbuilt - total, 1 - total / unbuilt] if unbuilt else [None, None]
        electric = [effects.electric_trips, effects.electric_distance] if facts.range_limited else [None] * 2
        left = [effects.fallback_trips, effects.fallback_pairs] if facts.has_fallback else [None] * 2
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


def _classes(plans: list[_Plan]) -> Table:
    rows = [
        [plan.case.label, name, *outcome] for plan in plans for name, outcome in plan.effects.classes.items()
    ]
    columns = [
        Column("Instance"),
        Column("Class"),
        *(Column(title, number) for title in ("Trips", "Total (veh-h)", "Of it, penalty (veh-h)")),
        *(Column(title, share) for title in ("Electric trips", "Electric distance")),
    ]
    caption = (
        "That design for each vehicle class. Shares are of the class's own traffic. "
        f"{class_outcomes.NOT_UNIQUE}"
    )
    return Table("plan-classes", caption, columns, rows, grouped=True, long=len(rows) > 60)


def _energy(plans: list[_Plan]) -> Table:
    rows = []
    for case, facts, run, effects, _ in plans:
        if facts.range_limited:
            before = run.unbuilt_conventional_distance
            saved = None if before is None else before - effects.conventional_distance
            distances = [effects.conventional_distance, saved, f"vehicle-{facts.distance_unit}"]
            rows.append([case.label, effects.road_energy, effects.station_energy, *distances])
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
    rows = [[plan.case.label, *pair] for plan in plans for pair in plan.effects.largest_fallback_pairs]
    columns = [*map(Column, ("Instance", "Origin", "Destination")), Column("Trips on the fallback", number)]
    caption = (
        f"Who is left on the fallback: on each instance, up to {MOST_PAIRS} pairs with the most such trips."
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
