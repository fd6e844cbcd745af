"""Branch and cut with no help from a start, and SCIP's thread under limits and errors."""

import itertools
import math
import subprocess
import sys
import threading
from contextlib import closing
from functools import cache

import numpy as np
import pandas as pd
import pytest

from erbench import InputError, Instance, Oracle, load_instance, solve
from erbench.designers.bounds.delay_model import DelayModel
from erbench.designers.branch_and_cut import BranchAndCut
from erbench.designers.branch_and_cut.search import Search
from erbench.designers.incumbents.rounding import Rounding
from erbench.oracle.evaluation import TIE
from tests.support import all_designs
from tests.support.cases import CASES


@cache
def country(seed, side=3, budget="25%"):
    """A grid with no congestion, a fallback, and trips between all its towns."""
    rng, towns = np.random.default_rng(seed), range(side * side)
    roads = [(a, b) for a in towns for b in (a + 1, a + side) if b in towns and (b % side or b == a + side)]
    tail, head = np.concatenate([roads, np.flip(roads, axis=1)]).T
    length = np.tile(rng.uniform(20, 120, len(roads)), 2)
    links = pd.DataFrame({"from": tail, "to": head, "length": length, "free_flow_time": length})
    links = links.assign(capacity=1.0, b=0.0, project=np.tile(np.arange(len(roads)), 2))
    return Instance.from_frames(
        links,
        {pair: rng.lognormal(3) for pair in itertools.permutations(towns, 2)},
        time_unit="min",
        length_unit="km",
        vehicle={"battery": 120, "initial_charge": 0.9, "consumption": 1.2, "fallback_penalty": 0.5},
        road={"charge_rate": 3.5, "unit_cost": 1, "min_length": 0, "budget": budget},
    )


def known_totals(kind):
    for seed in range(8):
        if kind in ("simple", "walks"):
            instance, outcomes = all_designs.extended_outcomes(kind, seed)
            yield instance, {design: total for design, (total, _) in outcomes.items()}
        else:
            yield all_designs.brute_force(kind, seed)


@pytest.fixture
def no_rounding(monkeypatch):
    monkeypatch.setattr(Rounding, "offer", lambda self, shares: None)


@pytest.mark.usefixtures("no_rounding")
@pytest.mark.parametrize("kind", ["simple", "walks", "plain", "braess", "ties"])
def test_from_the_worst_design_it_proves_the_cheapest_optimum_and_no_bound_passes_it(kind):
    feasible = 0
    for instance, totals in known_totals(kind):
        optimum = min(totals.values())
        if optimum < math.inf:
            feasible += 1
            oracle = Oracle(instance)
            oracle.begin_proof()
            oracle.evaluate(max((d for d in totals if totals[d] < math.inf), key=totals.get))
            for _ in Search(oracle, groups=2).steps():
                assert oracle.trace.lower_bound <= optimum * (1 + TIE), instance.name
            assert oracle.trace.proved, instance.name
            assert oracle.best.total_travel_time == pytest.approx(optimum, rel=1e-5), instance.name
            cheapest = min(oracle.problem.cost(d) for d in totals if totals[d] <= optimum * (1 + TIE / 2))
            assert oracle.best.cost <= cheapest * (1 + 1e-12), instance.name
    assert feasible >= 4


@pytest.mark.usefixtures("no_rounding")
@pytest.mark.parametrize("groups", [1, 300])
@pytest.mark.parametrize("seed", range(3))
def test_the_cuts_find_the_optimum_of_a_small_country_from_few_designs(seed, groups):
    oracle, everything = Oracle(country(seed)), solve(country(seed), "enumerate")
    oracle.begin_proof()
    list(Search(oracle, groups).steps())
    bounds = [step.lower_bound for step in oracle.trace.bounds]
    assert oracle.trace.proved
    assert oracle.best.total_travel_time == pytest.approx(everything.total_travel_time, rel=TIE)
    assert bounds[0] < bounds[1] < bounds[-1] <= everything.total_travel_time
    assert oracle.evaluations < everything.evaluations / 5


def test_a_limit_ends_it_with_a_bound_that_knows_the_budget():
    instance = country(0, side=5, budget="12%")
    whole = solve(instance, "branch-and-cut")
    result = solve(instance, "branch-and-cut", max_evaluations=whole.evaluations - 1)
    assert (whole.status, result.stopped_by) == ("optimal", "evaluations")
    assert 1.01 * Oracle(instance).system_bound(np.ones(40)) < result.lower_bound <= whole.lower_bound


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_an_exception_between_two_points_comes_through_and_ends_the_thread(error, monkeypatch, capfd):
    def fail(*_):
        raise error

    monkeypatch.setattr(DelayModel, "violated", fail)
    before = set(threading.enumerate())
    with pytest.raises(error):
        solve(country(0), "branch-and-cut")
    for thread in set(threading.enumerate()) - before:
        thread.join(10)
        assert not thread.is_alive()
    assert capfd.readouterr().err == ""


def test_a_search_that_is_left_unfinished_proves_nothing():
    oracle = Oracle(country(0))
    oracle.begin_proof()
    oracle.evaluate(np.zeros(oracle.problem.size))
    with closing(Search(oracle).steps()) as steps:
        next(steps)
    assert not oracle.trace.proved


def test_a_process_exits_cleanly_after_many_solves():
    script = (
        "import sys, erbench\n"
        "for limit in range(1, 21):\n"
        "    erbench.solve(sys.argv[1], 'branch-and-cut', max_evaluations=limit)\n"
    )
    ended = subprocess.run([sys.executable, "-c", script, CASES / "grid-a"], capture_output=True, timeout=300)
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, b"", b"")


def test_refuses_to_have_no_groups():
    with pytest.raises(InputError, match="groups"):
        solve(load_instance(CASES / "braess"), BranchAndCut(groups=0))


@pytest.mark.parametrize("designer", ["exact", "milp"])
def test_the_other_exact_designers_prove_a_country_with_the_same_cuts(designer):
    instance = country(1, side=4, budget="15%")
    result, reference = (solve(instance, name, max_evaluations=60) for name in (designer, "branch-and-cut"))
    assert (result.status, result.stopped_by, reference.status) == ("optimal", "designer", "optimal")
    assert result.total_travel_time == pytest.approx(reference.total_travel_time, rel=TIE)
