from dataclasses import replace

import numpy as np
import pytest

from erbench import Oracle
from erbench.parts.surrogate import Surrogate
from tests.support.random_instances import many_pairs_instance
from tests.support.small_networks import build


def oracle_of(seed):
    """All trips are electric and have a fallback, and every link is there."""
    instance = many_pairs_instance(seed, congested=False, nodes=20)
    vehicle = instance.vehicle.model_copy(update={"fallback_penalty": 2.0, "electric_share": 1.0})
    return Oracle(replace(instance, vehicle=vehicle, links=replace(instance.links, new=None)))


@pytest.mark.parametrize("seed", range(4))
def test_the_gain_is_never_overstated_and_is_exact_once_the_routes_are_known(seed):
    oracle, rng = oracle_of(seed), np.random.default_rng(seed)
    surrogate, nothing = Surrogate(oracle, rng), oracle.evaluate(np.zeros(oracle.problem.size))
    understated = 0
    for design in rng.random((20, oracle.problem.size)) < 0.4:
        gain = nothing.total_travel_time - oracle.evaluate(design).total_travel_time
        surrogate.move_to(design)
        assert surrogate.gain <= gain + 1e-9
        understated += surrogate.gain < gain - 1e-6
        surrogate.learn(design)
        assert surrogate.gain == pytest.approx(gain, abs=1e-9)
    assert understated


@pytest.mark.parametrize("seed", range(4))
def test_its_searches_keep_an_affordable_best_design_and_its_gain(seed):
    oracle = oracle_of(seed)
    surrogate = Surrogate(oracle, np.random.default_rng(seed))
    surrogate.greedy(10)
    greedy = surrogate.best_gain
    surrogate.anneal(2000, temperature=0.1)
    best, gain = surrogate.best, surrogate.best_gain
    surrogate.move_to(best)
    assert oracle.problem.affordable(best)
    assert 0 < greedy <= gain == pytest.approx(surrogate.gain)


def two_steps():
    """A trip of 8 km with charge for 1 km, so both of its links must be built. A third link is idle."""
    links = [("a", "b", 1, 100, 4, 0), ("b", "c", 1, 100, 4, 0), ("c", "d", 1, 100, 4, 0)]
    instance = build(links, [("a", "c", 10)], ["b"], initial_charge=0.1, fallback_penalty=0.5)
    return Oracle(replace(instance, road=instance.road.model_copy(update={"charge_rate": 1.0})))


@pytest.mark.filterwarnings("ignore::erbench.InputWarning")
def test_the_gain_of_a_move_on_paper():
    oracle = two_steps()
    surrogate = Surrogate(oracle, np.random.default_rng(0))
    # Each of ten trips saves a penalty of half an hour for each of 8 km.
    assert surrogate.gain_of_move([0, 1]) == 40
    assert surrogate.gains_of_flips([0, 1, 2]).tolist() == [0, 0, 0]
    assert sorted(surrogate.corridor()) == [0, 1]
    assert surrogate.corridor(money=oracle.problem.costs[0]).tolist() == [0]
    assert (surrogate.gain, surrogate.design.any(), surrogate.gain_of_move([])) == (0, False, 0)
    assert surrogate.move_to([True, True, False]) == 40
    assert surrogate.gains_of_flips([0, 1, 2]).tolist() == [-40, -40, 0]
    assert surrogate.corridor().tolist() == []
    assert oracle.evaluations == 0


@pytest.mark.parametrize("seed", range(2))
def test_the_gain_of_a_move_is_that_of_making_it(seed):
    oracle = oracle_of(seed)
    rng = np.random.default_rng(seed)
    surrogate = Surrogate(oracle, rng)
    changed = 0
    for design in rng.random((30, oracle.problem.size)) < 0.3:
        move = rng.choice(len(design), 3, replace=False)
        before = surrogate.move_to(design)
        promised = surrogate.gain_of_move(move)
        assert (surrogate.gain, surrogate.design.tolist()) == (before, design.tolist())
        design[move] ^= True
        assert surrogate.move_to(design) - before == pytest.approx(promised, abs=1e-9)
        changed += abs(promised) > 1e-6
    assert changed >= 10


def test_a_design_over_the_budget_is_never_its_best():
    oracle = oracle_of(0)
    surrogate = Surrogate(oracle, np.random.default_rng(0))
    assert surrogate.move_to(np.ones(oracle.problem.size)) > 0
    assert (surrogate.best.any(), surrogate.best_gain) == (False, 0)
