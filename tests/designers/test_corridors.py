"""Instances with a fallback, on which a project gains nothing until its neighbours are built too."""

from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from erbench import InputError, Instance, Oracle, constructive_start, evaluate, load_instance, solve
from erbench.designers.loading.registry import make_designer
from erbench.parts.local_search.moves import Moves
from erbench.parts.local_search.unserved_flow import unserved_flow
from tests.support.cases import HEURISTICS


def two_roads():
    """Two roads of ten 10 km links, with 100 and 10 trips. A trip needs six links, which the budget buys."""
    ends = [(f"{road}{step}", f"{road}{step + 1}") for road in "ab" for step in range(10)]
    links = pd.DataFrame(ends, columns=["from", "to"]).assign(
        free_flow_time=6, capacity=1, length=10, b=0, cost=1
    )
    vehicle = {"battery": 40, "initial_charge": 1, "consumption": 1, "fallback_penalty": 0.6}
    road = {"charge_rate": 1, "unit_cost": 1, "min_length": 0, "budget": 6}
    demand = {("a0", "a10"): 100, ("b0", "b10"): 10}
    return Instance.from_frames(links, demand, time_unit="min", length_unit="km", vehicle=vehicle, road=road)


def motorway_grid(seed):
    """Five by five towns, 30 to 70 km apart. Trucks with a range of 100 km travel between eight of them."""
    rng = np.random.default_rng(seed)
    roads = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)).edges
    rows = []
    for project, (one, other) in enumerate(roads):
        length = rng.uniform(30, 70)
        rows += [(one, other, length, project), (other, one, length, project)]
    links = pd.DataFrame(rows, columns=["from", "to", "length", "project"])
    links = links.assign(free_flow_time=0.75 * links["length"], capacity=1, b=0)
    towns = rng.choice(25, 8, replace=False).tolist()
    demand = {pair: rng.uniform(10, 100) for pair in permutations(towns, 2)}
    vehicle = {"battery": 100, "initial_charge": 1, "consumption": 1, "fallback_penalty": 0.6}
    road = {"charge_rate": 2, "unit_cost": 1, "min_length": 0, "budget": "15%"}
    return Instance.from_frames(links, demand, time_unit="min", length_unit="km", vehicle=vehicle, road=road)


@pytest.mark.parametrize("name", HEURISTICS)
def test_the_first_design_builds_the_whole_corridor_that_gains_most(name):
    result = solve(two_roads(), name, max_evaluations=1)
    assert result.total_travel_time == pytest.approx(100 + 2 * 10)
    assert [link[0] for link in result.links] == ["a"] * 6


def test_moves_prefer_the_road_with_more_trips_on_the_fallback_and_add_corridors():
    oracle = Oracle(two_roads())
    flow = unserved_flow(oracle)
    assert flow.tolist() == [100] * 10 + [10] * 10
    moves = Moves(oracle, np.random.default_rng(0), swap=0, nearby=0, limit=6)
    designs = np.array([moves.apply(np.zeros(20, dtype=bool)) for _ in range(400)])
    assert designs[:, :10].sum() > 3 * designs[:, 10:].sum() > 0
    assert 2 < designs.sum(axis=1).max() <= 6


@pytest.mark.parametrize("seed", range(3))
def test_route_search_closes_most_of_the_gap_between_its_start_and_the_optimum(seed):
    instance = motorway_grid(seed)
    proof = solve(instance, "exact", max_evaluations=10_000)
    assert proof.status == "optimal"
    found = solve(instance, "route-search", max_evaluations=100)
    gap_of_start = found.trace[0].total_travel_time / proof.total_travel_time - 1
    assert gap_of_start > 1e-3
    assert found.total_travel_time / proof.total_travel_time - 1 < gap_of_start / 2


def test_route_search_finds_hungarys_optimum_and_the_start_most_of_its_gain(downloads):
    instance, optimum = load_instance("trucks-hu"), 27_205_618.30
    nothing = evaluate(instance).total_travel_time
    start = constructive_start(Oracle(instance), np.random.default_rng(0))
    assert nothing - start.total_travel_time > 0.8 * (nothing - optimum)
    assert solve(instance, "route-search", max_evaluations=300).total_travel_time == pytest.approx(optimum)


def test_route_search_is_corridor_search_only_where_a_fallback_serves_every_trip():
    def same_search(instance):
        params = {"temperature": 0.5, "sweeps": 3}
        names = ("route-search", "corridor-search")
        ours, theirs = (solve(instance, name, params=params, max_evaluations=40) for name in names)
        return ours.checksum == theirs.checksum

    assert same_search(load_instance("small-2", {"vehicle.fallback_penalty": 0.1}))
    assert not same_search(load_instance("small-2"))


def test_corridor_search_finds_a_design_that_gains_only_by_a_detour():
    """The fast road is too dear. On the slow one, three links are needed, and two gain nothing."""
    fast = [("s", "t", 60, 100, 100)]
    slow = [(tail, head, 21, 35, 1) for tail, head in ("sa", "ab", "bt")]
    others = [("t", f"x{spur}", 1, 1, 1) for spur in range(12)]
    columns = ["from", "to", "free_flow_time", "length", "cost"]
    links = pd.DataFrame(fast + slow + others, columns=columns).assign(capacity=1, b=0)
    vehicle = {"battery": 10, "initial_charge": 1, "consumption": 1, "fallback_penalty": 0.6}
    road = {"charge_rate": 1, "unit_cost": 1, "min_length": 0, "budget": 3}
    instance = Instance.from_frames(
        links, {("s", "t"): 60}, time_unit="min", length_unit="km", vehicle=vehicle, road=road
    )
    assert constructive_start(Oracle(instance), np.random.default_rng(0)).total_travel_time == 120
    result = solve(instance, "corridor-search", max_evaluations=100)
    assert (result.links, result.total_travel_time) == (["s-a", "a-b", "b-t"], pytest.approx(63))


@pytest.mark.parametrize("name", ["greedy", "active-set"])
def test_restarts_go_on_from_where_the_method_stops(name):
    instance = load_instance("sioux-falls", {"road.budget": 1.3e8})
    once = solve(instance, name, seed=1, max_evaluations=1200)
    again = solve(instance, make_designer(name, {"restart": True}), seed=1, max_evaluations=1200)
    assert (once.stopped_by, again.stopped_by) == ("designer", "evaluations")
    assert [step[::2] for step in again.trace[: len(once.trace)]] == [step[::2] for step in once.trace]
    assert again.total_travel_time < once.total_travel_time
    with pytest.raises(InputError, match="restart"):
        type(make_designer(name))(restart="yes")
