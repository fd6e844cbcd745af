import numpy as np
import pytest

from erbench import InputError, Problem, load_instance
from erbench.equilibrium.route_milp import RouteMilp
from tests.support.cases import CASES


def fastest(case, built, overrides=None, times=None, electric=True):
    instance = load_instance(CASES / case, overrides)
    ids = instance.links.ids
    times = instance.links.free_flow_time if times is None else np.array(times, dtype=float)
    route = RouteMilp(instance, Problem(instance).design(built)).fastest(0, times, electric)
    return None if route is None else [ids[link] for link in route]


def test_charge_above_the_battery_is_lost():
    assert fastest("full-battery", ["A-B"]) == ["A-B", "B-D"]
    assert fastest("full-battery", ["A-B", "B-C"]) == ["A-B", "B-C", "C-D"]


@pytest.mark.parametrize("reserve", [1e-8, 0.01, 11.0])
def test_a_shortfall_is_refused_even_within_the_solvers_tolerance(reserve):
    assert fastest("full-battery", ["A-B"], {"vehicle.reserve": reserve}) is None


def test_a_cycle_that_takes_no_time_cannot_be_used_to_charge():
    assert fastest("detour", ["B-C"], times=[10, 0, 0, 20, 45]) == ["A-B", "B-C", "C-D"]


def test_other_vehicles_ignore_range():
    assert fastest("detour", []) is None
    assert fastest("detour", [], electric=False) == ["A-B", "B-D"]


def test_near_ties_are_told_apart():
    for sign, route in ((1, ["A-C", "C-D"]), (-1, ["A-B", "B-D"])):
        assert fastest("braess", [], times=[1 + sign * 1e-8, 1, 1, 1, 1]) == route


def test_walks_are_refused():
    with pytest.raises(InputError, match="simple routes only"):
        fastest("detour", ["B-C"], {"vehicle.routes": "walks"})
