"""Congestion together with range, on real networks."""

from time import process_time

import pytest

from erbench import Oracle, evaluate, load_instance
from tests.benchmarks.swaps import CONGESTED, seeded_swaps
from tests.benchmarks.table import duration, ratio

TOPIC = "evaluations"


@pytest.mark.parametrize("name", CONGESTED)
def test_swaps(name, downloads, measure, add_row):
    instance = load_instance(name)
    start, *swaps = seeded_swaps(name, CONGESTED[name])
    oracle = Oracle(instance)
    oracle.evaluate(start)
    seconds, totals = measure(lambda: [oracle.evaluate(design).total_travel_time for design in swaps])
    sample = range(0, len(swaps), len(swaps) // 4)
    started = process_time()
    expected = [evaluate(instance, oracle.problem.links(swaps[index])).total_travel_time for index in sample]
    cold = (process_time() - started) / len(sample)
    # Two solves to the same gap differ by more than that gap.
    assert [totals[index] for index in sample] == pytest.approx(expected, rel=2e-5)
    warm = seconds / len(swaps)
    add_row(
        f"{name}: a swap of one project, mean of {len(swaps)}",
        "at least 3x a cold solve",
        f"{duration(warm)}; cold {duration(cold)} ({ratio(cold / warm)})",
        cold >= 3 * warm,
    )
