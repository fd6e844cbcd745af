"""The best known total is 100. A start ends at a run's second evaluation."""

import pytest

from erbench.report.analysis import start
from erbench.report.analysis.ranking import rank_designers
from erbench.report.sections.start import start_paragraph, start_section
from erbench.report.wording import MISSING
from tests.support.made_up import only_case, rows_of, run, study_of, tables_of


def started(name, first, last, seed=1, **changes):
    trace = [(1, 0.1, 300.0, 0.0), (2, 0.2, first, 5.0)] if first else []
    if last != first:
        trace.append((3, 0.3, last, 5.0))
    return run(name, last, seed, trace=trace, start_evaluations=2, **changes)


def test_the_share_of_the_distance_that_each_run_closes():
    runs = [
        started("a", 120.0, 105.0),
        started("a", 110.0, 110.0, seed=2),
        started("a", 140.0, 100.0, seed=3),
        started("a", 100.0, 100.0, seed=4),  # nothing to close
        started("a", None, 100.0, seed=5),  # an infeasible start
        run("a", None, seed=6, status="failed"),
    ]
    case = only_case(study_of(runs))
    assert start.closed_shares(case.samples["a"]) == pytest.approx([0.75, 0, 1, 0])
    assert not start.solved_by_start(case)


def three_instances():
    totals = {"x": (120.0, 100.0, 115.0), "y": (110.0, 105.0, 110.0), "easy": (100.0, 100.0, 100.0)}
    runs = []
    for instance, (first, a, b) in totals.items():
        runs += [
            started("a", first, a, instance=instance),
            started("b", first, b, instance=instance),
            run("startless", 100.0, instance=instance),
            started("prover", 130.0, 130.0, instance=instance, lower_bound=50.0),
        ]
    return study_of(runs)


def test_the_opening_says_what_is_added_and_where_the_start_is_enough():
    assert start_paragraph(three_instances()) == (
        "Before any search, the start has a mean gap of 10.0%. The heuristics close between 12.5% (b) and "
        "75.0% (a) of the distance from the start to the best known. The start alone solves easy "
        "(2 of 2 runs), and such runs cannot tell heuristics apart."
    )


def test_a_single_heuristic_is_named():
    study = study_of([started("a", 120.0, 105.0), run("startless", 100.0)])
    assert "a closes 75.0% of the distance" in start_paragraph(study)


@pytest.mark.parametrize(("solved", "said"), [(2, False), (3, True)])
def test_an_instance_is_solved_by_the_start_if_it_is_in_most_runs(solved, said):
    runs = [started("a", 100.0 if seed < solved else 110.0, 100.0, seed) for seed in range(4)]
    assert start.solved_by_start(only_case(study_of(runs))) == said


def test_the_start_is_scored_as_a_designer_is():
    # Of a gain of 40, the starts have 30, 20 and, being infeasible, nothing: 5/12 in the mean.
    firsts = [110.0, 120.0, None]
    runs = [started("a", first, 100.0, seed, unbuilt_total=140.0) for seed, first in enumerate(firsts)]
    assert "the start has a mean share of the gain of 41.7%" in start_paragraph(study_of(runs))


def test_the_tables():
    study = three_instances()
    tables = tables_of(start_section(study, rank_designers(study)))
    assert [(name, added.mean, count) for name, added, count in tables["start"].rows] == [
        ("a", pytest.approx(0.75), 2),
        ("b", pytest.approx(0.125), 2),
    ]
    assert [list(row.values()) for row in rows_of(tables["start-per-instance"])] == [
        ["x", "20.0% gap", "0 of 2 runs", "100%", "25.0%"],
        ["y", "10.0% gap", "0 of 2 runs", "50.0%", "0%"],
        ["easy", "0% gap", "2 of 2 runs", MISSING, MISSING],
    ]


def test_runs_that_mark_no_start_have_no_such_measure():
    study = study_of([run("a", 100.0), run("b", 110.0)])
    assert start_paragraph(study) == ""
    assert not start_section(study, rank_designers(study)).blocks
