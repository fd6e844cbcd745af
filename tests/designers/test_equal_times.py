"""The bound that holds because the routes of a pair take equally long."""

import math
from dataclasses import replace

import numpy as np
import pytest

from erbench import Oracle, load_instance
from erbench.designers.bounds.first_bound import first_bound
from erbench.designers.exact.equal_times import equal_time_bound
from erbench.designers.exact.marginal_network import MarginalNetwork
from erbench.instance.model import Instance
from erbench.instance.network import Pairs
from erbench.instance.parameters import Road, Vehicle
from tests.support.all_designs import brute_force
from tests.support.random_instances import _links, _nodes


def two_roads(power=1.0):
    """Ten trips, on roads that take 10 + x and 20 + x hours."""
    figures = {"free_flow_time": [10, 20], "capacity": [10, 20], "b": [1, 1], "power": [power] * 2}
    columns = {name: np.array(values, float) for name, values in (figures | {"length": [1, 1]}).items()}
    links = _links([(0, 1), (0, 1)], candidate=np.ones(2, bool), **columns)
    pairs = Pairs(np.array([0]), np.array([1]), np.array([10.0]), np.array([np.nan]))
    vehicle = Vehicle(battery=10, initial_charge=1, consumption=1)
    road = Road(charge_rate=1, unit_cost=1, min_length=0.0, budget=100)
    return Instance("two-roads", "h", "km", _nodes(np.ones(2, bool)), links, pairs, vehicle, road)


def bounds(instance):
    oracle = Oracle(instance)
    start = first_bound(oracle)
    list(equal_time_bound(oracle))
    return start, oracle.trace.lower_bound


def test_on_two_roads_it_lies_between_the_system_optimum_and_the_equilibrium():
    # The system optimum has 7.5 and 2.5 trips, which take 17.5 and 22.5 hours. At equilibrium all take 20.
    start, bound = bounds(two_roads())
    assert start == pytest.approx(187.5)
    assert 189 < bound < 200


def test_the_terms_add_up_to_the_total():
    network = MarginalNetwork.of(Oracle(two_roads()))
    assert network.least_total == pytest.approx(187.5)
    assert network.times == pytest.approx([17.5, 22.5])
    assert network.sensitivity(4.0) == pytest.approx([1, 1])  # moving h trips costs h² and changes times by h
    assert network.routes(0, 0.1, most=2).toarray().sum(axis=0).tolist() == [1, 1]
    assert network.routes(0, 0.1, most=1) is None


@pytest.mark.parametrize("power", [1.0, 2.5, 4.0])
def test_no_change_of_flow_beats_the_pieces_or_the_sensitivity(power):
    network = MarginalNetwork.of(Oracle(two_roads(power)))
    rise = 2.0
    _, slopes, widths = network.excess_pieces(rise, np.array([0.25, 0.5, 1.0]))
    sensitivity = network.sensitivity(rise)[0]
    flow = network.flows[0]  # on the first road
    delay = 10 * (flow / 10) ** power
    within_rise = 0
    for change in np.linspace(-flow, 10, 200):
        new_delay = 10 * ((flow + change) / 10) ** power
        on_tangent = flow * delay + (power + 1) * delay * change
        excess = (flow + change) * new_delay - on_tangent
        pieces = slice(4) if change > 0 else slice(4, 8)
        piece_ends = np.append(0, np.cumsum(widths[pieces, 0]))
        change_by_piece = np.diff(np.minimum(piece_ends, abs(change)))
        assert slopes[pieces, 0] @ change_by_piece <= excess + 1e-9
        if excess <= rise:
            within_rise += 1
            assert (new_delay - delay) ** 2 <= sensitivity * excess + 1e-9
    assert within_rise >= 5


def test_it_never_passes_the_optimum():
    risen = 0
    for family in ("plain", "braess"):
        for seed in range(12):
            instance, totals = brute_force(family, seed)
            if (optimum := min(totals.values())) < math.inf:
                start, bound = bounds(instance)
                assert bound <= optimum * (1 + 1e-7), instance.name
                risen += bound > start * (1 + 1e-6)
    assert risen >= 5


def test_it_rises_on_a_large_instance():
    oracle = Oracle(load_instance("large-3"))
    start = first_bound(oracle)
    assert any(oracle.trace.lower_bound > start * (1 + 1e-6) for _ in equal_time_bound(oracle))


def test_it_leaves_alone_what_its_argument_does_not_cover():
    plain = two_roads()
    fallback = replace(plain, vehicle=plain.vehicle.model_copy(update={"fallback_penalty": 1.0}))
    for instance in (two_roads(power=0.5), two_roads(power=0.0), fallback):
        assert MarginalNetwork.of(Oracle(instance)) is None
