import itertools
import math
import tracemalloc

import numpy as np
import pytest

from erbench import InputError, Oracle, load_instance, solve
from erbench.designers.active_set import ActiveSet, dual_multipliers, flip_multipliers, knapsack_designs
from tests.support.cases import CASES
from tests.support.random_instances import FAMILIES, random_instance


def test_only_the_flip_reading_sees_the_braess_effect():
    oracle = Oracle(load_instance(CASES / "braess"))
    current = oracle.evaluate(np.zeros(5))
    # With 2,000 trips on each side the routes take 66 minutes, and the shortcut 21 + 1 + 21.
    assert dual_multipliers(oracle, current)[4] == pytest.approx(4000 * (43 - 66) / 60)
    assert oracle.evaluations == 1
    assert flip_multipliers(oracle, current)[4] == pytest.approx(5533.333333 - 4400)
    assert oracle.evaluations == 6


@pytest.mark.parametrize("multipliers", [flip_multipliers, dual_multipliers])
def test_a_removal_that_strands_demand_is_prohibitive(multipliers):
    oracle = Oracle(load_instance(CASES / "detour"))
    assert multipliers(oracle, oracle.evaluate([True])).tolist() == [math.inf]


@pytest.mark.parametrize("knapsack", ["table", "milp"])
def test_the_knapsack_offers_each_negative_estimate_once_from_the_best_up(knapsack):
    for seed in range(10):
        oracle, rng = Oracle(random_instance(seed, candidates=7)), np.random.default_rng(seed)
        problem = oracle.problem
        design = problem.repair(rng.random(problem.size) < 0.5, rng)
        steps = np.where(design, rng.integers(-3, 9, problem.size), rng.integers(-20, 0, problem.size)) * 1.0
        every = filter(problem.affordable, itertools.product([False, True], repeat=problem.size))
        estimates = {steps @ (design ^ other) for other in every}
        offered = list(knapsack_designs(oracle, design, steps, knapsack))
        assert [steps @ (design ^ other) for other in offered] == sorted(e for e in estimates if e < 0)
        assert all(map(problem.affordable, offered))


@pytest.mark.parametrize("multipliers", ["flip", "dual"])
def test_ends_by_itself_and_improves_on_its_start(multipliers):
    improved = 0
    for family, seed in itertools.product(FAMILIES, range(8)):
        result = solve(random_instance(seed, family=family), ActiveSet(multipliers), max_evaluations=10_000)
        assert (result.stopped_by, result.lower_bound) == ("designer", None)
        improved += (
            bool(result.trace) and result.total_travel_time < 0.999 * result.trace[0].total_travel_time
        )
    assert improved >= 2


def test_a_tiny_epsilon_does_not_make_the_table_huge():
    tracemalloc.start()
    solve("large-8", ActiveSet(epsilon=1e-7), max_evaluations=1010, track="black-box")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert 1e6 < peak < 2e8


@pytest.mark.parametrize("parameters", [{"multipliers": "exact"}, {"epsilon": 0}, {"knapsack": "lp"}])
def test_refuses_bad_parameters(parameters):
    with pytest.raises(InputError, match=next(iter(parameters))):
        ActiveSet(**parameters)
