"""The surrogate lets a route stop at any station that it passes, not only where it was seen to."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from erbench import Instance, Oracle, solve
from erbench.instance.network import Stations
from erbench.parts import Surrogate
from tests.support.random_instances import many_pairs_instance


def line(budget=2, road_cost=1.0):
    """60 trips over ten links of 10 km, on a battery for 40. A stop takes 10 minutes, and the fallback 60."""
    links = pd.DataFrame({"from": range(10), "to": range(1, 11)})
    return Instance.from_frames(
        links.assign(free_flow_time=6, capacity=1, length=10, b=0, cost=road_cost),
        {(0, 10): 60},
        stations=pd.DataFrame({"node": range(11), "stop_time": 10, "cost": 1}),
        time_unit="min",
        length_unit="km",
        vehicle={"battery": 40, "initial_charge": 1, "consumption": 1, "fallback_penalty": 0.6},
        road={"charge_rate": 3, "unit_cost": 1, "min_length": 0, "budget": budget},
    )


@pytest.mark.parametrize(
    ("built", "gain"),
    [
        (["station:4", "station:8"], 40),
        (["station:2", "station:6"], 40),
        (["station:1", "station:2", "station:3", "station:7", "station:9"], 40),  # two stops are enough
        (["station:1", "station:5", "station:9"], 30),
        (["station:4", "station:9"], 0),
        (["station:4", "7-8"], 50),
        (["3-4", "station:7"], 50),
        (["station:1", "3-4", "6-7"], 60),
    ],
    ids=str,
)
def test_it_counts_the_fewest_stops_of_designs_that_it_has_not_learnt(built, gain):
    oracle = Oracle(line())
    design = oracle.problem.design(built)
    assert Surrogate(oracle, np.random.default_rng(0)).move_to(design) == pytest.approx(gain)
    assert oracle.evaluate(design).total_travel_time == pytest.approx(120 - gain)


def test_a_corridor_may_be_made_of_stations():
    oracle = Oracle(line(budget=10, road_cost=100.0))
    surrogate = Surrogate(oracle, np.random.default_rng(0))
    for _ in range(10):
        corridor = surrogate.corridor()
        assert set(oracle.problem.kinds[corridor]) == {"station"}
        assert surrogate.gain_of_move(corridor) > 0


def test_annealing_exchanges_stations_for_roads_where_those_gain_more():
    oracle = Oracle(line())
    surrogate = Surrogate(oracle, np.random.default_rng(0))
    best = surrogate.cool(oracle.problem.design(["station:2", "station:6"]), [0.1, 0.0], sweeps=50)
    assert oracle.evaluate(best).total_travel_time == pytest.approx(60)


def test_the_start_builds_the_stations_where_only_they_are_affordable():
    assert solve(line(road_cost=100.0), "random", max_evaluations=1).total_travel_time == pytest.approx(80)


@pytest.mark.parametrize("alike", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_no_gain_is_overstated_and_with_equal_stations_a_learnt_one_is_exact(seed, alike):
    rng = np.random.default_rng(seed)
    instance = many_pairs_instance(seed, congested=False, nodes=20)
    count = 25  # so some nodes have two
    stations = Stations(
        ids=tuple(f"station:{number}" for number in range(count)),
        node=rng.choice(np.flatnonzero(instance.nodes.through), count),
        stop_time=np.full(count, 0.3) if alike else rng.uniform(0, 1, count),
        energy=np.where(alike | (rng.random(count) < 0.5), np.inf, 0.4 * instance.vehicle.battery),
        capacity=np.full(count, np.inf),
        b=np.zeros(count),
        power=np.ones(count),
        cost=np.ones(count),
        built=rng.random(count) < 0.1,
        project=("",) * count,
    )
    vehicle = instance.vehicle.model_copy(update={"fallback_penalty": 2.0, "electric_share": 1.0})
    links = replace(instance.links, new=None)
    oracle = Oracle(replace(instance, vehicle=vehicle, links=links, stations=stations))
    surrogate = Surrogate(oracle, rng)
    nothing = oracle.evaluate(np.zeros(oracle.problem.size)).total_travel_time
    designs = rng.random((20, oracle.problem.size)) < rng.uniform(0.05, 0.5, (20, 1))
    for design in designs:
        gain = nothing - oracle.evaluate(design).total_travel_time
        assert surrogate.move_to(design) <= gain + 1e-8
        surrogate.learn(design)
        assert surrogate.gain <= gain + 1e-8
        if alike:
            assert surrogate.gain == pytest.approx(gain, abs=1e-8)
    assert surrogate.gain > 0
    assert surrogate.move_to(np.zeros(oracle.problem.size)) == pytest.approx(0, abs=1e-8)
