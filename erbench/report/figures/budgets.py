"""The budget curves of several scenarios."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from erbench.report.analysis.budgets import BudgetCurve
from erbench.report.figures import style
from erbench.report.figures.designs import TOTAL_LABEL
from erbench.report.figures.sweeps import swept_axis

# Scenarios often share a design. Each is drawn thinner than the one before it, so that none is hidden.
_LOOKS = [("#d55e00", "s"), ("#0072b2", "o"), ("#009e73", "D"), ("#cc79a7", "^"), ("#e69f00", "v")]
MOST_CURVES = len(_LOOKS)


def shows_savings(curves: Sequence[BudgetCurve]) -> bool:
    """Otherwise there is no total with nothing built to count from, and the totals themselves are drawn."""
    return all(curve.unbuilt is not None for curve in curves)


def budget_figure(curves: Sequence[BudgetCurve]) -> Figure:
    figure, axes = style.panel()
    savings = shows_savings(curves)
    keys = []
    for place, curve in enumerate(curves):
        weight = 1 + 0.9 * (len(curves) - 1 - place) / max(1, len(curves) - 1)
        keys.append((curve.label, _draw(axes, curve, *_LOOKS[place], weight, savings)))
    points = [point for curve in curves for point in curve.points]
    if any(point.proved for point in points):
        keys.append(("optimum", style.key(ls="", marker="o", color=style.INK)))
    if not all(point.proved for point in points):
        keys.append(("best known", style.key(ls="", marker="o", color=style.INK, mfc="white", mew=0.9)))
    if any(point.bound is not None and not point.proved for point in points):
        keys.append(("bound", style.key(ls=":", marker="_", color=style.INK, mew=1.2)))
    style.plain_axis(axes.yaxis)
    axes.set_ylabel("Time saved (veh-h)" if savings else TOTAL_LABEL)
    axes.yaxis.grid(True)
    budgets = {point.budget for point in points} | ({0.0} if savings else set())
    swept_axis(axes, sorted(budgets), "Budget")
    style.legend(axes, keys)
    return figure


def _draw(axes: Axes, curve: BudgetCurve, colour: str, marker: str, weight: float, savings: bool) -> Artist:
    budgets = np.array([point.budget for point in curve.points])
    values = np.array([point.total for point in curve.points])
    bounds = np.array([math.nan if point.bound is None else point.bound for point in curve.points])
    proved = np.array([point.proved for point in curve.points])
    origin = []
    if savings:
        values = curve.start - values
        bounds = curve.start - bounds
        origin = [0.0]
    axes.plot([*origin, *budgets], [*origin, *values], color=colour, lw=1.1 * weight)
    if not proved.all():
        axes.plot(budgets, bounds, ":", marker="_", color=colour, lw=0.9, ms=7, mew=1.2)
    for chosen, face in ((proved, colour), (~proved, "white")):
        axes.plot(budgets[chosen], values[chosen], marker, mec=colour, mfc=face, mew=0.9, ms=3.6 * weight)
    return style.key(color=colour, lw=1.1 * weight, marker=marker)
