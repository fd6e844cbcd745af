import math

import numpy as np
from pytest import approx  # noqa: PT013

from erbench.report.analysis import statistics


def test_holm():
    # In rising order: 0.01 * 4, 0.03 * 3, 0.04 * 2 (lifted to 0.09), 0.6 * 1.
    assert statistics.holm([0.04, 0.01, 0.6, 0.03]) == approx([0.09, 0.04, 0.6, 0.09])
    assert statistics.holm([0.7, 0.8]).tolist() == [1, 1]


def test_superiority_counts_ties_half():
    # Of the four pairs, (1, 2), (1, 3) and (2, 3) are won and (2, 2) is tied.
    assert statistics.superiority(np.array([1, 2]), np.array([2, 3])) == 3.5 / 4


def test_separated_samples_are_two_of_all_252_orders():
    p, effect, direction = statistics.compare_samples(np.arange(5.0), np.array([5, 6, 7, 8, math.inf]))
    assert (p, effect) == (approx(2 / 252), 1)
    assert direction > 0


def test_equal_samples_do_not_differ():
    assert statistics.compare_samples(np.zeros(5), np.zeros(5)).p == 1
    assert statistics.compare_paired(np.zeros(8), np.zeros(8)).p == 1
    assert statistics.compare_with_constant(np.zeros(5), 0.0).p == 1


def test_sign_test_leaves_out_ties():
    p, effect, direction = statistics.compare_with_constant(np.array([2.0] * 6 + [1.0] * 2), 1.0)
    assert (p, effect) == (approx(2 / 2**6), 1 / 8)
    assert direction < 0


def test_six_wins_in_six_instances():
    assert statistics.compare_paired(np.zeros(6), np.arange(1.0, 7)).p == approx(2 / 2**6)


def test_friedman_with_unanimous_ranks():
    # Unanimous ranks give N (k - 1). Demsar's table has q = 2.343 for three designers.
    scores = np.tile([0.1, 0.2, 0.3], (8, 1))
    test = statistics.friedman(scores)
    assert statistics.mean_ranks(scores).tolist() == [1, 2, 3]
    assert (test.statistic, test.p) == approx((16, math.exp(-8)))
    assert test.critical_difference == approx(2.343 * math.sqrt(3 * 4 / (6 * 8)), rel=1e-3)
    assert statistics.friedman(np.zeros((8, 3))).p == 1


def test_cliques_are_maximal():
    assert statistics.cliques([1.0, 1.5, 2.2, 2.4, 5.0], 1.0) == [(0, 1), (1, 3)]


def test_bootstrap_of_a_fair_coin():
    # The mean of 100 flips has a standard error of 0.05.
    assert statistics.bootstrap_mean([np.arange(100) % 2]) == approx((0.5, 0.402, 0.598), abs=0.015)


def test_bootstrap_weighs_instances_alike_and_resamples_them():
    assert statistics.bootstrap_mean([np.zeros(9), np.ones(1)]) == (0.5, 0, 1)
    assert math.isnan(statistics.bootstrap_mean([np.ones(1)]).low)
