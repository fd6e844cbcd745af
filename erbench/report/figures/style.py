"""The look that all figures share: plain numbers on axes, and names as text."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import offset_copy

from erbench.report import wording
from erbench.report.analysis.score import Score
from erbench.report.escaping import printable

INK = "#222222"
FAINT = "#c8c8c8"
STATION = "#7b3fb5"
WIDTH = 3.4  # of the axes, in inches
MOST_TICKS = 7  # on a logarithmic axis of that width

THEME: dict[Any, Any] = {
    **sns.axes_style("ticks", {"axes.spines.top": False, "axes.spines.right": False}),
    **sns.plotting_context("paper", font_scale=0.95),
    # Matplotlib ships this font, so figures are laid out alike on every machine.
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "axes.axisbelow": True,
    "axes.linewidth": 0.7,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "grid.color": "#ebebeb",
    "grid.linewidth": 0.6,
    "xtick.major.size": 3,
    "ytick.major.size": 3,
    "xtick.major.width": 0.7,
    "ytick.major.width": 0.7,
    "legend.fontsize": 8,
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "erbench",
    "pdf.fonttype": 42,  # TrueType, since many journals refuse Type 3
}


def wrapped(text: str, width: int) -> str:
    """A long label breaks before its parameters, and never at the hyphen in a name."""
    text = printable(text)
    if len(text) > width:
        text = re.sub(r"(?<=\S)\(", " (", text, count=1)
    return textwrap.fill(text, width, max_lines=3, placeholder="...", break_on_hyphens=False)


def panel(height: float = 2.3, width: float = WIDTH, axes: Axes | None = None) -> tuple[Figure, Axes]:
    """New axes fill their figure. Saving it takes in whatever is drawn around them."""
    axes = axes or Figure(figsize=(width, height)).add_axes((0, 0, 1, 1))
    return cast(Figure, axes.figure), axes


def legend(axes: Axes, entries: Sequence[tuple[str, Artist]], drop: float = 0.42) -> None:
    """Below the axes by `drop` inches, where it can hide no data."""
    labels = [wrapped(label, 48) for label, _ in entries]
    longest = max(map(len, labels), default=0)
    box = axes.legend(
        [handle for _, handle in entries],
        ["-"] * len(entries),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=offset_copy(axes.transAxes, axes.get_figure(), y=-drop, units="inches"),  # type: ignore[arg-type]
        ncols=3 if longest <= 13 else 2 if longest <= 24 else 1,
        frameon=False,
        columnspacing=1.0,
        handletextpad=0.5,
        labelspacing=0.3,
        borderaxespad=0,
    )
    # Set afterwards, because Matplotlib drops an entry whose label begins with an underscore.
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(label)


def key(**style: Any) -> Line2D:
    return Line2D([], [], **style)


def short_number(value: float, _position: int | None = None) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M")):
        if abs(value) >= size:
            return wording.number(value / size, 6) + suffix
    return wording.number(round(value, 10), 6).replace("-", "\N{MINUS SIGN}")


def plain_axis(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(short_number))


def log_axis(axes: Axes, which: str, low: float, high: float, most_ticks: int = MOST_TICKS) -> None:
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low, high)})
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for factors in (1, 1.5, 2, 3, 4, 5, 7), (1, 2, 5), (1,):
        ticks = [f * 10.0**p for p in powers for f in factors if low <= f * 10.0**p <= high]
        if len(ticks) <= most_ticks:
            break
    ticks = ticks[:: math.ceil(len(ticks) / most_ticks) or 1]
    axis = getattr(axes, f"{which}axis")
    axis.set_ticks(ticks, [short_number(tick) for tick in ticks])
    axis.set_ticks([], minor=True)


def score_axis(axes: Axes, which: str, score: Score, worst: float, best: float = 0.0) -> None:
    """A linear axis in percent, which spans these two scaled gaps."""
    span = worst - best or 0.01
    ends = score.of([best - 0.04 * span, best + 1.04 * span])
    axes.set(**{f"{which}lim": sorted(ends)})
    percent_axis(getattr(axes, f"{which}axis"))


def percent_axis(axis: Axis) -> None:
    """For values that are fractions."""
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: short_number(100 * value)))
    axis.grid(True)


def largest(values: Any, default: float = 0.0) -> float:
    array = np.asarray(values, dtype=np.float64)
    return float(array[np.isfinite(array)].max(initial=default))
