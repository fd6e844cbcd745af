"""Figures of final quality."""

import math
from collections.abc import Sequence

import numpy as np
import seaborn as sns
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure

from erbench.report import wording
from erbench.report.analysis import measures
from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.study import Study
from erbench.report.figures import style
from erbench.report.figures.style import LineStyles

GAP_LABEL = "gap to optimum or best known (%)"
_MOST_DOTS = 120  # per designer; more would only hide each other


def quality_against_time(ranking: Sequence[RankedDesigner], styles: LineStyles) -> Figure:
    figure, axes = style.panel()
    times = []
    ranking = [row for row in ranking if row.feasible.mean]
    for row in ranking:
        line_style, gap = styles[row.designer], row.gap
        end = max(row.seconds, 1e-4)
        found = min(max(row.seconds_to_best, 1e-4), end)
        times += [found, end]
        axes.plot(
            [found, end], [gap.mean] * 2, color=line_style.colour, lw=0.8, marker="|", markevery=[1], mew=1.2
        )
        axes.plot(
            [found] * 2,
            [gap.low, gap.high],
            color=line_style.colour,
            lw=2.5,
            alpha=0.3,
            solid_capstyle="butt",
        )
        axes.plot(
            found,
            gap.mean,
            color=line_style.colour,
            marker=line_style.marker,
            ms=6.5,
            mec="white",
            mew=0.5,
            zorder=3,
        )
    style.log_axis(axes, "x", min(times) / 2, max(times) * 2)
    style.gap_axis(axes, "y", style.largest([row.gap for row in ranking]))
    axes.set(xlabel="Time to the run's best design, and to its end (s)", ylabel="Mean gap (%)")
    markers = [
        (row.designer, style.key(**styles[row.designer].line() | {"linestyle": ""})) for row in ranking
    ]
    style.legend(axes, markers)
    return figure


def final_gaps(study: Study, order: Sequence[str], styles: LineStyles) -> Figure:
    figure, axes = style.panel(height=max(min(2.3, 0.6 * len(order)), 0.25 * len(order)), width=2.8)
    gaps = [np.sort(np.concatenate([sample.gaps for sample in study.samples(name)])) for name in order]
    jitter = np.random.default_rng(0)
    for row, (name, own) in enumerate(zip(order, gaps, strict=True)):
        evenly = np.linspace(0, len(own) - 1, min(len(own), _MOST_DOTS)).round().astype(int)
        dots, line_style = measures.capped(own[evenly]), styles[name]
        heights = row + jitter.uniform(-0.24, 0.24, len(dots))
        axes.plot(
            dots, heights, ls="", marker=line_style.marker, color=line_style.colour, ms=3.5, mew=0, alpha=0.6
        )
        axes.plot(
            [measures.capped(measures.median(own))] * 2, [row - 0.36, row + 0.36], color=style.INK, lw=1.4
        )
    style.gap_axis(axes, "x", style.largest(measures.capped(np.concatenate(gaps))))
    axes.set_yticks(range(len(order)), [style.wrapped(name, 24) for name in order])
    axes.set(ylim=(len(order) - 0.4, -0.6), xlabel=f"Final {GAP_LABEL}")
    return figure


def gap_matrix(study: Study, order: Sequence[str]) -> Figure:
    cases = study.compared
    gaps = np.array([[measures.median(case.samples[name].gaps) for name in order] for case in cases])
    figure, axes = style.panel(height=0.18 * len(cases), width=max(1.8, 0.34 * len(order)))
    shade = SymLogNorm(1e-3, 0.6, vmin=0, vmax=1)
    colours = sns.color_palette("Blues", as_cmap=True).with_extremes(bad="#f6dcc8")
    axes.pcolormesh(np.ma.masked_invalid(gaps), cmap=colours, norm=shade, edgecolors="white", lw=0.5)
    for (row, column), gap in np.ndenumerate(gaps):
        colour = "white" if math.isfinite(gap) and gap > 0.05 else style.INK
        text = axes.text(
            column + 0.5, row + 0.55, _cell(gap), ha="center", va="center", size=6.5, color=colour
        )
        text.set_in_layout(False)
    names = [style.wrapped(name, 30) for name in order]
    axes.set_xticks(np.arange(len(order)) + 0.5, names, rotation=40, ha="right", rotation_mode="anchor")
    axes.set_yticks(np.arange(len(cases)) + 0.5, [style.wrapped(case.label, 60) for case in cases], size=7.5)
    axes.set_ylim(len(cases), 0)
    axes.tick_params(length=0)
    sns.despine(ax=axes, left=True, bottom=True)
    return figure


def _cell(gap: float) -> str:
    if not math.isfinite(gap):
        return wording.MISSING
    return ">999" if gap > 9.99 else "<.01" if 0 < gap < 1e-4 else wording.number(round(100 * gap, 2), 2)
