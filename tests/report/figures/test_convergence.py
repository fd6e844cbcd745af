from itertools import pairwise

import pytest

from erbench.report.figures.anytime import convergence
from erbench.report.figures.style import designer_styles
from tests.support.made_up import only_case, recorded, run, study_of


def heights(axes, gaps):
    """Where these gaps lie, from 0 at the foot of the axes to 1 at the top."""
    return (axes.transData + axes.transAxes.inverted()).transform([(1, gap) for gap in gaps])[:, 1]


@pytest.mark.parametrize(("first", "last"), [(0.012, 0.005), (0.3, 0.1), (0.05, 0.0)])
def test_neither_a_weak_bound_nor_a_distant_reference_squeezes_the_curves(first, last):
    totals = [1000 * (1 + gap) for gap in (first, last)]
    trace = [(1, 1.0, totals[0], 5.0), (500, 5.0, totals[1], 5.0)]
    runs = [run("a", totals[1], trace=trace, lower_bound=500.0, bounds=[(1, 1.0, 500.0)])]
    case = only_case(study_of(runs, recorded(1000.0)))
    (axes,) = convergence(case, "seconds", designer_styles(["a"])).axes
    bound, low, high = heights(axes, [-0.5, last, first])
    assert 0 < bound < low < high < 1
    assert high - low > 0.4
    ticks = heights(axes, axes.get_yticks())
    assert len(ticks) >= 4
    assert min(upper - lower for lower, upper in pairwise(ticks)) > 0.06
