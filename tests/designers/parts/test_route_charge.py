"""The designers' own charge arithmetic, against the oracle's route search."""

import numpy as np
import pytest

from erbench import load_instance
from erbench.designers.covering import Coverer
from erbench.designers.draws import uniforms
from erbench.designers.itinerary import RouteBook, as_bits, members
from erbench.designers.route_search.position import Position
from erbench.oracle.oracle import Oracle
from tests.conftest import CASES


@pytest.fixture(params=["grid-a", "grid-b", "full-battery", "sioux-falls"])
def oracle(request):
    return Oracle(load_instance(CASES / request.param))


def fastest(oracle, book, design):
    routes = oracle.fastest_routes(design).routes
    return book.itineraries(routes, np.arange(len(routes.pair)))


def test_bits_and_designs_convert_both_ways(oracle):
    book = RouteBook(oracle.problem)
    design = np.random.default_rng(0).random(book.size) < 0.5
    bits = as_bits(design)
    assert list(members(bits)) == np.flatnonzero(design).tolist()
    assert book.design(bits).tolist() == design.tolist()
    assert book.cost(bits) == pytest.approx(oracle.problem.cost(design))


def test_usability_agrees_with_the_route_search(oracle):
    book, rng = RouteBook(oracle.problem), np.random.default_rng(0)
    dense = book.design(book.everything)
    ideal, ideal_time = fastest(oracle, book, dense), oracle.fastest_routes(dense).time
    for _ in range(40):
        design = rng.random(book.size) < rng.random()
        assert all(route.remedies(as_bits(design)) is None for route in fastest(oracle, book, design))
        slower = oracle.fastest_routes(design).time > ideal_time * (1 + 1e-9)
        assert all(route.remedies(as_bits(design)) for route in ideal if slower[route.pair])


def test_a_pruned_cover_serves_everyone_and_has_nothing_to_spare(oracle):
    coverer = Coverer(oracle, uniforms(np.random.default_rng(0)), noise=2)
    book = coverer.book
    routes = dict.fromkeys(fastest(oracle, book, book.design(book.everything)), 1.0)
    for _ in range(10):
        built = coverer.prune(routes, coverer.cover(routes, 0))
        assert oracle.evaluate(book.design(built)).feasible
        for project in members(built):
            assert any(route.remedies(built ^ 1 << project) for route in routes)


def test_dropping_idle_projects_leaves_the_equilibrium_alone(oracle):
    coverer = Coverer(oracle, uniforms(np.random.default_rng(0)), noise=2)
    dense = oracle.evaluate(np.ones(oracle.problem.size, dtype=bool))
    position = Position(oracle, coverer, dense, oracle.equilibrium(dense.design))
    lean = oracle.evaluate(coverer.book.design(position.built))
    assert lean.cost < dense.cost
    assert lean.total_travel_time == pytest.approx(dense.total_travel_time, rel=1e-6)
