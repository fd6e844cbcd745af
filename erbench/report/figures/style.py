"""The look that all figures share: one colour per designer, plain numbers on axes, and names as text."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.scale import SymmetricalLogTransform
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import offset_copy

from erbench.report import wording
from erbench.report.escaping import printable

INK = "#222222"
FAINT = "#c8c8c8"
STATION = "#7b3fb5"
WIDTH = 3.4  # of the axes, in inches
_MOST_BELOW = 0.22  # the share of a gap axis that may lie below zero
_NEAR = 1e-3  # a gap axis is linear at least this far from zero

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

# From the schemes of Okabe and Ito and of Paul Tol. Markers and dashes differ too, for print in grey.
_COLOURS = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
    "#332288", "#882255", "#999933", "#000000", "#888888", "#117733",
]  # fmt: skip
_MARKERS = "osD^vPX<>ph*"
_DASHES = ["solid", (0, (5, 1.2)), (0, (4, 1, 1, 1))]


class LineStyle(NamedTuple):
    colour: str
    marker: str
    dashes: Any

    def line(self, size: float = 4) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": self.dashes, "marker": self.marker, "markersize": size}


LineStyles = dict[str, LineStyle]


def designer_styles(designers: Sequence[str]) -> LineStyles:
    styles = {}
    for n, name in enumerate(designers):
        cycle, colour = divmod(n, len(_COLOURS))
        # A colour that comes round again takes another marker, since a scatter plot shows no dashes.
        marker = _MARKERS[(colour + cycle) % len(_MARKERS)]
        styles[name] = LineStyle(_COLOURS[colour], marker, _DASHES[n // 6 % len(_DASHES)])
    return styles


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


def designer_keys(styles: LineStyles, names: Sequence[str]) -> list[tuple[str, Artist]]:
    return [(name, key(**styles[name].line())) for name in names]


def short_number(value: float, _position: int | None = None) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M")):
        if abs(value) >= size:
            return wording.number(value / size, 6) + suffix
    return wording.number(round(value, 10), 6).replace("-", "\N{MINUS SIGN}")


def plain_axis(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(short_number))


def log_axis(axes: Axes, which: str, low: float, high: float) -> None:
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low, high)})
    decades = math.log10(high / low)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1, 1 + int(decades > 6))
    factors = (1,) if decades > 2.2 else (1, 2, 5) if decades > 0.7 else (1, 1.5, 2, 3, 4, 5, 7)
    ticks = [f * 10.0**p for p in powers for f in factors if low <= f * 10.0**p <= high]
    axis = getattr(axes, f"{which}axis")
    axis.set_ticks(ticks, [short_number(tick) for tick in ticks])
    axis.set_ticks([], minor=True)


def gap_axis(axes: Axes, which: str, high: float, low: float = 0.0, least: float = 0.0) -> None:
    """For gaps as fractions: linear within 0.1% of zero and logarithmic beyond, as the last 0.1% matters.

    If no design gets nearer than `least`, the linear part reaches almost to that, and is short.
    """
    linear = max(_NEAR, min(least, high) / 1.2)
    if linear > _NEAR:
        # The curves may span less than a decade, so they need less headroom and more ticks.
        high *= 1.3
        linear_decades, tick_factors = 0.12 * math.log10(high / linear), [3, 5, 2, 7, 1.5]
    else:
        high = max(1.8 * high, 1.3 * _NEAR)
        linear_decades, tick_factors = 0.6, [3]
    low = min(1.8 * low, -linear / 4)
    symlog = SymmetricalLogTransform(10, linear, linear_decades)
    depth, height = np.abs(symlog.transform([low, high]))
    # Only bounds lie below zero. However weak they are, the designs keep most of the axis.
    squeeze = min(1.0, _MOST_BELOW / (1 - _MOST_BELOW) * height / depth)

    def forward(gaps: Any) -> Any:
        return symlog.transform_non_affine(np.asarray(gaps)) * np.where(np.less(gaps, 0), squeeze, 1)

    def inverse(places: Any) -> Any:
        return symlog.inverted().transform_non_affine(places / np.where(np.less(places, 0), squeeze, 1))

    getattr(axes, f"set_{which}scale")("function", functions=(forward, inverse))
    sizes = 10.0 ** np.arange(-3, 4)
    ticks = [0.0, *sizes[(linear <= sizes) & (sizes <= high)]]
    apart = (0.07 if which == "y" else 0.11) * (height + squeeze * depth)  # so that labels do not overprint
    for tick in [*-sizes[::-1], _NEAR / 2, *np.outer(tick_factors, sizes).ravel()]:
        if low <= tick <= high and np.abs(forward([tick]) - forward(ticks)).min() >= apart:
            ticks.append(tick)
    ticks.sort()
    axis = getattr(axes, f"{which}axis")
    axis.set_ticks(ticks, [short_number(100 * tick) for tick in ticks])
    axis.set_ticks([], minor=True)
    axes.set(**{f"{which}lim": (low, high)})
    axis.grid(True)


def largest(values: Any, default: float = 0.0) -> float:
    array = np.asarray(values, dtype=np.float64)
    return float(array[np.isfinite(array)].max(initial=default))
