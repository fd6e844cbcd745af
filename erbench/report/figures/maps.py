"""Maps of the network. Traffic is grey and what is built has colour, so that it stands out at any size."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.model import Instance
from erbench.report.analysis.designs import infrastructure
from erbench.report.figures import style
from erbench.report.figures.layout import node_layout
from erbench.report.figures.places import largest_places, romanised

_SIDE = 280.0  # points
_LARGE_SIDE = 380.0  # of a network with too many nodes to name
_LONG_SIDE = 440.0  # of a corridor that runs across the page
_MOST_NAMED = 70  # nodes
_MOST_PLACES = 10
_PLACE_ROOM = (64.0, 28.0)  # points to either side of a named place, and above and below it
_SCALE_BAR_HEIGHT = 12.0
_ELECTRIC = "#f04400"
_NEW = "#009e73"
_TRAFFIC = ["#c3c9d0", "#9ba5b0", "#6b7785", "#323c48"]
_BUILT_POINTS = 3.0  # the least width of a built link


class _Map:
    """Everything is measured in points, so that offsets and line widths agree at any scale."""

    def __init__(self, instance: Instance, axes: Axes | None = None) -> None:
        layout = node_layout(instance)
        points = layout.points - np.nanmin(layout.points, axis=0)
        extent = np.nanmax(points, axis=0)
        side = (
            _LONG_SIDE if extent[0] > 2.5 * extent[1] else _LARGE_SIDE if len(points) > _MOST_NAMED else _SIDE
        )
        if axes is not None:
            room = np.array(axes.get_window_extent().size) * 72 / axes.figure.dpi
            side = max(40.0, float((room * extent.max() / np.maximum(extent, 1e-12)).min()))
            axes.set_aspect("equal")
        zoom = (side - 20) / (extent.max() or 1.0)
        self.points = points * zoom + 10
        width, height = np.nanmax(self.points, axis=0) + 10
        bottom = -_SCALE_BAR_HEIGHT if layout.scale else 0.0
        self.figure, self.axes = style.panel(height=(height - bottom) / 72, width=width / 72, axes=axes)
        self.axes.set(xlim=(0, width), ylim=(bottom, height))
        self.axes.set_axis_off()
        if layout.scale:
            self._scale_bar(zoom / layout.scale, max(width, 120) / 4, instance.distance_unit)
        self.sites = self.points[instance.stations.node]
        self.keys: list[tuple[str, Artist]] = []
        self.highlighted = np.zeros((0, 2))  # points that a name should not hide

        tail, head = self.points[instance.links.tail], self.points[instance.links.head]
        length = np.linalg.norm(head - tail, axis=1, keepdims=True)
        typical = float(np.nanmedian(length))
        self.width = float(np.clip(typical / 19, 0.7, 1.7))
        self.names = instance.nodes.ids if len(points) <= _MOST_NAMED and typical > 26 else ()
        self.places = largest_places(instance, by_id=not self.names)
        self.radius = min(6.0, typical / 6) if self.names else 0.0
        along = (head - tail) / np.maximum(length, 1e-9)
        right = along[:, ::-1] * [1, -1]
        # Where there is room, each direction keeps to its right. Otherwise the two share a line.
        self.sided = bool(self.names)
        offset = right * self.width * (1.45 + 2.9 * _earlier_parallels(instance))[:, None] * self.sided
        inset = along * np.minimum(self.radius + 0.5, length / 3) * self.sided
        start, end = tail + inset + offset, head - inset + offset
        barb = end + (right * 1.4 - along * 3.0) * self.width
        self.lines = np.stack([start, end], axis=1)
        self.arrows = np.stack([start, end, barb], axis=1) if self.names else self.lines

    def _scale_bar(self, points_per_unit: float, room: float, unit: str) -> None:
        """The longest round distance that fits the room."""
        most = room / points_per_unit
        power = 10.0 ** math.floor(math.log10(most))
        distance = max((factor * power for factor in (2, 5) if factor * power <= most), default=power)
        end = 10 + distance * points_per_unit
        level = -_SCALE_BAR_HEIGHT / 2
        corners = [(10, level + 2), (10, level - 2), (end, level - 2), (end, level + 2)]
        self.axes.add_patch(Polygon(corners, closed=False, fill=False, color=style.INK, lw=0.8))
        self.axes.text(end + 4, level, f"{style.short_number(distance)} {unit}", size=7, va="center")

    def draw(
        self,
        label: str | None,
        chosen: Bools,
        colour: Any,
        weight: float = 1.0,
        *,
        arrows: bool = True,
        dashes: Any = "solid",
        layer: float = 2.0,
    ) -> None:
        """One path for all the chosen links keeps the file small."""
        if not chosen.any():
            return
        shapes = (self.arrows if arrows else self.lines)[chosen]
        path = np.concatenate([shapes, np.full((len(shapes), 1, 2), np.nan)], axis=1).reshape(-1, 2)
        look = {"color": colour, "ls": dashes, "solid_capstyle": "butt", "solid_joinstyle": "round"}
        # Round ends join the links of a corridor, and keep a very short link visible.
        ends: dict[str, Any] = {} if self.sided else {"solid_capstyle": "round"}
        self.axes.plot(*path.T, lw=weight * self.width, zorder=layer, **look | ends)
        if label is not None:
            self.keys.append((label, style.key(lw=weight * self.width, **look)))

    def highlight(self, label: str, chosen: Bools, colour: Any) -> None:
        """A band below the link's traffic where there is room, and otherwise a line above all traffic."""
        weight, layer = max(2.9, _BUILT_POINTS / self.width), 2.0 if self.sided else 2.5
        self.highlighted = np.vstack([self.highlighted, *self.lines[chosen], self.lines[chosen].mean(axis=1)])
        if not self.sided:
            self.draw(None, chosen, "white", 1.5 * weight, layer=2.4)
        paler = 0.72 * np.array(to_rgb(colour)) + 0.28  # the traffic on it must stay legible
        self.draw(label, chosen, paler if self.sided else colour, weight, arrows=False, layer=layer)

    def mark(self, label: str | None, chosen: Bools, edge: Any, face: Any) -> None:
        """Stations are squares, drawn around their nodes where those are drawn."""
        if not chosen.any():
            return
        look: dict[str, Any] = {"ls": "", "marker": "s", "mec": edge, "mfc": face, "mew": 0.8}
        size = 2 * self.radius + 4 if self.names else 3.5 if face == "white" else 6.5
        layer = 2.6
        if face != "white":
            self.highlighted = np.vstack([self.highlighted, self.sites[chosen]])
        elif chosen.sum() > _MOST_NAMED:  # so many empty sites would hide the design
            look["mew"] = 0.4
            size = 1.6
            layer = 2.2
        self.axes.plot(*self.sites[chosen].T, ms=size, zorder=layer, **look)
        if label is not None:
            self.keys.append((label, style.key(ms=6, **look)))

    def finish(self) -> Figure:
        if self.names:
            self.axes.plot(
                *self.points.T, "o", ms=2 * self.radius, mfc="white", mec=style.INK, mew=0.6, zorder=2.7
            )
            for name, (x, y) in zip(self.names, self.points, strict=True):
                if np.isfinite(x + y):
                    label = style.wrapped(romanised(name), 16)
                    self.axes.text(x, y, label, size=self.radius + 0.5, ha="center", va="center_baseline")
        self._name_places()
        style.legend(self.axes, self.keys, drop=0.03)
        return self.figure

    def _name_places(self) -> None:
        """The largest first. One close to a larger one is passed over, so that names do not overlap."""
        backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
        taken: list[Floats] = []
        for node, name in self.places:
            at = self.points[node]
            if np.isnan(at).any() or any((np.abs(at - other) < _PLACE_ROOM).all() for other in taken):
                continue
            taken.append(at)
            if not self.names:
                self.axes.plot(*at, "o", ms=2.5, color=style.INK, zorder=2.8)
            label = style.wrapped(name, 16)
            self.axes.text(*self._beside(at, label), label, size=7, ha="center", va="center", bbox=backing)
            if len(taken) == _MOST_PLACES:
                break

    def _beside(self, at: Floats, label: str) -> tuple[float, float]:
        """The label's centre: on the side where it hides least of what is built, and above if that ties."""
        reach = np.array([2.2 * len(label) + 4, 8.0])  # from its centre to just beyond its edges
        centres = at + (reach + self.radius) * [(0, 1), (0, -1), (1, 0), (-1, 0)]
        hidden = [(np.abs(self.highlighted - centre) < reach).all(axis=1).sum() for centre in centres]
        x, y = centres[np.argmin(hidden)]
        return x, y


def _earlier_parallels(instance: Instance) -> Floats:
    seen: Counter[tuple[int, int]] = Counter()
    counts = []
    for ends in zip(instance.links.tail.tolist(), instance.links.head.tolist(), strict=True):
        counts.append(seen[ends])
        seen[ends] += 1
    return np.array(counts, dtype=np.float64)


def _candidate_sites(instance: Instance) -> Bools:
    return instance.arcs.project[len(instance.links.ids) :] >= 0


def has_congestion(instance: Instance) -> bool:
    """Otherwise flow over capacity means nothing."""
    return bool(((instance.links.b > 0) & np.isfinite(instance.links.capacity)).any())


def _flow_classes(instance: Instance, flows: Floats) -> tuple[Ints, list[str]]:
    if has_congestion(instance):
        capacity = instance.links.capacity
        values = np.divide(flows, capacity, out=np.zeros(len(capacity)), where=capacity > 0)
        name, edges = "v/c", [0.5, 1.0, 1.5]
    else:
        step = float(f"{flows.max() / 4:.1g}") or 1.0
        values, name, edges = flows, "flow", [step / 2, step, 2 * step]
    low, middle, high = map(style.short_number, edges)
    ranges = [f"< {low}", f"{low} to {middle}", f"{middle} to {high}", f"\N{GREATER-THAN OR EQUAL TO} {high}"]
    return np.where(flows > 1e-9, np.digitize(values, edges), -1), [f"{name} {text}" for text in ranges]


def design_map(
    instance: Instance,
    links: Sequence[str],
    flows: ArrayLike | None,
    title: str = "",
    axes: Axes | None = None,
) -> Figure:
    drawing, there = _Map(instance, axes), infrastructure(instance, links)
    drawing.axes.set_title(style.wrapped(title, 50), loc="center")
    absent = instance.new_links & ~there.new_links
    drawing.highlight("electrified", there.electrified, _ELECTRIC)
    drawing.highlight("new link", there.new_links, _NEW)
    drawing.draw("not built", absent, _NEW, 0.5, arrows=False, dashes=(0, (2, 2)))
    if flows is None:
        drawing.draw("road", ~absent, "#8a8a8a", 0.6)
    else:
        classes, labels = _flow_classes(instance, np.asarray(flows))
        drawing.draw("unused", (classes < 0) & ~absent, "#dcdfe3", 0.5)
        for index, colour in enumerate(_TRAFFIC):
            weight = 0.55 + 0.17 * index if drawing.sided else 0.8 + 0.45 * index
            drawing.draw(labels[index], classes == index, colour, weight)
    already = instance.stations.built
    drawing.mark("unbuilt site", _candidate_sites(instance) & ~there.stations, "#9a9a9a", "white")
    drawing.mark("old station", already, style.INK, style.INK)
    drawing.mark("new station", there.stations & ~already, style.STATION, style.STATION)
    return drawing.finish()


def frequency_map(instance: Instance, shares: Floats) -> Figure:
    """`shares` are of the links, and then of the stations."""
    drawing, links = _Map(instance), len(instance.links.ids)
    classes = np.where(shares > 0, np.digitize(shares, [0.25, 0.5, 0.75]), -1)
    drawing.draw("no candidate", ~instance.candidates, "#e0e0e0", 0.5)
    drawing.draw("never", instance.candidates & (classes[:links] < 0), "#b0b0b0", 0.7)
    labels = ["under 25%", "25 to 50%", "50 to 75%", "75% or more"]
    colours = ["#f2b53c", "#ec7631", "#c2203c", "#3d1044"]
    for index, colour in enumerate(colours):
        weight = 0.9 + 0.3 * index if drawing.sided else (1.8 + 0.5 * index) / drawing.width
        drawing.draw(labels[index], classes[:links] == index, colour, weight)
    drawing.mark("station site", _candidate_sites(instance), "#9a9a9a", "white")
    for index, colour in enumerate(colours):
        label = None if (classes[:links] == index).any() else labels[index]
        drawing.mark(label, classes[links:] == index, colour, colour)
    return drawing.finish()
