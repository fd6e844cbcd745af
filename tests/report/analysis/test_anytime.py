from math import inf

import pytest

from erbench.report.analysis import anytime
from tests.support.made_up import only_case, run, study_of


def test_near_is_within_one_percent():
    trace = [(10, 1.0, 101.01, 5), (20, 2.0, 101.0, 5), (30, 3.0, 100.99, 5), (40, 4.0, 100.0, 5)]
    study = study_of([run("a", 100.0, trace=trace), run("b", 101.01)])
    assert anytime.running_times(study, "seconds", anytime.NEAR).tolist() == [[2, inf]]
    assert anytime.running_times(study, "evaluations", anytime.NEAR).tolist() == [[20, inf]]


def test_the_targets_run_from_ten_percent_to_the_reference():
    totals = [110, 105, 102, 101, 100.5, 100.2, 100.1, 100.05, 100.02, 100.01, 100]
    # Each total is just missed first, and then met.
    steps = [near for total in totals for near in (total + 0.001, total)]
    trace = [(count, count, total, 5) for count, total in enumerate(steps, start=1)]
    sample = only_case(study_of([run("a", 100.0, trace=trace)])).samples["a"]
    assert anytime.hits(sample, "evaluations").tolist() == [list(range(2, 23, 2))]


def test_the_primal_integral_runs_until_the_longest_run_on_the_instance_ends():
    quick = run("quick", 200.0, seconds=2.0, evaluations=200)
    slow = [run("slow", 100.0, seconds=5.0), run("slow", 100.0, seed=2, seconds=20.0, evaluations=400)]
    case = only_case(study_of([quick, *slow]))
    # No design for 1 s, and then a primal gap of a half until 20 s, long after the run has ended.
    assert anytime.primal_integral(case, "quick", "seconds") == pytest.approx((1 + 19 * 0.5) / 20)
    assert anytime.primal_integral(case, "quick", "evaluations") == pytest.approx((100 + 900 * 0.5) / 1000)
    assert anytime.primal_integral(case, "slow", "seconds") == pytest.approx(1 / 20)


def test_the_primal_integral_of_a_designer_is_the_mean_over_its_runs():
    case = only_case(study_of([run("a", 100.0), run("a", None, seed=2)]))
    assert anytime.primal_integral(case, "a", "seconds") == pytest.approx((0.1 + 1) / 2)
