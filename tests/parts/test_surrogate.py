from dataclasses import replace

import numpy as np
import pytest

from erbench import Oracle
from erbench.parts.surrogate import Surrogate
from tests.support.random_instances import many_pairs_instance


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
