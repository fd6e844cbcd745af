import numpy as np
import pytest

from erbench import constructive_start, load_instance
from erbench.oracle.oracle import Oracle
from tests.support.cases import CASES


@pytest.mark.parametrize("budget", [3e7, 6e7, 1.2e8, 2e8])
@pytest.mark.parametrize("seed", range(5))
def test_one_evaluation_gives_a_feasible_design(budget, seed):
    oracle = Oracle(load_instance("sioux-falls", {"road.budget": budget}))
    start = constructive_start(oracle, np.random.default_rng(seed))
    assert (start.status, start.within_budget, oracle.evaluations) == ("feasible", True, 1)


@pytest.mark.parametrize("case", ["grid-a", "grid-b", "full-battery"])
def test_finds_a_design_under_the_tightest_budget_that_has_one(case):
    oracle = Oracle(load_instance(CASES / case))
    size = oracle.problem.size
    designs = sorted((number >> np.arange(size) & 1 for number in range(2**size)), key=oracle.problem.cost)
    cheapest = next(found.cost for found in map(oracle.evaluate, designs) if found.feasible)
    for seed in range(5):
        tight = Oracle(load_instance(CASES / case, {"road.budget": cheapest}))
        start = constructive_start(tight, np.random.default_rng(seed))
        assert (start.feasible, start.within_budget) == (True, True)


@pytest.mark.parametrize("overrides", [{"road.budget": 1e7}, {"vehicle.reserve": 24}])
def test_a_hopeless_instance_gives_an_affordable_miss(overrides):
    start = constructive_start(Oracle(load_instance("sioux-falls", overrides)), np.random.default_rng(0))
    assert (start.status, start.within_budget) == ("infeasible", True)


def test_starts_differ():
    oracle, rng = Oracle(load_instance("sioux-falls", {"road.budget": 1.2e8})), np.random.default_rng(0)
    assert len({constructive_start(oracle, rng).design.tobytes() for _ in range(10)}) > 3
