"""Vehicle classes with every other extension, against a brute force that is independent of the solver.

With `--slow`, 200 seeds are taken in place of a few.
"""

import itertools
import json
import math
from collections import Counter
from functools import cache

import numpy as np
import pandas as pd
import pytest

from erbench import Instance, Oracle, Problem, evaluate, solve
from erbench.equilibrium.fastest_routes import fastest_routes
from erbench.equilibrium.solver import Solver
from erbench.oracle.route_searches import FEW_PAIRS
from erbench.oracle.settings import OracleSettings
from erbench.parts import Surrogate
from erbench.results.conversion import run_from_evaluation
from erbench.results.verification.runs import verify_run
from tests.support.cases import CASES, EXACT, HEURISTICS
from tests.support.extended_brute_force import BruteForce
from tests.support.made_up import PROVENANCE
from tests.support.random_classes import class_instance

FEW = range(8)


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        metafunc.parametrize("seed", range(200) if metafunc.config.getoption("--slow") else FEW)


@cache
def solved(seed, roads_only):
    """An instance, congested for an odd seed. By affordable design: total, unserved demand, class totals."""
    instance, rows = class_instance(seed, congested=seed % 2, roads_only=roads_only)
    problem = Problem(instance)
    outcomes = {}
    for design in filter(problem.affordable, itertools.product([False, True], repeat=problem.size)):
        truth = BruteForce(instance, problem.links(design), rows)
        outcomes[design] = (*truth.solve(), truth.class_totals)
    return instance, outcomes


@pytest.mark.parametrize("designer", EXACT)
@pytest.mark.parametrize("case", ["two-classes", "classes"])
def test_exact_designers_prove_the_optimum_of_the_cases(case, designer):
    optimum = json.loads((CASES / case / "expected.json").read_text())["optimum"]["total_travel_time"]
    result = solve(CASES / case, designer, max_evaluations=10_000)
    assert (result.status, result.total_travel_time) == ("optimal", pytest.approx(optimum, rel=1e-6))


def test_two_rows_of_one_pair_and_class_both_find_the_usable_route():
    """They differ only in their penalties. The fast link is too long, and the slow one beats the fallback."""
    links = {"from": "A", "to": "B", "free_flow_time": [10, 20], "capacity": 1, "length": [90, 10], "b": 0}
    demand = {
        "origin": "A",
        "destination": "B",
        "demand": 3,
        "class": ["", "car"],
        "fallback_penalty": [30, 40],
    }
    instance = Instance.from_frames(
        pd.DataFrame(links),
        pd.DataFrame(demand),
        time_unit="min",
        length_unit="km",
        vehicle={"battery": 20, "initial_charge": 1, "consumption": 1},
        road={"charge_rate": 2, "unit_cost": 1, "budget": 0},
        classes={"car": {"share": 1}},
    )
    assert Oracle(instance).fastest_routes([False, False]).time.tolist() == [20, 20]
    assert evaluate(instance).total_travel_time == pytest.approx(2)


def test_the_few_seeds_hold_every_extension():
    seen = Counter()
    for seed in FEW:
        instance, outcomes = solved(seed, False)
        limited = [one.vehicle for one in instance.fleet if one.range_limited]
        seen["conventional class"] += len(limited) < len(instance.fleet)
        seen["electric share"] += any(vehicle.electric_share < 1 for vehicle in limited)
        seen["walks and simple routes"] += len({vehicle.routes for vehicle in limited}) == 2
        seen["fallback for some"] += len({vehicle.fallback_penalty is None for vehicle in limited}) == 2
        seen["two rows of a class"] += (np.diff(instance.pairs.first_rows(of_own_class=True)) <= 0).any()
        seen["own consumption"] += np.isfinite(instance.links.consumption).any()
        seen["built link"] += instance.built_links.any()
        oracle = Oracle(instance)
        for found in map(oracle.equilibrium, outcomes):
            seen["infeasible"] += found.status == "infeasible"
            if found.status == "feasible":
                seen["stops"] += found.stops.any()
                seen["fallback"] += found.penalty > 0
                seen["new link"] += found.flows[instance.new_links].any()
    assert len(+seen) == 11, seen


def test_every_design_agrees_with_brute_force(seed):
    instance, outcomes = solved(seed, False)
    oracle = Oracle(instance)
    for design, (total, unserved, _) in outcomes.items():
        found = oracle.evaluate(design)
        assert found.total_travel_time == pytest.approx(total, rel=1e-5), design
        assert found.unserved_demand == pytest.approx(unserved), design
        subsets = [other[0] for smaller, other in outcomes.items() if np.less_equal(smaller, design).all()]
        assert oracle.system_bound(design) <= min(subsets) * (1 + 1e-7), design


def test_class_totals_agree_with_brute_force_and_the_run_verifies(seed):
    instance, outcomes = solved(seed, False)
    can_use_milp = all(one.vehicle.routes == "simple" for one in instance.fleet if one.range_limited)
    trials = [
        (min(outcomes, key=sum), "labels"),
        (max(outcomes, key=sum), "milp" if can_use_milp else "labels"),
    ]
    for design, pricing in trials:
        total, _, by_class = outcomes[design]
        found = evaluate(instance, Problem(instance).links(design), pricing=pricing)
        verify_run(run_from_evaluation(found, PROVENANCE, settings=OracleSettings()), instance)
        assert (found.status == "feasible") == (total < math.inf)
        if found.status == "feasible":
            expected = [by_class[name] for name in instance.classes]
            assert found.classes_frame()["total_travel_time"].tolist() == pytest.approx(
                expected, abs=1e-5 * total
            )


@pytest.mark.parametrize("roads_only", [False, True])
def test_exact_designers_prove_the_optimum_and_no_bound_passes_it(seed, roads_only):
    instance, outcomes = solved(seed, roads_only)
    optimum = min(outcome[0] for outcome in outcomes.values())
    for designer in EXACT:
        result = solve(instance, designer, max_evaluations=10_000)
        assert result.status == ("infeasible" if optimum == math.inf else "optimal"), designer
        assert (result.total_travel_time or math.inf) == pytest.approx(optimum, rel=1e-5), designer
        assert all(step.lower_bound <= optimum * (1 + 1e-6) for step in result.bounds), designer


@pytest.mark.parametrize("designer", HEURISTICS)
def test_heuristics_report_true_totals(designer):
    for seed in FEW[:4]:
        instance, outcomes = solved(seed, False)
        result = solve(instance, designer, max_evaluations=15)
        assert (result.status == "feasible") == any(outcome[0] < math.inf for outcome in outcomes.values()), (
            seed
        )
        if result.status == "feasible":
            design = tuple(Problem(instance).design(result.links))
            assert result.total_travel_time == pytest.approx(outcomes[design][0], rel=1e-5), seed


def test_a_walk_with_many_origins_agrees_with_brute_force(seed):
    """Without congestion, the oracle searches again only the origins that a change may concern."""
    instance, rows = class_instance(seed, congested=False, nodes=12, pairs=20, all_fall_back=seed % 2)
    oracle, rng = Oracle(instance), np.random.default_rng(seed)
    design = rng.random(oracle.problem.size) < 0.3
    screened = 0
    for project in rng.integers(oracle.problem.size, size=10):
        design[project] ^= True
        total, unserved = BruteForce(instance, oracle.problem.links(design), rows).solve()
        found = oracle.evaluate(design)
        assert (found.total_travel_time, found.unserved_demand) == pytest.approx((total, unserved), rel=1e-9)
        screened += design[project] and not oracle._equilibria.solver.space.trips.commodities["due"].all()
    assert screened or seed not in FEW


def test_route_searches_that_build_on_each_other_equal_whole_ones():
    instance, _ = class_instance(1, congested=True, nodes=30, pairs=1200)
    assert len(instance.pairs.demand) > FEW_PAIRS
    oracle, solver, rng = Oracle(instance), Solver(instance), np.random.default_rng(0)
    times = instance.arcs.free_flow_time * rng.uniform(1, 2, len(instance.arcs.ids))
    design = np.zeros(oracle.problem.size, bool)
    for project in rng.integers(oracle.problem.size, size=30):
        design[project] ^= True
        whole = fastest_routes(solver, design, times, lambda: None)
        np.testing.assert_allclose(oracle.fastest_routes(design, times).time, whole.time, rtol=1e-12)


def test_the_surrogate_never_overstates_a_gain_without_congestion(seed):
    instance, _ = class_instance(seed, congested=False, nodes=8, pairs=16, all_fall_back=True)
    oracle, rng = Oracle(instance), np.random.default_rng(seed)
    surrogate = Surrogate(oracle, rng)
    unbuilt = oracle.evaluate(np.zeros(oracle.problem.size)).total_travel_time
    for design in rng.random((12, oracle.problem.size)) < 0.5:
        gain = unbuilt - oracle.evaluate(design).total_travel_time
        surrogate.learn(design)
        estimate = surrogate.move_to(design)
        assert estimate <= gain + 1e-9
        # It chooses its stops by a rule of thumb, and counts no gain of a conventional share by a new link.
        found = oracle.equilibrium(design)
        if not found.stops.any() and not found.flows[instance.new_links].any():
            assert estimate == pytest.approx(gain, abs=1e-9)
