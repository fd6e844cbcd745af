"""What each further unit of money buys, in each scenario."""

from collections.abc import Iterator
from functools import partial

from erbench.file_names import file_stems
from erbench.report import wording
from erbench.report.analysis.budgets import BudgetCurve, budget_curves
from erbench.report.analysis.study import Study
from erbench.report.document import Block, Plot
from erbench.report.figures.budgets import MOST_CURVES, budget_figure, shows_savings
from erbench.report.sections.sweeps import sweep_blocks
from erbench.report.tables import Column, Table
from erbench.report.wording import number


def budget_blocks(study: Study) -> Iterator[Block]:
    networks = budget_curves(study)
    stems = file_stems(networks)
    plots = []
    for name, curves in networks.items():
        for first in range(0, len(curves), MOST_CURVES):
            stem = stems[name] + (f"-from-{first + 1}" if first else "")
            plots.append([_plot(name, stem, curves[first : first + MOST_CURVES])])
    yield from sweep_blocks(plots, "budget")
    yield _table([curve for curves in networks.values() for curve in curves])


def _plot(network: str, stem: str, curves: list[BudgetCurve]) -> Plot:
    shown = "time saved over building nothing" if shows_savings(curves) else "total travel time"
    caption = (
        f"The best known {shown} on {network}, against the budget. A design counts wherever it is affordable "
        "and of the kinds allowed, whichever scenario it was found in."
    )
    return Plot(f"budget-gain-{stem}", caption, partial(budget_figure, curves))


def _table(curves: list[BudgetCurve]) -> Table:
    columns = [
        Column("Scenario"),
        Column("Budget", number),
        Column("Cost", number),
        Column("Total (veh-h)", wording.total),
        Column("Time saved (veh-h)", number),
        Column("At most (veh-h)", number),
        Column("Saved by this step (veh-h)", number),
        Column("For each further unit of money (veh-h)", number),
    ]
    rows = [
        [curve.label, point.budget, point.cost, point.total, *step]
        for curve in curves
        for point, step in zip(curve.points, curve.steps(), strict=True)
    ]
    caption = (
        "The best known design at each budget, and the most that any can save by the bound. The last column "
        "divides a step's saving by the budget that it adds."
    )
    if not shows_savings(curves):
        caption += " Without a total for building nothing, savings count from the slowest design listed."
    if not all(point.proved for curve in curves for point in curve.points):
        caption += " Where no optimum is proved, a small difference may be due to the search."
    return Table("plan-budgets", caption, columns, rows, grouped=True, long=len(rows) > 60)
