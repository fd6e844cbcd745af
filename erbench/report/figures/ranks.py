"""The critical-difference diagram of Demsar (2006)."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.statistics import Friedman, cliques
from erbench.report.figures import style
from erbench.report.figures.palette import LineStyles


def critical_difference(
    ranking: Sequence[RankedDesigner], test: Friedman, groups_differ: bool, styles: LineStyles
) -> Figure:
    ranking = sorted(ranking, key=lambda row: row.rank)
    count = len(ranking)
    ranks = [row.rank for row in ranking]
    # Nemenyi's test follows only a significant Friedman test.
    groups = cliques(ranks, test.critical_difference) if groups_differ else [(0, count - 1)]
    first_name, half = 0.4 * len(groups) + 1, math.ceil(count / 2)
    depth = first_name + half - 0.5
    figure, axes = style.panel(height=0.24 * (depth + 0.9), width=min(3.2, max(2.3, 0.25 * count)))
    for position, row in enumerate(ranking):
        left = position < half
        level = first_name + (position if left else count - 1 - position)
        edge, line_style = (1 if left else count), styles[row.designer]
        axes.plot(
            [row.rank, row.rank, edge], [0, level, level], color=line_style.colour, lw=1.1, clip_on=False
        )
        axes.plot(
            row.rank, 0, color=line_style.colour, marker=line_style.marker, ms=4.5, clip_on=False, zorder=4
        )
        axes.annotate(
            style.wrapped(f"{row.designer} ({row.rank:.1f})", 28),
            (edge, level),
            xytext=(-4 if left else 4, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            size=8,
            annotation_clip=False,
        )
    for level, (first, last) in enumerate(groups):
        ends = [ranks[first] - 0.01 * count, ranks[last] + 0.01 * count]
        axes.plot(ends, [0.5 + 0.4 * level] * 2, color=style.INK, lw=2, clip_on=False, zorder=3)
    axes.set(xlim=(1, count), ylim=(depth, 0), yticks=[], xticks=range(1, count + 1, math.ceil(count / 12)))
    axes.set_xlabel(f"Mean rank (critical difference {test.critical_difference:.2f})")
    axes.xaxis.set_ticks_position("top")
    axes.xaxis.set_label_position("top")
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    return figure
