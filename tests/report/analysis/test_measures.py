from math import inf

import numpy as np
from pytest import approx  # noqa: PT013

from erbench.report.analysis import measures
from erbench.report.analysis.measures import Steps


def steps(*points):
    return Steps(*np.array(points, dtype=float).reshape(-1, 2).T)


def test_gap_is_zero_within_a_tie_and_infinite_without_a_design():
    assert measures.gap([110, 100.00005, 100.001, inf], 100).tolist() == [approx(0.1), 0, approx(1e-5), inf]
    assert measures.gap([inf], inf).tolist() == [inf]
    assert measures.gap([0.0, 1.0], 0.0).tolist() == [0, inf]


def test_a_chain_of_ties_does_not_drift():
    merged = measures.merge_ties([100.00016, inf, 100.00008, 100.0, inf])
    assert merged.tolist() == [100.00016, inf, 100.0, 100.0, inf]


def test_quantiles_match_numpy_and_keep_infinity():
    values = np.random.default_rng(1).random((6, 3))
    assert measures.quantile(values, 0.25) == approx(np.quantile(values, 0.25, axis=0))
    assert measures.median([1, 2, inf]) == 2
    assert measures.median([1, inf]) == inf
    assert measures.median([-inf, 1]) == -inf


def test_hitting_efforts():
    run = steps((2, 0.5), (5, 0.01), (9, 0.005))
    assert measures.hitting_efforts(run, [1.0, 0.1, 0.01, 0.0]).tolist() == [2, 5, 5, inf]
    assert measures.hitting_efforts(steps(), [1.0]).tolist() == [inf]


def test_expected_running_time_charges_the_misses_to_the_hits():
    assert measures.expected_running_time([2, 4, inf], [10, 10, 10]) == (2 + 4 + 10) / 2
    assert measures.expected_running_time([inf], [10]) == inf


def test_ecdf_counts_misses_in_the_whole():
    assert measures.ecdf([1, 3, 3, inf], [0, 1, 3, 99]).tolist() == [0, 0.25, 0.75, 0.75]


def test_primal_integral():
    # No design for 2, then twice the reference (a primal gap of a half) for 4, then the reference.
    assert measures.primal_gap(np.array([1.0, 0.0])).tolist() == [0.5, 0]
    run = steps((2, 0.5), (6, 0.0))
    assert measures.primal_integral(run, 10) == approx((2 * 1 + 4 * 0.5) / 10)
    assert measures.primal_integral(run, 4) == approx((2 * 1 + 2 * 0.5) / 4)
    assert measures.primal_integral(steps(), 10) == 1
    assert measures.primal_integral(steps((0.25, 0.0)), 0.5) == 0.5
    assert measures.primal_integral(steps((0, 0.5)), 0) == 0.5  # with no time to average over, the last gap


def test_no_run_counts_more_than_a_gap_of_one():
    assert measures.capped([0.2, 1.5, inf]).tolist() == [0.2, 1, 1]


def test_performance_ratios():
    ratios = measures.performance_ratios([[2, 6], [inf, 5], [inf, inf]])
    assert ratios.tolist() == [[1, 3], [inf, 1], [inf, inf]]


def test_the_median_run_has_a_design_once_most_runs_do():
    middle = measures.median_steps([steps((1, 0.3)), steps((2, 0.2), (4, 0.0)), steps((3, 0.1))])
    assert middle.at([1, 2, 3, 4]).tolist() == [inf, 0.3, 0.2, 0.1]


def test_an_early_lead_that_is_lost_is_no_overtaking():
    heuristic = steps((2, 0.1))
    assert measures.overtaking(steps((1, 0.5), (5, 0.1), (8, 0.0)), heuristic) == (5, 8)
    assert measures.overtaking(steps((5, 0.1)), heuristic) == (5, inf)
    assert measures.overtaking(steps((1, 0.5)), heuristic) == (inf, inf)
    assert measures.overtaking(steps((3, 0.5)), steps()) == (3, 3)
    assert measures.overtaking(steps(), steps()) == (inf, inf)
