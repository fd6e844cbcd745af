from pathlib import Path

import matplotlib
import pytest
from matplotlib.figure import Figure

import erbench
from tests.support.cases import CASES

RESULTS = Path(__file__).parent / "released" / "results"


def keys(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_a_design_is_drawn_on_the_axes_given_and_leaves_the_style_alone():
    axes, before = Figure().add_subplot(), dict(matplotlib.rcParams)
    assert erbench.plot.design(CASES / "detour", ["B-C"], ax=axes) is axes
    assert keys(axes)[:2] == ["electrified", "unused"]
    assert len(axes.lines[0].get_xydata()) == 3  # one link: two ends and a break
    assert dict(matplotlib.rcParams) == before


def test_without_axes_it_is_a_pyplot_figure_also_for_an_infeasible_design():
    from matplotlib import pyplot

    axes = erbench.plot.design(CASES / "detour")
    assert axes.figure is pyplot.gcf()
    pyplot.close(axes.figure)
    assert (axes.get_title(), keys(axes)) == ("detour (infeasible)", ["road"])


def test_convergence_has_a_curve_for_each_designer():
    results = erbench.load_results(RESULTS)
    label = results.runs.instance[0]
    for source, instance in (
        (results, label),
        (RESULTS, None),
        (results, erbench.load_instance(RESULTS.parent / "town")),
    ):
        axes = erbench.plot.convergence(source, instance, against="seconds", ax=Figure().add_subplot())
        assert set(results.runs.designer) <= set(keys(axes))
        assert axes.get_xlabel() == "Time (s)"
    with pytest.raises(erbench.InputError, match=f"The results have: {label}"):
        erbench.plot.convergence(results, "elsewhere")


def test_the_designers_in_colour_can_be_chosen():
    results = erbench.load_results(RESULTS)
    first, *others = results.runs.designer.unique()
    axes = erbench.plot.convergence(results, highlight=first, ax=Figure().add_subplot())
    assert keys(axes) == [first, f"{len(others)} others"]
    with pytest.raises(erbench.InputError, match="is of 'nobody'"):
        erbench.plot.convergence(results, highlight=[first, "nobody"])


def test_convergence_of_one_result():
    result = erbench.solve(CASES / "grid-a", "annealing", max_evaluations=30)
    axes = erbench.plot.convergence(result, ax=Figure().add_subplot())
    assert keys(axes) == ["annealing"]
    assert axes.lines[0].get_ydata()[-1] == 0
