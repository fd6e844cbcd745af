"""The designers' own charge arithmetic, against the oracle's route search."""

import numpy as np
import pytest

from erbench import load_instance
from erbench.designers.route_search.current_design import CurrentDesign
from erbench.oracle.bit_sets import as_bits, members
from erbench.oracle.oracle import Oracle
from erbench.parts.random_numbers import uniforms
from erbench.parts.routes.set_cover import SetCover
from tests.support.cases import CASES


@pytest.fixture(params=["grid-a", "grid-b", "full-battery", "sioux-falls"])
def oracle(request):
    return Oracle(load_instance(CASES / request.param))


def fastest(oracle, set_cover, design):
    routes = oracle.fastest_routes(design).routes
    return set_cover.fixed_routes(routes, np.arange(len(routes.pair)))


def test_bits_and_designs_convert_both_ways(oracle):
    set_cover = SetCover(oracle, np.random.default_rng(0))
    design = np.random.default_rng(0).random(oracle.problem.size) < 0.5
    bits = as_bits(design)
    assert list(members(bits)) == np.flatnonzero(design).tolist()
    assert set_cover.design(bits).tolist() == design.tolist()
    assert set_cover.cost(bits) == pytest.approx(oracle.problem.cost(design))


def test_usability_agrees_with_the_route_search(oracle):
    set_cover, rng = SetCover(oracle, np.random.default_rng(0)), np.random.default_rng(0)
    dense = np.ones(oracle.problem.size)
    ideal, ideal_time = fastest(oracle, set_cover, dense), oracle.fastest_routes(dense).time
    for _ in range(40):
        design = rng.random(oracle.problem.size) < rng.random()
        assert all(route.remedies(as_bits(design)) is None for route in fastest(oracle, set_cover, design))
        slower = oracle.fastest_routes(design).time > ideal_time * (1 + 1e-9)
        assert all(route.remedies(as_bits(design)) for route in ideal if slower[route.pair])


def test_a_pruned_cover_serves_everyone_and_has_nothing_to_spare(oracle):
    set_cover = SetCover(oracle, uniforms(np.random.default_rng(0)), noise=2)
    routes = dict.fromkeys(fastest(oracle, set_cover, np.ones(oracle.problem.size)), 1.0)
    for _ in range(10):
        built = set_cover.prune(routes, set_cover.cover(routes, 0))
        assert oracle.evaluate(set_cover.design(built)).feasible
        for project in members(built):
            assert any(route.remedies(built ^ 1 << project) for route in routes)


def test_dropping_idle_projects_leaves_the_equilibrium_alone(oracle):
    set_cover = SetCover(oracle, uniforms(np.random.default_rng(0)), noise=2)
    dense = oracle.evaluate(np.ones(oracle.problem.size, dtype=bool))
    position = CurrentDesign(oracle, set_cover, dense, oracle.equilibrium(dense.design))
    lean = oracle.evaluate(set_cover.design(position.built))
    assert lean.cost < dense.cost
    assert lean.total_travel_time == pytest.approx(dense.total_travel_time, rel=1e-6)
