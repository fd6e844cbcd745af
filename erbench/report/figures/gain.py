"""Figures of the gain over building nothing."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from erbench.report.analysis import gain
from erbench.report.analysis.study import Case
from erbench.report.figures import style
from erbench.report.figures.style import LineStyles


def gain_shares(cases: Sequence[Case], order: Sequence[str], styles: LineStyles) -> Figure:
    figure, axes = style.panel(height=max(min(2.3, 0.6 * len(order)), 0.25 * len(order)), width=2.8)
    jitter, lowest = np.random.default_rng(0), 99.0
    for row, name in enumerate(order):
        runs = [100 * gain.run_shares(case, name) for case in cases]
        dots = runs[0] if len(cases) == 1 else np.array([own.mean() for own in runs])
        heights, look = row + jitter.uniform(-0.24, 0.24, len(dots)), styles[name]
        axes.plot(dots, heights, ls="", marker=look.marker, color=look.colour, ms=4, mew=0, alpha=0.7)
        axes.plot([dots.mean()] * 2, [row - 0.36, row + 0.36], color=style.INK, lw=1.4)
        lowest = min(lowest, dots.min())
    margin = 0.04 * (100 - lowest)
    axes.set(xlim=(lowest - margin, 100 + margin), ylim=(len(order) - 0.4, -0.6))
    axes.set_xlabel("Share of the best known gain (%)")
    axes.set_yticks(range(len(order)), [style.wrapped(name, 24) for name in order])
    style.plain_axis(axes.xaxis)
    axes.xaxis.grid(True)
    return figure
