"""Budget curves: the best known design of a scenario at each of its budgets.

A scenario is an instance with its budget left open.
"""

import re
from typing import NamedTuple

from erbench.report.analysis.scopes import Scope
from erbench.report.analysis.study import Case, Study
from erbench.report.escaping import printable
from erbench.results.run_key import label

_BUDGET_IN_LABEL = re.compile(r"\(road\.budget=[^,)]*\)|, road\.budget=[^,)]*|road\.budget=[^,)]*, ")

_Scenario = list[tuple[Scope, Case]]  # by rising budget


class BudgetPoint(NamedTuple):
    budget: float
    cost: float | None  # None for a published design
    total: float
    bound: float | None
    proved: bool


class BudgetStep(NamedTuple):
    saved: float
    most_saved: float | None  # by the bound
    added: float | None  # to what the budget before it saved
    added_per_unit: float | None  # of further budget


class BudgetCurve(NamedTuple):
    label: str
    points: list[BudgetPoint]
    unbuilt: float | None  # the total with nothing built, if that is feasible and was stored
    start: float  # the total from which savings count

    def steps(self) -> list[BudgetStep]:
        steps = []
        budget_before = 0.0
        total_before = self.unbuilt
        for point in self.points:
            added = None if total_before is None else total_before - point.total
            further = point.budget - budget_before
            per_unit = added / further if added is not None and further else None
            most_saved = None if point.bound is None else self.start - point.bound
            steps.append(BudgetStep(self.start - point.total, most_saved, added, per_unit))
            budget_before = point.budget
            total_before = point.total
        return steps


def budget_curves(study: Study) -> dict[str, list[BudgetCurve]]:
    """By the name of a network. The scenarios that have the same roads before anything is built share one."""
    families: dict[str, dict[tuple[str, ...], _Scenario]] = {}
    for case in study.cases.values():
        if scope := case.scope:
            families.setdefault(scope.family, {}).setdefault(scope.kinds, []).append((scope, case))
    names: dict[str, str] = {}
    networks: dict[str, list[BudgetCurve]] = {}
    for scenarios in families.values():
        curves = _family_curves(list(scenarios.values()))
        if any(len(curve.points) > 1 for curve in curves):
            _, case = next(iter(scenarios.values()))[0]
            name = names.setdefault(study.facts(case).roads_digest, printable(case.runs[0].instance_name))
            networks.setdefault(name, []).extend(curves)
    return networks


def _family_curves(scenarios: list[_Scenario]) -> list[BudgetCurve]:
    """Their savings count from one total, so that they can be compared."""
    family = [member for scenario in scenarios for member in scenario]
    found = []
    for scenario in scenarios:
        rising = sorted(scenario, key=lambda member: member[0].budget)
        if points := [_point(scope, case, family) for scope, case in rising if case.reference.best]:
            found.append((_label([case for _, case in rising]), points))
    unbuilt = next((case.unbuilt for _, case in family if case.unbuilt), None)
    start = unbuilt or max((points[0].total for _, points in found), default=0.0)
    return [BudgetCurve(name, points, unbuilt, start) for name, points in found]


def _point(scope: Scope, case: Case, family: _Scenario) -> BudgetPoint:
    """References that tie may differ in their last digits. Not even those show more choice as worse."""
    valid = [other.reference.best for narrower, other in family if scope.includes(narrower)]
    best = min(filter(None, valid), key=lambda design: (design.total, design.cost))
    reference = case.reference
    bound = None if reference.bound is None else min(reference.bound, best.total)
    return BudgetPoint(
        scope.budget, None if best.published else best.cost, best.total, bound, reference.proved
    )


def _label(cases: list[Case]) -> str:
    """What the cases are called, without the budget. If that differs, their name and other settings."""
    labels = {_BUDGET_IN_LABEL.sub("", case.label) for case in cases}
    if len(labels) == 1:
        return labels.pop()
    run = cases[0].runs[0]
    settings = {key: value for key, value in run.overrides.items() if key != "road.budget"}
    return printable(label(run.instance_name, settings))
