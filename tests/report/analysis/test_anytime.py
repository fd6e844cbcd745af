from math import inf

import numpy as np
import pytest

from erbench.report.analysis import anytime
from erbench.report.analysis.ranking import rank_designers
from erbench.report.figures.palette import ranked_styles
from erbench.report.sections.anytime import anytime_section
from tests.support.made_up import only_case, rows_of, run, study_of, tables_of


def climbing(name, totals, **changes):
    """One new best design at each second, and at each tenth evaluation."""
    trace = [(10 * step, step, total, 5) for step, total in enumerate(totals, start=1)]
    return run(name, totals[-1], trace=trace, **changes)


def test_where_there_is_a_gain_the_targets_are_shares_of_it():
    # The gain is 100. Each total is just missed first, and then met.
    totals = [near for total in (950, 920, 910, 905, 901, 900.1, 900) for near in (total + 0.01, total)]
    case = only_case(study_of([climbing("a", totals, unbuilt_total=1000.0)]))
    assert anytime.running_times(case, "a", "seconds").tolist() == [2, 4, 6, 8, 10, 12, 14]


def two_kinds():
    """On x, b gets 90% of the gain after 2 s. On y, where building nothing is absurd, it has a gap of 2%."""
    x = {"instance": "x", "unbuilt_total": 1000.0}
    y = {"instance": "y", "unbuilt_total": 1e6}
    a = [climbing("a", [900.0], **x), climbing("a", [100.0], **y)]
    return study_of([*a, climbing("b", [990.0, 910.0], **x), climbing("b", [102.0], **y)])


def test_each_instance_has_its_own_targets_and_the_same_weight():
    reached = anytime.target_ecdf(two_kinds(), "b", "seconds", np.array([1, 2]))
    assert reached == pytest.approx([(0 + 3 / 11) / 2, (3 / 7 + 3 / 11) / 2])


def test_performance_profiles_are_over_all_targets():
    ratios = anytime.running_time_ratios(two_kinds(), "evaluations")
    assert ratios[0].tolist() == [[1, 2]] * 3 + [[1, inf]] * 4
    a, b = anytime.performance_profiles(ratios, np.array([1, 2]))
    assert a.tolist() == [1, 1]
    assert b == pytest.approx([(0 + 3 / 11) / 2, (3 / 7 + 3 / 11) / 2])


def test_running_times_to_shares_and_to_gaps_have_a_table_each():
    study = two_kinds()
    tables = tables_of(anytime_section(study, rank_designers(study), ranked_styles(study, [])))
    shares = rows_of(tables["anytime"])[1]
    # Of 10 s, b misses all of the gain for 1 s, 90% of it for 1 s and 10% for 8 s.
    assert [shares[key] for key in ("Designer", "90%", "95%", "Primal integral")] == [
        "b",
        "2",
        "\u2013",
        "27.0%",
    ]
    gaps = rows_of(tables["anytime-gaps"])[3]
    assert [gaps[key] for key in ("Effort", "2%", "1%")] == ["Evaluations", "10", "\u2013"]


def test_the_targets_run_from_ten_percent_to_the_reference():
    totals = [110, 105, 102, 101, 100.5, 100.2, 100.1, 100.05, 100.02, 100.01, 100]
    # Each total is just missed first, and then met.
    steps = [near for total in totals for near in (total + 0.001, total)]
    trace = [(count, count, total, 5) for count, total in enumerate(steps, start=1)]
    case = only_case(study_of([run("a", 100.0, trace=trace)]))
    assert anytime.running_times(case, "a", "evaluations").tolist() == list(range(2, 23, 2))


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
