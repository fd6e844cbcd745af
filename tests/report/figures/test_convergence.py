import numpy as np
import pytest

from erbench.report.figures.anytime import bounds, convergence
from erbench.report.figures.palette import BACKGROUND, case_styles
from tests.support.made_up import only_case, recorded, run, study_of


def with_styles(runs, record=None):
    study = study_of(runs, record)
    return only_case(study), case_styles(study, only_case(study))


def heights(axes, values):
    """Where these values lie, from 0 at the foot of the axes to 1 at the top."""
    return (axes.transData + axes.transAxes.inverted()).transform([(1, value) for value in values])[:, 1]


@pytest.mark.parametrize(("first", "last"), [(0.012, 0.005), (0.3, 0.25), (0.05, 0.0)])
def test_the_axis_is_plain_and_neither_a_weak_bound_nor_a_distant_reference_squeezes_the_curves(first, last):
    totals = [1000 * (1 + gap) for gap in (first, last)]
    trace = [(1, 1.0, totals[0], 5.0), (500, 5.0, totals[1], 5.0)]
    runs = [run("a", totals[1], trace=trace, lower_bound=500.0, bounds=[(1, 1.0, 500.0)])]
    case, styles = with_styles(runs, recorded(1000.0))
    (axes,) = convergence(case, "seconds", styles).axes
    low, high = heights(axes, [last, first])
    assert 0 < low < low + 0.4 < high < 1
    steps = np.diff(heights(axes, axes.get_yticks()))
    assert steps == pytest.approx(steps[0])
    (axes,) = bounds(case, styles).axes
    assert axes.lines[0].get_ydata()[-1] == 0.5


def test_a_poor_first_design_leaves_the_axis_to_the_shares_that_differ():
    runs = [
        run(name, total, trace=[(1, 1.0, 1000.0, 0.0), (2, 2.0, total, 5.0)], unbuilt_total=1000.0)
        for name, total in (("a", 900.0), ("b", 904.0))
    ]
    case, styles = with_styles(runs)
    (axes,) = convergence(case, "evaluations", styles).axes
    assert [line.get_ydata()[-1] for line in axes.lines] == pytest.approx([0.96, 1])
    assert 0.9 < axes.get_ylim()[0] < 0.96


def test_twelve_designers_get_a_panel_each_or_four_colours():
    case, styles = with_styles([run(f"d{n}", 100.0 + n) for n in range(12)])

    def in_colour(axes):
        assert len(axes.lines) == 12
        return [line.get_ydata()[-1] for line in axes.lines if line.get_color() != BACKGROUND.colour]

    (axes,) = convergence(case, "seconds", styles).axes
    assert sorted(in_colour(axes)) == pytest.approx([0, 0.01, 0.02, 0.11])
    panels = convergence(case, "seconds", styles, in_panels=True).axes
    assert {axes.get_title(): in_colour(axes) for axes in panels} == {
        f"d{n}": [pytest.approx(n / 100)] for n in range(12)
    }
