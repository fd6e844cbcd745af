"""Maps of the network. Each direction of a road is drawn on its own right-hand side."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from erbench.arrays import Bools, Floats
from erbench.instance.model import Instance
from erbench.report.figures import style
from erbench.report.figures.layout import node_layout

_SIDE = 280.0  # points
_LONG_SIDE = 440.0  # of a corridor that runs across the page
_MOST_NAMED = 70  # nodes
_ELECTRIC = "#7fd0f5"


class _Map:
    """Everything is measured in points, so that offsets and line widths agree at any scale."""

    def __init__(self, instance: Instance, title: str) -> None:
        points = node_layout(instance).points
        points = points - np.nanmin(points, axis=0)
        extent = np.nanmax(points, axis=0)
        side = _LONG_SIDE if extent[0] > 2.5 * extent[1] else _SIDE
        self.points = points * (side - 20) / (extent.max() or 1.0) + 10
        width, height = np.nanmax(self.points, axis=0) + 10
        self.figure, self.axes = style.panel(height=height / 72, width=width / 72)
        self.axes.set_title(style.wrapped(title, 50), loc="center")
        self.axes.set(xlim=(0, width), ylim=(0, height))
        self.axes.set_axis_off()
        self.keys: list[tuple[str, Artist]] = []

        tail, head = self.points[instance.links.tail], self.points[instance.links.head]
        length = np.linalg.norm(head - tail, axis=1, keepdims=True)
        typical = float(np.nanmedian(length))
        self.width = float(np.clip(typical / 19, 0.35, 1.7))
        self.names = instance.nodes.ids if len(points) <= _MOST_NAMED and typical > 26 else ()
        self.radius = min(6.0, typical / 6) if self.names else 0.0
        along = (head - tail) / np.maximum(length, 1e-9)
        right = along[:, ::-1] * [1, -1]
        offset = right * self.width * (1.45 + 2.9 * _earlier_parallels(instance))[:, None]
        inset = along * np.minimum(self.radius + 0.5, length / 3)
        start, end = tail + inset + offset, head - inset + offset
        barb = end + (right * 1.4 - along * 3.0) * self.width
        self.lines = np.stack([start, end], axis=1)
        self.arrows = np.stack([start, end, barb], axis=1) if self.names else self.lines

    def draw(
        self, label: str, chosen: Bools, colour: Any, weight: float = 1.0, *, arrows: bool = True
    ) -> None:
        """One path for all the chosen links keeps the file small."""
        shapes = (self.arrows if arrows else self.lines)[chosen]
        path = np.concatenate([shapes, np.full((len(shapes), 1, 2), np.nan)], axis=1).reshape(-1, 2)
        look = {"color": colour, "solid_capstyle": "butt", "solid_joinstyle": "round"}
        self.axes.plot(*path.T, lw=weight * self.width, **look)
        self.keys.append((label, style.key(lw=min(weight, 3.1) * 1.7, **look)))

    def finish(self) -> Figure:
        if self.names:
            self.axes.plot(*self.points.T, "o", ms=2 * self.radius, mfc="white", mec=style.INK, mew=0.6)
            for name, (x, y) in zip(self.names, self.points, strict=True):
                if np.isfinite(x + y):
                    label = style.wrapped(name, 16)
                    self.axes.text(x, y, label, size=self.radius + 0.5, ha="center", va="center_baseline")
        style.legend(self.axes, self.keys, drop=0.03)
        return self.figure


def _earlier_parallels(instance: Instance) -> Floats:
    seen: Counter[tuple[int, int]] = Counter()
    counts = []
    for ends in zip(instance.links.tail.tolist(), instance.links.head.tolist(), strict=True):
        counts.append(seen[ends])
        seen[ends] += 1
    return np.array(counts, dtype=np.float64)


def design_map(instance: Instance, links: Sequence[str], flows: Sequence[float], title: str) -> Figure:
    drawing = _Map(instance, title)
    built = set(links)
    electrified = np.array([link in built for link in instance.links.ids])
    drawing.draw("electrified", electrified, _ELECTRIC, max(3.1, 2.2 / drawing.width), arrows=False)
    capacity = instance.links.capacity
    load = np.divide(flows, capacity, out=np.zeros(len(capacity)), where=capacity > 0)
    drawing.draw("unused", np.asarray(flows) <= 1e-9, style.FAINT, 0.5)
    classes = np.where(np.asarray(flows) > 1e-9, np.digitize(load, [0.5, 1.0, 1.5]), -1)
    labels = ["v/c < 0.5", "v/c 0.5 to 1", "v/c 1 to 1.5", "v/c \N{GREATER-THAN OR EQUAL TO} 1.5"]
    for index, colour in enumerate(["#f2bd55", "#ec7631", "#c2203c", "#3d1044"]):
        drawing.draw(labels[index], classes == index, colour, 0.85 + 0.1 * index)
    return drawing.finish()


def frequency_map(instance: Instance, shares: Floats, title: str) -> Figure:
    drawing = _Map(instance, title)
    drawing.draw("no candidate", ~instance.candidates, "#e4e4e4", 0.4)
    drawing.draw("never", instance.candidates & (shares == 0), "#b0b0b0", 0.5)
    classes = np.where(shares > 0, np.digitize(shares, [0.25, 0.5, 0.75]), -1)
    labels = ["under 25%", "25 to 50%", "50 to 75%", "75% or more"]
    for index, colour in enumerate(sns.color_palette("mako_r", 4)):
        drawing.draw(labels[index], classes == index, colour, 0.8 + 0.3 * index)
    return drawing.finish()
