"""From runs to the tables of a report."""

import numpy as np
import pytest

from erbench.errors import InputError
from erbench.report.analysis import anytime, sweeps
from erbench.report.analysis.ranking import rank_designers
from erbench.report.sections import quality
from erbench.report.sections.anytime import overtaking_tables
from erbench.report.sections.cautions import cautions
from tests.support.made_up import PROVENANCE, only_case, rows_of, run, seeds, study_of


def test_failed_and_designless_runs_count_against_a_designer():
    crash = run("a", None, seed=4, status="failed", seconds=0.1, error="boom")
    study = study_of([*seeds("a", [100.0, 110.0, None]), crash, *seeds("b", [120.0] * 4)])
    first, second = rank_designers(study)
    assert (first.designer, second.designer) == ("b", "a")
    assert second.scaled_gap.mean == pytest.approx((0 + 0.1 + 1 + 1) / 4)
    assert (second.success.mean, second.feasible.mean, second.failed) == (0.25, 0.5, 1)
    row = rows_of(quality.results_table([only_case(study)]))[0]
    assert (row["Best"], row["Median"], row["Feasible"]) == ("100", "\N{EN DASH}", "2 of 4 (1 failed)")
    # One hit after 1 s, and three misses of 10 s: the crash is charged its limit.
    assert anytime.running_times(only_case(study), "a", "seconds")[-1] == 31
    assert cautions(study) == ["1 run failed (1 of a). A failed run counts as finding no design."]
    assert rows_of(quality.failures_table(study))[0]["Reason"] == "boom"


def test_median_and_spread():
    study = study_of(seeds("a", [100.0, 101.0, 102.0, 104.0, 108.0]))
    (row,) = rows_of(quality.results_table([only_case(study)]))
    assert (row["Median"], row["IQR"], row["Gap"]) == ("102", "3", "2.00%")


def test_a_cheaper_tie_does_not_delay_the_time_to_best():
    trace = [(1, 1.0, 120.0, 9), (2, 2.0, 100.0, 9), (3, 8.0, 100.00001, 5)]
    assert rank_designers(study_of([run("a", 100.0, trace=trace)]))[0].seconds_to_best == 2


def test_solver_noise_decides_no_rank():
    study = study_of([run("a", 110.00001), run("b", 110.0), run("c", 100.0)])
    assert [row.rank for row in rank_designers(study)] == [1, 2.5, 2.5]


def test_target_ecdf_weighs_instances_alike():
    # On x, all 11 targets after 1 s. On y, three runs reach the four targets from 10% to 1%.
    runs = [run("a", 100.0, instance="x"), *seeds("a", [101.0] * 3, instance="y")]
    study = study_of([*runs, run("b", 100.0, instance="x"), run("b", 100.0, instance="y")])
    assert anytime.target_ecdf(study, "a", "seconds", np.array([0.5, 1])) == pytest.approx(
        [0, (1 + 4 / 11) / 2]
    )
    assert anytime.target_ecdf(study, "a", "evaluations", np.array([99])).tolist() == [0]


def test_when_exact_overtakes():
    trace = [(5, 2.0, 120.0, 5), (6, 3.0, 110.0, 5), (7, 4.0, 100.0, 5)]
    study = study_of([run("tabu", 110.0), run("exact", 100.0, lower_bound=90.0, trace=trace)])
    summary, per_instance = overtaking_tables(study)
    assert per_instance.rows == [["net", "exact", "tabu", 3, 4, 5, 5]]
    assert summary.rows == [["exact", "tabu", 1, 0, 0, 3, 4, 5, 5]]


def test_overall_measures_use_the_largest_complete_block():
    both = [run(name, 100.0, instance=place) for name in "ab" for place in "xy"]
    study = study_of([*both, run("exact", 100.0, instance="x")])
    assert (study.ranked, len(study.compared)) == (["a", "b"], 2)
    assert "leave out exact" in cautions(study)[0]
    study = study_of([*both, run("a", 100.0, instance="z")])
    assert (study.ranked, len(study.compared)) == (["a", "b"], 2)
    assert "leave out z" in cautions(study)[0]


def test_one_instance_under_two_names_counts_once():
    original = run("a", 100.0)
    study = study_of([original, original.model_copy(update={"instance": "alias"})])
    assert len(only_case(study).runs) == 1
    assert "net and alias have the same content" in cautions(study)[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"limits": {"seconds": 30, "evaluations": 5}},
            "Unequal limits: a had 10 s; b had 30 s or 5 evaluations",
        ),
        ({"provenance": PROVENANCE | {"cpu": "Another"}}, "different hardware (A processor; Another)"),
        ({"model_version": 999}, "model version"),
        ({"undecided": 3}, "3 designs undecided"),
        ({"kind": "evaluation"}, "1 stored evaluation"),
    ],
)
def test_cautions(changes, words):
    runs = [run("a", 100.0, track="black-box"), run("b", 100.0, track="black-box", **changes)]
    (caution,) = cautions(study_of(runs))
    assert words in caution


def test_evaluations_alone_are_refused():
    with pytest.raises(InputError, match="no designer's runs"):
        study_of([run("evaluate", 100.0, kind="evaluation")])


def test_sweeps_hold_other_settings_fixed_and_include_the_default():
    runs = [
        run(
            f"genetic{size}",
            100.0,
            instance=f"{budget}-{reserve}",
            instance_name="net",
            overrides={"road.budget": budget, "vehicle.reserve": reserve},
            designer_name="genetic",
            params={} if size == 50 else {"population": size},
            all_params={"population": size, "rate": 0.5},
        )
        for budget in (3, 1, 2)
        for reserve in (0, 1.5)
        for size in (100, 50, 20)
    ]
    found = [(s.subject, s.parameter, list(s.members)) for s in sweeps.instance_sweeps(study_of(runs))]
    assert found == [(f"net(vehicle.reserve={r})", "road.budget", [1, 2, 3]) for r in (0, 1.5)]
    (sweep,) = sweeps.designer_sweeps(study_of(runs))
    assert sweep == ("genetic", "population", {20: "genetic20", 50: "genetic50", 100: "genetic100"})


def test_budgets_in_percent_are_a_sweep():
    runs = [
        run("a", 100.0, instance=budget, instance_name="net", overrides={"road.budget": budget})
        for budget in ("50%", "25%", "75%")
    ]
    (sweep,) = sweeps.instance_sweeps(study_of(runs))
    assert (sweep.parameter, list(sweep.members)) == ("road.budget (% of all projects)", [25, 50, 75])
