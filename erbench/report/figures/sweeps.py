"""Line plots of parameter sweeps."""

import math
from collections.abc import Sequence

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.score import Score, common_score
from erbench.report.analysis.study import Study
from erbench.report.analysis.sweeps import Sweep
from erbench.report.figures import style
from erbench.report.figures.curves import overlay
from erbench.report.figures.designs import TOTAL_LABEL
from erbench.report.figures.palette import LineStyle, LineStyles

_LETTER_WIDTH = 0.025  # of a tick label, as a share of the axis
_UNITS = {
    "road.budget": "currency",
    "road.charge_rate": "kWh per distance unit",
    "vehicle.battery": "kWh",
    "vehicle.consumption": "kWh per distance unit",
    "vehicle.electric_share": "share of demand",
    "vehicle.initial_charge": "share of battery",
    "vehicle.reserve": "kWh",
}
_CLASS_UNITS = {key.partition(".")[2]: unit for key, unit in _UNITS.items()} | {"share": "of demand"}


def _unit(parameter: str) -> str | None:
    if parameter.startswith("classes."):
        return _CLASS_UNITS.get(parameter.rpartition(".")[2])
    return _UNITS.get(parameter)


def _sweep_axis(axes: Axes, sweep: Sweep) -> None:
    unit = _unit(sweep.parameter)
    swept_axis(axes, list(sweep.members), sweep.parameter + (f" ({unit})" if unit else ""))


def swept_axis(axes: Axes, values: Sequence[float], title: str) -> None:
    """The rising values are the ticks, if their labels fit."""
    low, high = min(values), max(values)
    if low > 0 and high / low > 30:
        style.log_axis(axes, "x", low / 1.3, high * 1.3)
    else:
        style.plain_axis(axes.xaxis)
        margin = 0.04 * (high - low) or 1.0
        axes.set_xlim(low - margin, high + margin)
    places = (axes.transScale + axes.transLimits).transform([(value, 0) for value in values])[:, 0]
    labels = [style.short_number(value) for value in values]
    if np.diff(places).min(initial=1.0) > _LETTER_WIDTH * (max(map(len, labels)) + 2):
        axes.set_xticks(values, labels)
    axes.set_xlabel(style.wrapped(title, 50))


def best_totals(study: Study, sweep: Sweep) -> Figure:
    figure, axes = style.panel()
    references = [study.cases[digest].reference for digest in sweep.members.values()]
    x, totals = np.array(list(sweep.members)), np.array([reference.total for reference in references])
    bounds = np.array([math.nan if r.bound is None or r.proved else r.bound for r in references])
    proved, found = np.array([reference.proved for reference in references]), np.isfinite(totals)
    sns.lineplot(x=x[found], y=totals[found], color=style.INK, errorbar=None, ax=axes)
    marks = {
        "optimum": (np.where(proved, totals, np.nan), {"marker": "o"}),
        "best known": (np.where(proved, np.nan, totals), {"marker": "o", "mfc": "white"}),
        "lower bound": (bounds, {"marker": "_", "ms": 8, "mew": 1.2}),
    }
    axes.vlines(x[found], bounds[found], totals[found], color=style.FAINT, lw=1, zorder=1)
    keys = [
        (label, axes.plot(x, values, ls="", color=style.INK, **line_style)[0])  # type: ignore[arg-type]
        for label, (values, line_style) in marks.items()
        if np.isfinite(values).any()
    ]
    if not found.all():
        top = axes.get_xaxis_transform()
        keys += [
            ("no design", axes.plot(x[~found], [0.97] * (~found).sum(), "x", color="grey", transform=top)[0])
        ]
    style.plain_axis(axes.yaxis)
    axes.set_ylabel(TOTAL_LABEL)
    axes.yaxis.grid(True)
    _sweep_axis(axes, sweep)
    style.legend(axes, keys)
    return figure


def designer_scores(study: Study, sweep: Sweep, styles: LineStyles) -> Figure:
    figure, axes = style.panel()
    cases = {x: study.cases[d] for x, d in sweep.members.items() if not study.cases[d].reference.infeasible}
    score = common_score(case.score for case in cases.values())
    means: dict[str, dict[float, float]] = {}
    for x, case in cases.items():
        for name in case.samples:
            means.setdefault(name, {})[x] = case.scaled_gaps(name).mean()

    def draw(axes: Axes, name: str, look: LineStyle) -> None:
        marked = look._replace(marker=look.marker or ".")  # a designer may have only one point
        axes.plot(list(means[name]), score.of(list(means[name].values())), **marked.line())

    keys = overlay(axes, draw, list(means), styles)
    style.score_axis(axes, "y", score, max(max(own.values()) for own in means.values()))
    axes.set_ylabel(f"Mean {score.name} (%)")
    _sweep_axis(axes, sweep)
    style.legend(axes, keys)
    return figure


def parameter_scores(
    ranking: Sequence[RankedDesigner], score: Score, sweep: Sweep, styles: LineStyles
) -> Figure:
    figure, axes = style.panel()
    by_name = {row.designer: row.scaled_gap for row in ranking}
    scaled_gaps = np.array([by_name[name] for name in sweep.members.values()])
    mean, low, high = score.of(scaled_gaps).T
    x = list(sweep.members)
    colour = styles[sweep.members[x[0]]].colour
    axes.fill_between(x, low, high, color=colour, alpha=0.12, lw=0)
    axes.plot(x, mean, "o-", color=colour)
    style.score_axis(axes, "y", score, style.largest(scaled_gaps))
    axes.set_ylabel(f"Mean {score.name} (%)")
    _sweep_axis(axes, sweep)
    return figure
