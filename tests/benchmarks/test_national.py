"""The oracle and the heuristics on the truck networks of whole countries."""

import math
import tracemalloc
from contextlib import suppress
from time import process_time

import numpy as np
import pytest

from erbench import Oracle, constructive_start, evaluate, load_instance
from erbench.designers.loading.registry import make_designer
from erbench.instance.serial import digest
from erbench.oracle.ledger import SearchOver
from erbench.oracle.settings import Limits, OracleSettings
from erbench.results.best_known import best_known
from tests.benchmarks.commands import run_watched
from tests.benchmarks.countries import REACHED, generated_country
from tests.benchmarks.table import duration, ratio

pytestmark = pytest.mark.usefixtures("downloads")

TOPIC = "countries"
SEEDS, SECONDS = range(1, 6), 30


def timed(work, *arguments):
    started = process_time()
    result = work(*arguments)
    return process_time() - started, result


@pytest.mark.parametrize("name", ["trucks-fr", "trucks-de"])
def test_one_project_more_or_less(name, benchmark, add_row):
    instance, rng = load_instance(name), np.random.default_rng(1)
    oracle, unwarmed = Oracle(instance), Oracle(instance, settings=OracleSettings(warm_start=False))
    good = benchmark.pedantic(constructive_start, (oracle, rng)).design
    drops, adds = (rng.permutation(np.flatnonzero(built))[:20] for built in (good, ~good))
    warm = cold = own_cold = 0.0
    for project in (*drops, *adds):
        design = good ^ (np.arange(len(good)) == project)
        seconds, found = timed(oracle.evaluate, design)
        with_set_up, whole = timed(evaluate, instance, oracle.problem.links(design))
        assert found.total_travel_time == pytest.approx(whole.total_travel_time, rel=1e-9)
        warm, cold = warm + seconds, cold + min(with_set_up, whole.seconds)
        own_cold += timed(unwarmed.evaluate, design)[0]
    count = len(drops) + len(adds)
    measured = f"{duration(warm / count)}; `evaluate` {duration(cold / count)} ({ratio(cold / warm)})"
    measured += f"; the oracle with no warm start {duration(own_cold / count)} ({ratio(own_cold / warm)})"
    add_row(
        f"{name}: one project more or less than the start, mean of {count}",
        "at least 10x a cold solve",
        measured,
        cold >= 10 * warm,
    )


class Racing(Oracle):
    """Ends the search at a total, since a run's best can only improve from there."""

    enough = 0.0

    def evaluate(self, design):
        evaluation = super().evaluate(design)
        if self.best and self.best.total_travel_time <= self.enough:
            raise SearchOver("designer")
        return evaluation


def race(instance, designer, seed, nothing, reference, share):
    """The share of the reference's gain at the end, and the seconds to the wanted share, or inf."""
    oracle = Racing(instance, Limits(seconds=SECONDS))
    oracle.enough = (nothing - share * (nothing - reference)) * (1 + 1e-9)
    with suppress(SearchOver):
        make_designer(designer).search(oracle, np.random.default_rng(seed))
    assert not oracle.undecided
    total = oracle.final_equilibrium().total_travel_time
    assert total == pytest.approx(oracle.best.total_travel_time, rel=1e-9)
    seconds = oracle.trace.improvements[-1].seconds if total <= oracle.enough else math.inf
    return (nothing - total) / (nothing - reference), seconds


def test_first_good_design(benchmark, add_row):
    instance = load_instance("trucks-de")
    totals = evaluate(instance).total_travel_time, best_known()[digest(instance)].total_travel_time
    runs = benchmark.pedantic(lambda: [race(instance, "greedy", seed, *totals, 0.5) for seed in SEEDS])
    share, seconds = np.median(runs, axis=0)
    add_row(
        "trucks-de: the first design with half of the best known gain, median of 5 seeds",
        "2 s after loading",
        f"{duration(seconds)}, with {share:.0%} of that gain",
        seconds <= 2,
    )


def test_ten_minutes_on_germany(tmp_path, benchmark, add_row):
    arguments = tmp_path, "solve", "trucks-de", "--designer", "route-search", "--time-limit", 600
    answer, peak = benchmark.pedantic(run_watched, arguments)
    assert answer["total_travel_time"] < REACHED["de"]
    add_row(
        "`route-search` on trucks-de, 10 minutes",
        "under 1 GB",
        f"{peak:,.0f} MB, and a total of {answer['total_travel_time']:,.0f}",
        peak < 1000,
    )


def cost_of_an_evaluation(instance):
    """The seconds and peak MB of the oracle's first evaluation, and the mean seconds of a change to it."""
    oracle, rng = Oracle(instance, Limits(evaluations=1)), np.random.default_rng(1)
    with suppress(SearchOver):
        constructive_start(oracle, rng)
    good = oracle.best.design
    seconds = min(timed(Oracle(instance).evaluate, good)[0] for _ in range(2))
    tracemalloc.start()
    assert Oracle(instance).evaluate(good).total_travel_time == pytest.approx(oracle.best.total_travel_time)
    memory = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    oracle = Oracle(instance)
    oracle.evaluate(good)
    flips = [project for built in (good, ~good) for project in rng.permutation(np.flatnonzero(built))[:15]]
    warm = [timed(oracle.evaluate, good ^ (np.arange(len(good)) == project))[0] for project in flips]
    return np.array([seconds, memory, np.mean(warm)])


def test_ten_times_germanys_pairs(benchmark, add_row):
    germany = load_instance("trucks-de")
    larger = generated_country(germany, 10)
    assert len(larger.pairs.demand) >= 10 * len(germany.pairs.demand)
    large, small = benchmark.pedantic(cost_of_an_evaluation, (larger,)), cost_of_an_evaluation(germany)
    times = large / small
    add_row(
        f"A generated country with {len(larger.pairs.demand):,} pairs, against trucks-de",
        "at most 12x the time and memory of an evaluation",
        f"cold {duration(large[0])} ({ratio(times[0])}); {large[1]:,.0f} MB ({ratio(times[1])}); "
        f"one project more or less {duration(large[2])} ({ratio(times[2])})",
        (times <= 12).all(),
    )
