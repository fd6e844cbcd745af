"""Figures of designs: cost against travel time, and the state of charge."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from erbench.equilibrium.solution import Routes
from erbench.instance.model import Instance
from erbench.report import wording
from erbench.report.analysis.designs import charge_profile, infrastructure, pooled_front
from erbench.report.analysis.study import Case
from erbench.report.figures import style
from erbench.report.figures.curves import overlay
from erbench.report.figures.palette import LineStyle, LineStyles

TOTAL_LABEL = "Total travel time (veh-h)"
_ROUTES = 3
_ELECTRIC = "#fbd3c2"


def fronts(case: Case, budget: float, styles: LineStyles) -> Figure:
    figure, axes = style.panel()
    pooled = {name: pooled_front(sample.runs) for name, sample in case.samples.items()}
    found = {name: front for name, front in pooled.items() if len(front)}
    points = np.concatenate(list(found.values()))
    least = points[:, 1].min()
    # Barely feasible designs can take a hundred times as long, and would flatten the part that matters.
    top = min(points[:, 1].max(), 1.3 * max(least, case.reference.total))
    found = {name: front for name, front in found.items() if front[-1, 1] <= top}
    costs = np.append(points[points[:, 1] <= top, 0], budget)
    pad = 0.06 * (np.ptp(costs) or costs.max() or 1.0)

    def draw(axes: Axes, name: str, look: LineStyle) -> None:
        front = found[name]
        line = np.vstack([front, [costs.max() + 2 * pad, front[-1, 1]]])
        marked = list(range(0, len(front), 1 + len(front) // 10))
        axes.plot(*line.T, drawstyle="steps-post", markevery=marked, **look.line(size=3))

    keys = overlay(axes, draw, list(found), styles)
    limit = {"color": style.INK, "lw": 0.8, "ls": ":"}  # like no designer's line
    axes.axvline(budget, **limit)  # type: ignore[arg-type]
    margin = 0.05 * (top - least or 0.01 * least or 1.0)
    axes.set(xlim=(costs.min() - pad, costs.max() + pad), ylim=(least - margin, top + margin))
    suffix = "; G is a billion" if costs.max() >= 1e9 else "; M is a million" if costs.max() >= 1e6 else ""
    axes.set(xlabel=f"Cost (in the budget's currency{suffix})", ylabel=TOTAL_LABEL)
    style.plain_axis(axes.xaxis)
    style.plain_axis(axes.yaxis)
    axes.yaxis.grid(True)
    style.legend(axes, [*keys, ("budget", style.key(**limit))])
    return figure


def state_of_charge(instance: Instance, routes: Routes, built: set[str]) -> Figure:
    """Along the busiest routes that need to charge, then those that charge, then the others."""
    electrified, _, stations = infrastructure(instance, built)
    charges = (
        np.add.reduceat(np.append(electrified, stations)[routes.links].astype(int), routes.start[:-1]) > 0
    )
    energy = np.array([np.append(one.link_energy, np.zeros(len(stations))) for one in instance.fleet])
    route_class = instance.pair_class[routes.pair]
    spent = energy[np.repeat(route_class, np.diff(routes.start)), routes.links]
    spare = instance.by_pair(lambda one: one.battery.initial_charge) - instance.pair_reserve
    needs = np.add.reduceat(spent, routes.start[:-1]) > spare[routes.pair]
    order = np.lexsort((-routes.flow, ~charges, ~needs))
    order = order[routes.electric[order]]
    # Each class's first route comes before any class's second.
    _, firsts = np.unique(route_class[order], return_index=True)
    chosen = np.append(order[np.sort(firsts)], np.delete(order, firsts))[:_ROUTES]
    figure = Figure(figsize=(style.WIDTH, 0.85 * len(chosen)))
    grid = {"left": 0, "right": 1, "bottom": 0, "top": 1, "hspace": 0.5}
    panels = figure.subplots(len(chosen), squeeze=False, sharex=True, gridspec_kw=grid)[:, 0]
    reserve = {"color": "#c2203c", "lw": 0.9, "ls": "--"}
    stop = {"color": style.STATION, "lw": 2.5, "solid_capstyle": "butt"}
    for axes, route in zip(panels, chosen, strict=True):
        pair = routes.pair[route]
        battery = instance.class_of(pair).battery.capacity
        distance, charge, charging = charge_profile(instance, pair, routes.links_of(route), built)
        switches = np.flatnonzero(np.diff(charging, prepend=False, append=False))
        for begin, end in distance[switches].reshape(-1, 2):
            axes.axvspan(begin, end, color=_ELECTRIC, lw=0)
        axes.axhline(instance.pair_reserve[pair], **reserve)
        axes.plot(distance, charge, color=style.INK)
        for at in np.flatnonzero((np.diff(distance) == 0) & (np.diff(charge) > 0)):
            axes.plot(distance[at : at + 2], charge[at : at + 2], clip_on=False, zorder=3, **stop)
        title = f"{instance.pair_name(pair)}: {wording.number(routes.flow[route])} trips"
        axes.set_title(style.wrapped(title, 56), size=8, pad=3)
        axes.set_ylim(-0.1 * battery, 1.08 * battery)
        axes.set_yticks([0, battery], ["0", wording.number(battery)])
    panels[len(panels) // 2].set_ylabel("Charge (kWh)")
    panels[-1].set(xlabel=f"Distance ({instance.distance_unit})", xlim=(0, None))
    stops = [("stop", style.key(**stop))] if stations.any() else []
    keys = [("electrified", Patch(color=_ELECTRIC)), *stops, ("reserve", style.key(**reserve))]
    style.legend(panels[-1], keys)
    return figure
