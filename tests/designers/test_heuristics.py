"""What every heuristic must achieve. Limits and reproducibility are among the conformance checks."""

import json
from dataclasses import replace

import numpy as np
import pytest

from erbench import InputError, constructive_start, load_instance, solve
from erbench.designers.loading.registry import make_designer
from erbench.oracle.oracle import Oracle
from tests.support.cases import CASES

SEARCHES = ["genetic", "annealing", "tabu", "route-search", "corridor-search"]
HEURISTICS = ["random", "greedy", "nsga2", *SEARCHES]


@pytest.mark.parametrize("case", ["braess", "detour", "full-battery", "grid-a", "grid-b"])
@pytest.mark.parametrize("name", SEARCHES)
def test_reaches_the_optimum_of_a_small_case(name, case):
    optimum = json.loads((CASES / case / "expected.json").read_text())["optimum"]["total_travel_time"]
    result = solve(load_instance(CASES / case), name, seed=1, max_evaluations=500)
    assert result.total_travel_time == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("name", HEURISTICS)
def test_builds_nothing_where_road_does_harm(name):
    result = solve(load_instance(CASES / "braess"), name, max_evaluations=1000)
    assert (result.links, result.total_travel_time) == ([], pytest.approx(4400))


@pytest.mark.parametrize(
    ("overrides", "status"),
    [
        ({"road.budget": 0}, "no_solution"),
        ({"road.charge_rate": 0}, "no_solution"),
        ({"road.min_length": 1000}, "no_solution"),
        ({"road.unit_cost": 0, "road.budget": 0}, "feasible"),
        ({"road.budget": 1e15}, "feasible"),
        ({"vehicle.battery": float("inf")}, "feasible"),
        ({"vehicle.electric_share": 0}, "feasible"),
        ({"vehicle.routes": "walks"}, "feasible"),
    ],
    ids=str,
)
@pytest.mark.parametrize("name", HEURISTICS)
def test_copes_with_an_extreme_instance(name, overrides, status):
    assert solve(load_instance(CASES / "grid-b", overrides), name, max_evaluations=100).status == status


@pytest.mark.parametrize("name", SEARCHES)
def test_beats_random_search(name):
    instance = load_instance("sioux-falls", {"road.budget": 1.2e8})
    floor = solve(instance, "random", seed=1, max_evaluations=1500)
    assert solve(instance, name, seed=1, max_evaluations=1500).total_travel_time < floor.total_travel_time


@pytest.mark.parametrize("name", ["genetic", "annealing"])
def test_beats_the_published_design(name):
    assert solve(load_instance("sioux-falls"), name, seed=1, max_evaluations=2000).total_travel_time < 92_017


def test_route_search_finds_the_proved_optimum():
    instance = load_instance("sioux-falls", {"road.budget": 1.7e8})
    result = solve(instance, "route-search", seed=1, max_evaluations=1500)
    assert result.total_travel_time == pytest.approx(89_779.87, rel=1e-6)


@pytest.mark.parametrize("name", [name for name in HEURISTICS if name != "nsga2"])
def test_spends_no_evaluation_over_the_budget(name, monkeypatch):
    verdicts, evaluate = [], Oracle.evaluate

    def watched(oracle, design):
        verdicts.append(evaluate(oracle, design))
        return verdicts[-1]

    monkeypatch.setattr(Oracle, "evaluate", watched)
    solve(load_instance("sioux-falls", {"road.budget": 6e7}), name, max_evaluations=300)
    assert {verdict.within_budget for verdict in verdicts} == {True}


def test_greedy_ends_where_no_single_flip_helps():
    oracle = Oracle(load_instance("sioux-falls"))
    make_designer("greedy").search(oracle, np.random.default_rng(1))
    best = oracle.best
    for flip in np.eye(oracle.problem.size, dtype=bool):
        assert not oracle.evaluate(best.design ^ flip).beats(best)


def test_nsga2_finds_the_whole_front():
    instance = load_instance(CASES / "grid-b")
    oracle = Oracle(instance)
    problem = oracle.problem
    for number in range(2**problem.size):
        design = (number >> np.arange(problem.size) & 1).astype(bool)
        if problem.cost(design) <= 1.5 * problem.budget:
            oracle.evaluate(design)
    expected = [(point.cost, point.total_travel_time) for point in oracle.trace.front]
    front = solve(instance, "nsga2", seed=1, max_evaluations=1000).front
    assert len(expected) > 1
    np.testing.assert_allclose([point[:2] for point in front], expected, rtol=1e-6)


@pytest.mark.parametrize("name", [*SEARCHES, "nsga2"])
def test_runs_at_the_ends_of_its_ranges_and_refuses_nonsense(name):
    designer, instance = make_designer(name), load_instance(CASES / "grid-a")
    for end in (0, 1):
        extreme = replace(designer, **{key: span[end] for key, span in designer.ranges.items()})
        assert solve(instance, extreme, max_evaluations=200).status == "feasible"
    for key in designer.ranges:
        for value in (-1, float("nan"), "many", True):
            with pytest.raises(InputError, match=key):
                replace(designer, **{key: value})


def test_the_shared_start_is_feasible_on_eastern_massachusetts(networks):
    oracle = Oracle(load_instance(networks / "eastern-massachusetts"))
    start = constructive_start(oracle, np.random.default_rng(0))
    assert (start.feasible, start.within_budget, oracle.evaluations) == (True, True, 1)
