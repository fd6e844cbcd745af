"""Many pairs, a large network, a long run, and the command's start-up."""

import math
import tracemalloc
from dataclasses import replace
from time import process_time

import numpy as np
import pytest

from erbench import evaluate, load_instance
from erbench.instance.network import Pairs
from tests.benchmarks.berlin import write_berlin
from tests.benchmarks.commands import run_watched, start_up_seconds
from tests.benchmarks.referee import true_gap
from tests.benchmarks.table import duration, ratio

pytestmark = pytest.mark.filterwarnings("ignore::erbench.InputWarning")

TOPIC = "scale"


def allocated(instance):
    """Peak MB of one solve. The kernels work in NumPy's arrays, so tracemalloc sees everything."""
    tracemalloc.start()
    try:
        evaluate(instance, gap=1e-6)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def test_ten_times_the_pairs(networks, measure, add_row):
    whole = load_instance(networks / "chicago-sketch", {"vehicle.battery": math.inf})
    pairs = whole.pairs
    # Every tenth pair by size, scaled to the same total, leaves the network about as congested.
    kept = np.sort(np.argsort(pairs.demand)[5::10])
    demand = pairs.demand[kept] * pairs.demand.sum() / pairs.demand[kept].sum()
    tenth = replace(
        whole, pairs=Pairs(pairs.origin[kept], pairs.destination[kept], demand, pairs.reserve[kept])
    )
    many, result = measure(lambda: evaluate(whole, gap=1e-6), rounds=2)
    few = math.inf
    for _ in range(2):
        started = process_time()
        smaller = evaluate(tenth, gap=1e-6)
        few = min(few, process_time() - started)
    assert max(result.gap, smaller.gap) <= 1e-6
    much, little = allocated(whole), allocated(tenth)
    add_row(
        "chicago-sketch, range off, gap 1e-6: all pairs against a tenth with the same total demand",
        "at most 12x the time and memory",
        f"{duration(many)} against {duration(few)} ({ratio(many / few)}); "
        f"{much:.0f} MB against {little:.0f} MB ({ratio(much / little)})",
        many <= 12 * few and much <= 12 * little,
    )


def test_berlin_center(networks, tmp_path, benchmark, add_row):
    write_berlin(tmp_path, networks, battery="inf")
    arguments = tmp_path, "evaluate", tmp_path, "--gap", "1e-6"
    one, peak = benchmark.pedantic(run_watched, arguments)
    two, _ = run_watched(*arguments, "--threads", 2)
    assert two["links"] == one["links"]
    assert true_gap(load_instance(tmp_path), np.array([link["flow"] for link in one["links"]])) <= 1e-6
    add_row(
        f"berlin-center ({len(one['links']):,} links), range off, gap 1e-6",
        "under 2 GB",
        f"{peak:,.0f} MB; {duration(one['seconds'])} on one thread, {duration(two['seconds'])} on two "
        f"({ratio(one['seconds'] / two['seconds'])})",
        peak < 2000,
    )


def test_long_run(tmp_path, benchmark, add_row):
    arguments = tmp_path, "solve", "sioux-falls", "--designer", "annealing", "--max-evaluations", 200_000
    answer, peak = benchmark.pedantic(run_watched, arguments)
    assert answer["evaluations"] == 200_000
    add_row(
        "`annealing` on the paper's instance, 200,000 evaluations",
        "under 500 MB",
        f"{peak:,.0f} MB, {duration(answer['seconds'])}",
        peak < 500,
    )


def test_start_up(tmp_path, add_row):
    first = start_up_seconds(tmp_path / "cache")
    later = np.median([start_up_seconds(tmp_path / "cache") for _ in range(5)])
    add_row(
        "`erbench evaluate sioux-falls`, from start to end",
        "under a second",
        f"{duration(later)}; the first call, which compiles, {duration(first)}",
        later < 1,
    )
