"""Two ways to keep the curves of many designers readable: a few in colour over the rest, or a panel each."""

import math
from collections.abc import Callable, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from erbench.report.figures import style
from erbench.report.figures.palette import BACKGROUND, MOST_HIGHLIGHTED, LineStyle, LineStyles
from erbench.wording import counted

DrawCurve = Callable[[Axes, str, LineStyle], None]  # of the designer with this name

_COLUMNS = 4
_PANEL_WIDTH = 1.45  # inches
_PANEL_HEIGHT = 1.3


def overlay(
    axes: Axes, draw: DrawCurve, names: Sequence[str], styles: LineStyles
) -> list[tuple[str, Artist]]:
    """Draw the highlighted designers in colour, over the rest in grey. Returns the keys for a legend."""
    names = [name for name in styles if name in names]
    coloured = [name for name in names if styles[name].highlighted] or names[:MOST_HIGHLIGHTED]
    grey = [name for name in names if name not in coloured]
    for name in grey:
        draw(axes, name, BACKGROUND)
    looks = {name: styles[name]._replace(highlighted=True) for name in coloured}
    for name in reversed(coloured):  # the first on top
        draw(axes, name, looks[name])
    keys: list[tuple[str, Artist]] = [(name, style.key(**look.line())) for name, look in looks.items()]
    if grey:
        keys.append(
            (grey[0] if len(grey) == 1 else counted(len(grey), "other"), style.key(**BACKGROUND.line()))
        )
    return keys


def panels(
    draw: DrawCurve, names: Sequence[str], styles: LineStyles, set_axes: Callable[[Axes], None]
) -> Figure:
    """Each designer in colour in a panel of its own, over all others in grey."""
    columns = _COLUMNS if len(names) > 6 else 3
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(_PANEL_WIDTH * columns, _PANEL_HEIGHT * rows))
    grid = figure.add_gridspec(rows, columns, left=0, right=1, bottom=0, top=1, wspace=0.12, hspace=0.42)
    for place, name in enumerate(names):
        axes = figure.add_subplot(grid[place])
        for other in names:
            if other != name:
                draw(axes, other, BACKGROUND)
        draw(axes, name, styles[name]._replace(marker="", dashes="solid", highlighted=True))
        set_axes(axes)
        axes.set_title(style.wrapped(name, 24), size=7.5, pad=3)
        is_lowest = place + columns >= len(names)
        axes.tick_params(labelsize=7, labelleft=place % columns == 0, labelbottom=is_lowest)
        xlabel = axes.get_xlabel()
        ylabel = axes.get_ylabel()
        axes.set(xlabel="", ylabel="")
    width, height = figure.get_size_inches()
    figure.text(0.5, -0.3 / height, xlabel, ha="center", va="top")
    figure.text(-0.45 / width, 0.5, ylabel, ha="right", va="center", rotation=90)
    return figure
