"""Figures of final quality."""

from collections.abc import Sequence

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from erbench.report import wording
from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.score import Score
from erbench.report.analysis.study import Study
from erbench.report.figures import style
from erbench.report.figures.palette import LineStyles


def _rows(ranking: Sequence[RankedDesigner], score: Score) -> tuple[Figure, Axes]:
    """Axes with a row for each designer, its name on the left and its score on the right."""
    names = [row.designer for row in ranking]
    figure, axes = style.panel(height=max(min(2.3, 0.6 * len(names)), 0.25 * len(names)), width=2.5)
    axes.set_yticks(range(len(names)), [style.wrapped(name, 24) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    for place, row in enumerate(ranking):
        mean = score.text(row.scaled_gap.mean)
        axes.text(1.03, place, mean, transform=axes.get_yaxis_transform(), va="center", size=8)
    return figure, axes


def quality_against_time(ranking: Sequence[RankedDesigner], score: Score, styles: LineStyles) -> Figure:
    ranking = [row for row in ranking if row.feasible.mean]
    figure, axes = _rows(ranking, score)
    times = []
    for place, row in enumerate(ranking):
        look = styles[row.designer]
        end = max(row.seconds, 1e-4)
        found = min(max(row.seconds_to_best, 1e-4), end)
        times += [found, end]
        axes.plot([found, end], [place] * 2, color=look.colour, lw=0.8, marker="|", markevery=[1], mew=1.2)
        axes.plot(found, place, "o", color=look.colour, ms=5)
    style.log_axis(axes, "x", min(times) / 2, max(times) * 2, most_ticks=6)
    axes.xaxis.grid(True)
    axes.set_xlabel("Time to the best design, and to the end (s)")
    return figure


def final_scores(study: Study, ranking: Sequence[RankedDesigner], styles: LineStyles) -> Figure:
    score = study.score
    figure, axes = _rows(ranking, score)
    jitter = np.random.default_rng(0)
    worst = 0.0
    for row, name in enumerate(ranked.designer for ranked in ranking):
        runs = [case.scaled_gaps(name) for case in study.compared]
        dots = runs[0] if len(runs) == 1 else np.array([own.mean() for own in runs])
        worst = max(worst, dots.max())
        heights = row + jitter.uniform(-0.24, 0.24, len(dots))
        axes.plot(score.of(dots), heights, "o", color=styles[name].colour, ms=4, mew=0, alpha=0.7)
        axes.plot(score.of([dots.mean()] * 2), [row - 0.36, row + 0.36], color=style.INK, lw=1.4)
    style.score_axis(axes, "x", score, worst)
    axes.set_xlabel(f"{score.name.capitalize()} (%)")
    return figure


def score_matrix(study: Study, order: Sequence[str]) -> Figure:
    cases = study.compared
    scaled_gaps = study.scaled_gaps[:, [study.ranked.index(name) for name in order]]
    figure, axes = style.panel(height=0.18 * len(cases), width=max(1.8, 0.34 * len(order)))
    shade = PowerNorm(0.5, vmin=0, vmax=max(scaled_gaps.max(), 0.01))
    axes.pcolormesh(scaled_gaps, cmap="Blues", norm=shade, edgecolors="white", lw=0.5)
    for (row, column), scaled_gap in np.ndenumerate(scaled_gaps):
        colour = "white" if shade(scaled_gap) > 0.6 else style.INK
        cell = _cell(study.score, scaled_gap)
        text = axes.text(column + 0.5, row + 0.55, cell, ha="center", va="center", size=6.5, color=colour)
        text.set_in_layout(False)
    names = [style.wrapped(name, 30) for name in order]
    axes.set_xticks(np.arange(len(order)) + 0.5, names, rotation=40, ha="right", rotation_mode="anchor")
    axes.set_yticks(np.arange(len(cases)) + 0.5, [style.wrapped(case.label, 60) for case in cases], size=7.5)
    axes.set_ylim(len(cases), 0)
    axes.tick_params(length=0)
    sns.despine(ax=axes, left=True, bottom=True)
    return figure


def _cell(score: Score, scaled_gap: float) -> str:
    if score.rises:
        return score.text(scaled_gap).removesuffix("%")
    return "<.01" if 0 < scaled_gap < 1e-4 else wording.number(round(100 * scaled_gap, 2), 2)
