"""How each designer is drawn. A built-in one has the same colour in every report."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from erbench.report.analysis.study import Case, Study

MOST_HIGHLIGHTED = 5  # more curves than this cannot be told apart

# Most are from the schemes of Okabe and Ito and of Paul Tol. Markers differ too, for print in grey.
_BUILT_IN = {
    "genetic": ("#0072b2", "o"),
    "annealing": ("#d55e00", "s"),
    "route-search": ("#009e73", "D"),
    "active-set": ("#cc79a7", "^"),
    "random": ("#e69f00", "v"),
    "tabu": ("#56b4e9", "P"),
    "nsga2": ("#332288", "X"),
    "greedy": ("#999933", "<"),
    "corridor-search": ("#14532d", ">"),
    "exact": ("#000000", "p"),
    "branch-and-cut": ("#882255", "h"),
    "milp": ("#8c613c", "d"),
    "enumerate": ("#5d7f99", "H"),
}
_OTHER_COLOURS = ["#e6194b", "#8a2be2", "#00b5ad", "#66a61e", "#f032e6", "#3d5afe"]
_MARKERS = "*osD^vPX<>ph"
_DASHES = ["solid", (0, (5, 1.2)), (0, (4, 1, 1, 1)), (0, (1, 1))]


class LineStyle(NamedTuple):
    colour: str
    marker: str
    dashes: Any
    highlighted: bool  # where curves share axes, the others are grey

    def line(self, size: float = 4) -> dict[str, Any]:
        return {
            "color": self.colour,
            "linestyle": self.dashes,
            "linewidth": 1.4 if self.highlighted else 0.8,
            "marker": self.marker,
            "markersize": size,
        }


LineStyles = dict[str, LineStyle]
BACKGROUND = LineStyle("#c8c8c8", "", "solid", highlighted=False)
_ARCHIVED = LineStyle("#909090", "o", "solid", highlighted=False)
_BEST_ARCHIVED = LineStyle("#505050", "o", "solid", highlighted=True)


def designer_styles(methods: Mapping[str, str], highlighted: Collection[str]) -> LineStyles:
    """`methods` gives the name behind each label. Variants of a built-in designer share its colour."""
    styles = {}
    taken: Counter[str] = Counter()
    others = 0
    for label in sorted(methods, key=lambda label: label != methods[label]):
        if methods[label] in _BUILT_IN:
            colour, marker = _BUILT_IN[methods[label]]
        else:
            colour = _OTHER_COLOURS[others % len(_OTHER_COLOURS)]
            marker = _MARKERS[others % len(_OTHER_COLOURS)]
            others += 1
        repeat = taken[colour]
        taken[colour] += 1
        markers = marker + _MARKERS.replace(marker, "")
        dashes = _DASHES[repeat % len(_DASHES)]
        styles[label] = LineStyle(colour, markers[repeat % len(markers)], dashes, label in highlighted)
    return styles


def ranked_styles(study: Study, order: Sequence[str]) -> LineStyles:
    """In this order, best first. Of many designers, the first three, the last and the baseline stand out."""
    if study.newcomers:
        return _over_the_archive(study, order)
    if len(study.designers) <= MOST_HIGHLIGHTED:
        highlighted = study.designers
    elif len(order) <= MOST_HIGHLIGHTED:
        highlighted = order
    else:
        highlighted = [name for name in order if name in (*order[:3], order[-1], study.baseline)]
    styles = designer_styles(study.methods, highlighted)
    return {name: styles[name] for name in [*order, *styles]}


def _over_the_archive(study: Study, order: Sequence[str]) -> LineStyles:
    """Only newcomers have colours. They come first, and so are drawn on top."""
    styles = designer_styles({name: study.methods[name] for name in study.newcomers}, study.newcomers)
    archived = [name for name in dict.fromkeys([*order, *study.designers]) if name not in styles]
    return styles | dict.fromkeys(archived, _ARCHIVED) | {archived[0]: _BEST_ARCHIVED}


def case_styles(study: Study, case: Case) -> LineStyles:
    """By the ranking on this instance alone."""
    return ranked_styles(study, sorted(case.samples, key=lambda name: case.scaled_gaps(name).mean()))
