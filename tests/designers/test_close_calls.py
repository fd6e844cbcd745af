"""Proofs hold for the true equilibria, however loosely the oracle solves the designs that do not matter."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from erbench import Designer, Oracle, evaluate, load_instance, solve
from erbench.designers.loading.registry import make_designer
from erbench.equilibrium.solver import PATIENCE, TIGHT_GAP, Solver
from erbench.oracle.settings import OracleSettings
from tests.support.cases import EXACT
from tests.support.wide_range import brute_force, outcome

FEW_DELAY_MANY = Path(__file__).parents[1] / "faults" / "false-optimal-default-gap"
OPTIMUM = 34_044.171


@pytest.mark.parametrize("designer", EXACT)
def test_a_few_misrouted_trips_that_delay_many_are_noticed(designer):
    result = solve(load_instance(FEW_DELAY_MANY), designer)
    assert (result.status, result.links) == ("optimal", ["S-Y"])
    assert result.total_travel_time == pytest.approx(OPTIMUM, abs=1e-3)
    assert OPTIMUM * (1 - 1e-6) < result.lower_bound < OPTIMUM * (1 - 1e-7)


def test_a_loose_gap_proves_the_true_optimum():
    result = solve(load_instance("small-4"), "exact", gap=0.01)
    assert (result.status, round(result.total_travel_time, 2)) == ("optimal", 30_153.40)


@pytest.mark.parametrize("designer", EXACT)
def test_no_false_answer_over_six_orders_of_magnitude(designer):
    outcomes = [outcome(seed, designer) for seed in range(40)]
    assert set(outcomes) == {"optimal", "infeasible"}


@pytest.mark.parametrize("designer", EXACT)
def test_no_false_answer_at_a_loose_gap(designer):
    assert {outcome(seed, designer, gap=0.05) for seed in range(15)} == {"optimal"}


@pytest.mark.parametrize("designer", EXACT)
@pytest.mark.parametrize("gap", [1e-8, 0.05])
def test_without_congestion_the_error_is_no_more_than_the_gap(designer, gap):
    instance = load_instance(FEW_DELAY_MANY)
    result = solve(
        replace(instance, links=replace(instance.links, b=0 * instance.links.b)), designer, gap=gap
    )
    assert (result.status, result.links) == ("optimal", [])
    assert result.total_travel_time == pytest.approx((10_000 * 60 + 0.4 * 61 + 200 * 10) / 60, rel=1e-12)
    assert result.total_error < 1e-12 * result.total_travel_time


@pytest.mark.parametrize("gap", [1e-8, 0.05])
def test_designs_from_before_the_proof_are_settled_too(gap):
    misled = 0
    for seed in range(40):
        instance, totals = brute_force(seed)
        optimum, oracle = min(totals.values()), Oracle(instance, settings=OracleSettings(gap=gap))
        if optimum < math.inf:
            for links in totals:
                oracle.evaluate(oracle.problem.design(links))
            misled += oracle.best.total_travel_time != pytest.approx(optimum, rel=3e-6)
            make_designer("enumerate").search(oracle, np.random.default_rng(0))
            assert (oracle.trace.proved, oracle.evaluations) == (True, len(totals))
            best = totals[tuple(oracle.problem.links(oracle.best.design))]
            assert (best, oracle.trace.lower_bound) == pytest.approx((optimum, optimum), rel=3e-6)
    assert misled >= 3


def test_only_close_calls_are_solved_tightly():
    oracle = Oracle(load_instance("small-4"), settings=OracleSettings(gap=1e-4, warm_start=False))
    best = oracle.problem.design(["7-2", "10-9", "11-6", "11-12", "14-9", "17-12"])
    worse = oracle.problem.design(solve(oracle.problem.instance, "random", max_evaluations=1).links)
    oracle.begin_proof()
    assert oracle.equilibrium(best).gap <= 1e-14
    assert oracle.equilibrium(worse).gap > 1e-12
    assert oracle.equilibrium(np.ones(oracle.problem.size)).gap > 1e-12  # over the budget


@pytest.mark.parametrize("designer", EXACT)
@pytest.mark.parametrize("obstacle", ["rounding", "route search"])
def test_a_close_call_that_cannot_be_settled_blocks_the_proof(monkeypatch, designer, obstacle):
    run = Solver.run

    def gives_up(solver, checkpoint=None):
        if solver.target_gap > TIGHT_GAP:
            return run(solver, checkpoint)
        solver._progress["rounds"] += PATIENCE if obstacle == "rounding" else 1
        return "undecided"

    monkeypatch.setattr(Solver, "run", gives_up)
    result = solve(load_instance(FEW_DELAY_MANY), designer)
    assert result.status == "feasible"
    assert result.lower_bound <= OPTIMUM


def test_a_heuristic_states_how_far_its_total_may_be_off():
    class Bypass(Designer):
        def search(self, oracle, rng):
            oracle.evaluate([False])
            oracle.evaluate([True])

    result = solve(load_instance(FEW_DELAY_MANY), Bypass())
    assert (result.status, result.claimed) == ("feasible", False)
    true = evaluate(FEW_DELAY_MANY, result.links, gap=1e-14).total_travel_time
    assert abs(result.total_travel_time - true) <= result.total_error < 2e-4 * true
