"""Figures of progress against seconds and against evaluations."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from erbench.arrays import Floats
from erbench.report.analysis import anytime, measures
from erbench.report.analysis.study import Case, Effort, Study
from erbench.report.figures import style
from erbench.report.figures.style import LineStyle, LineStyles

_LABELS = {"seconds": "Time (s)", "evaluations": "Evaluations"}
_POINTS = 80
_DOTTED = (0, (1, 1.3))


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


def _steps(axes: Axes, x: Floats, y: Floats, line_style: LineStyle, turn: float) -> None:
    """Curves often coincide, so each has its markers at other places along the axis."""
    marked = (np.arange(turn, 3) / 3 * len(x)).astype(int)
    kept = np.union1d(_corners(y), marked)
    markevery = np.searchsorted(kept, marked).tolist()
    axes.plot(x[kept], y[kept], drawstyle="steps-post", markevery=markevery, **line_style.line())


def convergence(case: Case, effort: Effort, styles: LineStyles, axes: Axes | None = None) -> Figure:
    figure, axes = style.panel(axes=axes)
    grid = _grid([case], effort)
    quartiles = {
        name: np.array(
            [measures.quantile([s.at(grid) for s in sample.progress[effort]], q) for q in (0.25, 0.5, 0.75)]
        )
        for name, sample in case.samples.items()
    }
    middles = np.array([middle for _, middle, _ in quartiles.values()])
    # First designs can be many times worse than the best; they must not squeeze the rest of the picture.
    top = max(min(style.largest(list(quartiles.values())), 1.0), style.largest(middles[:, -1]))
    bottom, ceiling = 0.0, 100 * top + 1
    for turn, (name, (low, middle, high)) in enumerate(quartiles.items()):
        line_style, sample = styles[name], case.samples[name]
        if len(sample.runs) > 1:
            kept = _corners(low, high)
            band = np.minimum(low[kept], ceiling), np.minimum(high[kept], ceiling)
            axes.fill_between(grid[kept], *band, step="post", color=line_style.colour, alpha=0.12, lw=0)
        _steps(axes, grid, np.minimum(middle, ceiling), line_style, (turn + 0.5) / len(quartiles))
        if any(run.bounds for run in sample.runs):
            bound = measures.quantile([steps.at(grid, -np.inf) for steps in sample.bounds(effort)], 0.5)
            kept = _corners(bound)
            axes.plot(
                grid[kept], bound[kept], drawstyle="steps-post", color=line_style.colour, ls=_DOTTED, lw=1.4
            )
            bottom = min(bottom, -style.largest(-bound), -1e-9)
    style.log_axis(axes, "x", grid[0], grid[-1] * 1.1)
    style.gap_axis(axes, "y", top, bottom, least=min(low.min() for low, _, _ in quartiles.values()))
    axes.set(xlabel=_LABELS[effort], ylabel=f"Gap to {case.reference.kind} (%)")
    kind = "lower bound (proved or claimed)" if case.reference.claims else "lower bound"
    bounds = [(kind, style.key(color=style.INK, ls=_DOTTED))] if bottom < 0 else []
    style.legend(axes, [*style.designer_keys(styles, list(case.samples)), *bounds])
    return figure


def _shares(x: Floats, curves: Sequence[Floats], styles: LineStyles, xlabel: str, ylabel: str) -> Figure:
    figure, axes = style.panel()
    for turn, (line_style, shares) in enumerate(zip(styles.values(), curves, strict=True)):
        _steps(axes, x, 100 * shares, line_style, (turn + 0.5) / len(curves))
    style.log_axis(axes, "x", x[0], x[-1] * 1.1)
    axes.set(ylim=(-3, 103), yticks=range(0, 101, 25), xlabel=xlabel, ylabel=ylabel)
    axes.yaxis.grid(True)
    style.legend(axes, style.designer_keys(styles, list(styles)))
    return figure


def target_ecdfs(study: Study, effort: Effort, styles: LineStyles) -> Figure:
    grid = _grid(study.compared, effort)
    curves = [anytime.target_ecdf(study, name, effort, grid) for name in study.ranked]
    return _shares(grid, curves, styles, _LABELS[effort], "Targets reached (%)")


def performance_profiles(study: Study, effort: Effort, styles: LineStyles) -> Figure:
    ratios = measures.performance_ratios(anytime.running_times(study, effort, anytime.NEAR))
    grid = np.geomspace(1, 1.5 * style.largest(ratios, default=2), 3 * _POINTS)
    curves = [measures.ecdf(column, grid) for column in ratios.T]
    return _shares(grid, curves, styles, f"Expected {effort}, as a multiple of the least", "Instances (%)")
