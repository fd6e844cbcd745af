"""Whatever the oracle has solved before, a design gets the result that it would get from cold."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from erbench import Oracle, evaluate
from erbench.equilibrium import incremental_solver
from erbench.equilibrium.fastest_routes import fastest_routes
from erbench.equilibrium.solver import Solver
from tests.support.random_instances import many_pairs_instance


def walk(size, rng, steps):
    """Mostly single flips, at times several, and at times a step back."""
    design = rng.random(size) < rng.uniform(0.1, 0.7)
    for _ in range(steps):
        trial = design.copy()
        trial[rng.choice(size, rng.choice([1, 1, 1, 2, 4]), replace=False)] ^= True
        yield trial
        if rng.random() < 0.6:
            design = trial


@pytest.mark.parametrize("routes", ["simple", "walks"])
@pytest.mark.parametrize(("congested", "seeds", "steps"), [(False, 8, 80), (True, 4, 30)])
def test_warm_totals_equal_cold_ones(routes, congested, seeds, steps):
    seen = Counter()
    for seed in range(seeds):
        instance = many_pairs_instance(seed, congested=congested, routes=routes)
        oracle = Oracle(instance)
        for design in walk(oracle.problem.size, np.random.default_rng(seed), steps):
            warm, cold = oracle.evaluate(design), evaluate(instance, oracle.problem.links(design))
            assert (warm.status, warm.unserved_demand) == (cold.status, pytest.approx(cold.unserved_demand))
            if warm.feasible:
                assert warm.total_travel_time == pytest.approx(
                    cold.total_travel_time, rel=1e-5 if congested else 1e-12
                )
            seen[warm.status] += 1
    assert seen["feasible"] >= 30
    assert congested or seen["infeasible"] >= 50


@pytest.mark.parametrize("routes", ["simple", "walks"])
def test_the_gap_of_a_warm_start_is_the_true_one_though_rounds_skip_work(routes):
    on_fallback = 0
    for seed in range(3):
        instance = many_pairs_instance(seed, congested=True, routes=routes)
        vehicle = instance.vehicle.model_copy(update={"fallback_penalty": 0.3, "electric_share": 1.0})
        instance = replace(instance, vehicle=vehicle, links=replace(instance.links, new=None))
        oracle, referee = Oracle(instance), Solver(instance)
        for design in walk(oracle.problem.size, np.random.default_rng(seed), 25):
            found = oracle.equilibrium(design)
            flows, routes_used = np.append(found.flows, found.stops), found.routes
            route_flows = np.repeat(routes_used.flow, np.diff(routes_used.start))
            np.testing.assert_allclose(
                flows, np.bincount(routes_used.links, route_flows, len(flows)), atol=1e-9
            )
            fastest = fastest_routes(referee, design, found.arc_times, lambda: None).time
            least = fastest @ instance.pairs.demand * instance.hours_per_time_unit
            assert found.gap == pytest.approx(1 - least / found.total_travel_time, abs=1e-13)
            assert found.gap <= 1e-8
            on_fallback += found.on_fallback.any()
    assert on_fallback >= 30


def test_a_small_change_searches_only_some_pairs_again():
    instance = many_pairs_instance(1, congested=False)
    solver, size = incremental_solver.IncrementalSolver(instance), len(instance.projects)
    design = np.arange(size) % 2 == 0
    solver.start(design)
    saved, shares = solver.save(solver.run()), []
    for flip in np.eye(size, dtype=bool):
        solver.start(design ^ flip, saved)
        shares.append(solver.space.trips.commodities["due"].mean())
    assert 0 < np.median(shares) < 0.2


def test_the_store_of_routes_is_begun_afresh_when_full(monkeypatch):
    monkeypatch.setattr(incremental_solver, "LEAST_STORE", 0)
    monkeypatch.setattr(incremental_solver, "STORE_PER_COMMODITY", 12)
    instance = many_pairs_instance(1, congested=False)
    oracle = Oracle(instance)
    for design in walk(oracle.problem.size, np.random.default_rng(0), 150):
        cold = evaluate(instance, oracle.problem.links(design)).total_travel_time
        assert oracle.evaluate(design).total_travel_time == pytest.approx(cold or np.inf, rel=1e-12)
    solver = oracle._equilibria.solver
    assert len(solver.space.trips.found) < 40 * len(solver.numbering.pair)


def test_flows_and_routes_without_congestion_add_up_to_the_total():
    instance = many_pairs_instance(1, congested=False)
    vehicle = instance.vehicle.model_copy(update={"fallback_penalty": 1.0})
    instance = replace(instance, vehicle=vehicle, links=replace(instance.links, new=None))
    oracle, hours = Oracle(instance), instance.hours_per_time_unit
    for design in walk(oracle.problem.size, np.random.default_rng(0), 10):
        oracle.extend(design, range(oracle.problem.size))
        found = oracle.equilibrium(design)
        flows, times, routes = np.append(found.flows, found.stops), found.arc_times, found.routes
        loads = np.bincount(routes.links, np.repeat(routes.flow, np.diff(routes.start)), len(flows))
        np.testing.assert_allclose(flows, loads)
        assert flows[flows > 0] @ times[flows > 0] * hours + found.penalty == pytest.approx(
            found.total_travel_time
        )
        assert found.total_travel_time == oracle.evaluate(design).total_travel_time


def test_route_searches_that_build_on_each_other_equal_whole_ones():
    for seed in range(3):
        instance, rng = many_pairs_instance(seed, congested=True), np.random.default_rng(seed)
        oracle, solver = Oracle(instance), Solver(instance)
        for step, design in enumerate(walk(oracle.problem.size, rng, 45)):
            if step % 15 == 0:
                times = instance.arcs.free_flow_time * rng.uniform(1, 2, len(instance.arcs.ids))
            warm, cold = (
                oracle.fastest_routes(design, times),
                fastest_routes(solver, design, times, lambda: None),
            )
            np.testing.assert_allclose(warm.time, cold.time, rtol=1e-12)
            assert warm.routes.pair.tolist() == cold.routes.pair.tolist()
