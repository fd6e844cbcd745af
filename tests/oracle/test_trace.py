import math

import numpy as np
import pytest

from erbench.oracle.evaluation import Evaluation
from erbench.oracle.trace import Trace


def trace_of(*designs, budget=100):
    """Each design is a total and a cost, and takes one evaluation and half a second."""
    trace = Trace()
    for count, (total, cost) in enumerate(designs, start=1):
        evaluation = Evaluation(np.zeros(1, bool), "feasible", total, 0.0, cost, cost <= budget)
        trace.add(evaluation, count, count / 2)
    return trace


@pytest.mark.parametrize(
    ("bound", "proved"), [(None, False), (1e6 - 1.1, False), (1e6 - 0.9, True), (1e6, True)]
)
def test_proved_means_a_bound_within_a_millionth_of_the_lowest_total(bound, proved):
    trace = trace_of((1e6, 9), (1e6 + 0.8, 5))
    if bound is not None:
        trace.add_bound(bound, 2, 1.0)
    assert trace.proved is proved


def test_a_total_of_zero_is_proved_by_a_bound_of_zero():
    trace = trace_of((0.0, 9), (0.0, 5))
    trace.add_bound(0.0, 1, 1.0)
    assert (trace.proved, trace.best.cost) == (True, 5)


def test_the_best_changes_for_a_lower_total_or_a_cheaper_tie():
    designs = [
        (2e6, 1),
        (1e6, 9),
        (1e6 - 0.5, 9),
        (1e6 + 0.4, 8),
        (1e6 + 0.6, 2),
        (1.0, 101),
        (1e6 - 0.7, 20),
    ]
    trace = trace_of(*designs)
    assert trace.improvements == [
        (1, 0.5, 2e6, 1),
        (2, 1, 1e6, 9),
        (4, 2, 1e6 + 0.4, 8),
        (7, 3.5, 1e6 - 0.7, 20),
    ]
    assert trace.lowest_total == 1e6 - 0.7


def test_a_proof_may_choose_the_best_afresh():
    trace = trace_of((10.0, 1))
    trace.lowest_total = math.inf
    trace.add(trace.best._replace(total_travel_time=11.0), 2, 1.0)
    assert trace.best.total_travel_time == 11


def test_the_bound_only_rises_and_its_history_is_thinned():
    trace = Trace()
    for count, bound in enumerate([100.0, 100.001, 100.001, 90.0, 100.005, 100.02, 200.0, math.inf]):
        trace.add_bound(bound, count, count / 2)
    assert trace.bounds == [(0, 0, 100), (4, 2, 100.005), (5, 2.5, 100.02), (6, 3, 200)]
    assert trace.lower_bound == math.inf
    trace = Trace()
    for count in range(2):
        trace.add_bound(5.0, count, 0.0)
    assert trace.bounds == [(0, 0, 5)]


def test_on_the_front_a_tie_goes_to_the_cheaper_design():
    def front(*designs):
        return [(point.total_travel_time, point.cost) for point in trace_of(*designs, budget=0).front]

    assert front((1e6 + 0.9, 1), (1e6, 2)) == front((1e6, 2), (1e6 + 0.9, 1)) == [(1e6 + 0.9, 1)]
    assert front((1e6 + 1.1, 1), (1e6, 2)) == front((1e6, 2), (1e6 + 1.1, 1)) == [(1e6 + 1.1, 1), (1e6, 2)]
    assert front((9, 2), (8, 3), (7, 1)) == [(7, 1)]
    assert front((9, 2), (5, 3), (7, 1)) == [(7, 1), (5, 3)]
    assert front((0.0, 1), (0.0, 2)) == front((0.0, 2), (0.0, 1)) == [(0, 1)]
    assert front((9, 2), (8, 3), (7, 4), (6, 5), (7, 2)) == [(7, 2), (6, 5)]
