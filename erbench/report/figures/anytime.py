"""Figures of progress against seconds and against evaluations."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from erbench.arrays import Floats
from erbench.report.analysis import anytime, measures
from erbench.report.analysis.score import GAP
from erbench.report.analysis.study import Case, Effort, Study
from erbench.report.figures import style
from erbench.report.figures.curves import DrawCurve, overlay, panels
from erbench.report.figures.palette import MOST_HIGHLIGHTED, LineStyle, LineStyles

_LABELS = {"seconds": "Time (s)", "evaluations": "Evaluations"}
_POINTS = 80
_TICKS_IN_A_PANEL = 4


def _grid(cases: Sequence[Case], effort: Effort) -> Floats:
    """From just before the first design of any run to the end of the longest, evenly on a log scale."""
    runs = [steps for case in cases for sample in case.samples.values() for steps in sample.progress[effort]]
    end = max(max(case.horizon(effort) for case in cases), 1e-3 if effort == "seconds" else 2)
    first = min((steps.efforts[0] for steps in runs if len(steps.efforts)), default=end / 10)
    start = 1.0 if effort == "evaluations" else min(max(0.8 * first, end * 1e-5), end / 3)
    return np.geomspace(start, end, _POINTS)


def _corners(*curves: Floats) -> np.ndarray:
    """The points of step curves that matter: the ends, and each change."""
    stacked = np.array(curves)
    changes = np.flatnonzero((stacked[:, 1:] != stacked[:, :-1]).any(axis=0)) + 1
    return np.unique([0, *changes, stacked.shape[1] - 1])


def _step_curves(x: Floats, curves: Mapping[str, Floats]) -> DrawCurve:
    def draw(axes: Axes, name: str, look: LineStyle) -> None:
        # Curves often coincide, so each has its markers at other places along the axis.
        turn = (list(curves).index(name) + 0.5) / len(curves)
        marked = (np.arange(turn, 3) / 3 * len(x)).astype(int)
        kept = np.union1d(_corners(curves[name]), marked)
        markevery = np.searchsorted(kept, marked).tolist()
        axes.plot(x[kept], curves[name][kept], drawstyle="steps-post", markevery=markevery, **look.line())

    return draw


def _figure(
    x: Floats,
    xlabel: str,
    draw: DrawCurve,
    styles: LineStyles,
    set_y_axis: Callable[[Axes], None],
    *,
    in_panels: bool,
    axes: Axes | None = None,
) -> Figure:
    """The curves of the designers in `styles`. A few share one pair of axes even if panels are asked for."""

    def set_axes(axes: Axes, most_ticks: int = _TICKS_IN_A_PANEL) -> None:
        style.log_axis(axes, "x", x[0], x[-1] * 1.1, most_ticks)
        axes.set_xlabel(xlabel)
        set_y_axis(axes)

    if in_panels and len(styles) > MOST_HIGHLIGHTED:
        return panels(draw, list(styles), styles, set_axes)
    figure, axes = style.panel(axes=axes)
    keys = overlay(axes, draw, list(styles), styles)
    set_axes(axes, style.MOST_TICKS)
    style.legend(axes, keys)
    return figure


def _shown_range(medians: Floats, least: float) -> tuple[float, float]:
    """The worst and the best scaled gap on the axis. Every curve's end is within them.

    First designs can be many times worse than the last, and must not squeeze the rest of the picture.
    """
    above = medians[np.isfinite(medians) & (medians > least)] - least
    if not len(above):
        return least, 0.0
    worst_end = style.largest(medians[:, -1] - least)
    worst = least + min(above.max(), 2 * max(worst_end, measures.median(above)))
    return worst, least if least > worst / 2 else 0.0


def convergence(
    case: Case, effort: Effort, styles: LineStyles, axes: Axes | None = None, *, in_panels: bool = False
) -> Figure:
    grid = _grid([case], effort)
    quartiles = {}
    for name, sample in case.samples.items():
        scaled_gaps = [steps.at(grid) / case.scale for steps in sample.progress[effort]]
        quartiles[name] = np.array([measures.quantile(scaled_gaps, share) for share in (0.25, 0.5, 0.75)])
    stacked = np.array(list(quartiles.values()))
    least = stacked.min() if np.isfinite(stacked).any() else 0.0
    worst, best = _shown_range(stacked[:, 1], least)
    off_the_axis = 100 * worst + 1  # stands for no design yet
    shown = {name: case.score.of(np.minimum(own, off_the_axis)) for name, own in quartiles.items()}
    draw_median = _step_curves(grid, {name: middle for name, (_, middle, _) in shown.items()})

    with_quartiles = in_panels or len(case.samples) <= MOST_HIGHLIGHTED  # bands would hide grey curves

    def draw(axes: Axes, name: str, look: LineStyle) -> None:
        if with_quartiles and look.highlighted and len(case.samples[name].runs) > 1:
            low, _, high = shown[name]
            kept = _corners(low, high)
            axes.fill_between(
                grid[kept], low[kept], high[kept], step="post", color=look.colour, alpha=0.12, lw=0
            )
        draw_median(axes, name, look)

    def set_y_axis(axes: Axes) -> None:
        style.score_axis(axes, "y", case.score, worst, best)
        axes.set_ylabel("Share of the gain (%)" if case.score.rises else f"Gap to {case.reference.kind} (%)")

    own_styles = {name: look for name, look in styles.items() if name in case.samples}
    return _figure(grid, _LABELS[effort], draw, own_styles, set_y_axis, in_panels=in_panels, axes=axes)


def bounds(case: Case, styles: LineStyles) -> Figure:
    """How far each designer's median lower bound lies below the reference, against seconds."""
    grid = _grid([case], "seconds")
    below = {
        name: -measures.quantile([steps.at(grid, -np.inf) for steps in sample.bounds()], 0.5)
        for name, sample in case.samples.items()
        if any(run.bounds for run in sample.runs)
    }

    def set_y_axis(axes: Axes) -> None:
        style.score_axis(axes, "y", GAP, style.largest(list(below.values())))
        axes.set_ylabel(f"Bound below {case.reference.kind} (%)")

    own_styles = {name: styles[name]._replace(highlighted=True) for name in below}
    return _figure(
        grid, _LABELS["seconds"], _step_curves(grid, below), own_styles, set_y_axis, in_panels=True
    )


def _targets_reached(
    study: Study, x: Floats, xlabel: str, curves: Mapping[str, Floats], styles: LineStyles
) -> Figure:
    top = style.largest(list(curves.values())) or 1.0

    def set_y_axis(axes: Axes) -> None:
        style.percent_axis(axes.yaxis)
        axes.set(ylim=(-0.04 * top, 1.04 * top), ylabel="Targets reached (%)")

    own_styles = {name: look for name, look in styles.items() if name in curves}
    return _figure(x, xlabel, _step_curves(x, curves), own_styles, set_y_axis, in_panels=not study.newcomers)


def target_ecdfs(study: Study, effort: Effort, styles: LineStyles) -> Figure:
    grid = _grid(study.compared, effort)
    curves = {name: anytime.target_ecdf(study, name, effort, grid) for name in study.ranked}
    return _targets_reached(study, grid, _LABELS[effort], curves, styles)


def performance_profiles(study: Study, effort: Effort, styles: LineStyles) -> Figure:
    ratios = anytime.running_time_ratios(study, effort)
    grid = np.geomspace(1, 1.5 * style.largest(np.concatenate(ratios), default=2), 3 * _POINTS)
    curves = dict(zip(study.ranked, anytime.performance_profiles(ratios, grid), strict=True))
    return _targets_reached(study, grid, f"Expected {effort}, as a multiple of the least", curves, styles)
