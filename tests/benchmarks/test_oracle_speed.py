"""Evaluations with range on: against the paper's MILP pricing, warm against cold, and against range off."""

import math
from contextlib import suppress
from time import perf_counter

import numpy as np
import pytest

from erbench import Oracle, evaluate, load_instance, solve
from erbench.designers.loading.registry import make_designer
from erbench.oracle.ledger import SearchOver
from erbench.oracle.settings import Limits, OracleSettings
from tests.benchmarks.table import duration, ratio

pytestmark = pytest.mark.filterwarnings("ignore::erbench.InputWarning")

TOPIC = "evaluations"
PAPER_DESIGN = ["1-3", "3-1", "6-5", "8-9", "8-16", "12-11", "15-14", "16-10", "18-20", "20-18", "23-22"]
SEQUENCE, MILP_SAMPLE = 5_000, 40


def test_label_pricing_against_milp(benchmark, add_row):
    instance = load_instance("sioux-falls")
    labels, milp = [], [evaluate(instance, PAPER_DESIGN, pricing="milp") for _ in range(3)]
    benchmark.pedantic(lambda: labels.append(evaluate(instance, PAPER_DESIGN)), rounds=200)
    assert labels[0].total_travel_time == pytest.approx(milp[0].total_travel_time, rel=1e-6)
    ours, theirs = (np.median([result.seconds for result in results]) for results in (labels, milp))
    add_row(
        "The paper's design from cold, gap 1e-8",
        "at least 1,000x `--pricing milp`",
        f"{duration(ours)}; MILP {duration(theirs)} ({ratio(theirs / ours)})",
        theirs >= 1000 * ours,
    )


class Recorder(Oracle):
    def __init__(self, instance, limits):
        super().__init__(instance, limits)
        self.designs = []

    def evaluate(self, design):
        evaluation = super().evaluate(design)
        if self.evaluations > len(self.designs):
            self.designs.append(evaluation.design)
        return evaluation


def replay(instance, designs, warm_start):
    """The total and the seconds of each evaluation."""
    oracle, found = Oracle(instance, settings=OracleSettings(warm_start=warm_start)), []
    for design in designs:
        started = perf_counter()
        found.append((oracle.evaluate(design).total_travel_time, perf_counter() - started))
    return np.array(found).T


def test_annealing_sequence(benchmark, add_row):
    instance = load_instance("sioux-falls")
    recorder = Recorder(instance, Limits(evaluations=SEQUENCE))
    with suppress(SearchOver):
        make_designer("annealing").search(recorder, np.random.default_rng(1))
    designs, runs = recorder.designs, []
    assert len(designs) == SEQUENCE
    benchmark.pedantic(lambda: runs.append(replay(instance, designs, True)), rounds=3)
    totals, warm = np.min(runs, axis=0)
    cold_totals, cold = np.min([replay(instance, designs, False) for _ in range(3)], axis=0)
    assert totals == pytest.approx(cold_totals, rel=1e-6)
    add_row(
        f"{SEQUENCE:,} designs of an annealing run on the paper's instance, gap 1e-8",
        "warm at least 3x cold",
        f"warm {duration(warm.mean())} each; cold {duration(cold.mean())} "
        f"({ratio(cold.sum() / warm.sum())}); {np.isfinite(totals).mean():.0%} are feasible",
        cold.sum() >= 3 * warm.sum(),
    )

    sample = np.linspace(1, SEQUENCE - 1, MILP_SAMPLE, dtype=int)
    milp = [evaluate(instance, recorder.problem.links(designs[index]), pricing="milp") for index in sample]
    assert [result.total_travel_time or math.inf for result in milp] == pytest.approx(
        totals[sample], rel=1e-6
    )
    ours, theirs = warm[sample].mean(), np.mean([result.seconds for result in milp])
    add_row(
        f"{MILP_SAMPLE} of those designs, evenly spaced",
        "warm at least 5,000x `--pricing milp`",
        f"warm {duration(ours)} each; MILP {duration(theirs)} ({ratio(theirs / ours)})",
        theirs >= 5000 * ours,
    )


@pytest.mark.parametrize("designer", ["genetic", "annealing"])
def test_share_inside_the_oracle(designer, measure, add_row):
    instance = load_instance("sioux-falls")
    _, result = measure(lambda: solve(instance, designer, seed=1, max_evaluations=10_000))
    assert result.evaluations == 10_000
    share = result.oracle_seconds / result.seconds
    add_row(
        f"`{designer}` on the paper's instance, 10,000 evaluations",
        "at least 70% of the time inside the oracle",
        f"{share:.0%} of {duration(result.seconds)}",
        share >= 0.7,
    )
