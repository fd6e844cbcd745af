"""Proofs at the edges of what the readers accept: high reserves, steep curves, and zeros."""

import math
from collections import Counter

import numpy as np
import pytest

from erbench import Oracle, evaluate, load_instance, solve
from erbench.designers.exact.equal_times import equal_time_bound
from tests.support.cases import EXACT, FAULTS
from tests.support.small_networks import build
from tests.support.wide_range import SOUND, brute_force, outcome

pytestmark = pytest.mark.filterwarnings("ignore::erbench.InputWarning")

SEEDS = [*range(30), 39, 62, 71]  # the last three each showed a fault


@pytest.mark.parametrize("designer", EXACT)
def test_a_reserve_above_the_battery_does_not_bind_conventional_vehicles(designer):
    result = solve(FAULTS / "reserve-above-battery", designer)
    assert (result.status, round(result.total_travel_time, 2)) == ("optimal", 3214.00)


@pytest.mark.parametrize("reserve", [7, 10, 11])
def test_routes_that_ignore_range_ignore_the_reserve_too(reserve):
    instance = build([("a", "b", 2, 100, 1), ("b", "c", 3, 100, 1)], [("a", "c", 1)], reserve=reserve)
    oracle = Oracle(instance)
    assert oracle.fastest_routes(None).time.tolist() == [5]
    assert oracle.fastest_routes(np.zeros(2)).time.tolist() == [math.inf]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_bound_from_equal_times_holds_at_a_power_of_80():
    instance = load_instance(FAULTS / "steep-power-crash", {"network.demand_scale": 0.3})
    oracle = Oracle(instance)
    first = oracle.system_bound(np.ones(oracle.problem.size))
    oracle.report_bound(first)
    known = solve(instance, "route-search", max_evaluations=50).total_travel_time
    for _ in zip(range(40), equal_time_bound(oracle), strict=False):
        pass
    assert oracle.relaxations > 2  # it solved some of its linear programs
    assert first <= oracle.trace.lower_bound <= known


def overloaded(*others):
    """A million trips, and a fast link for 100 of them whose time rises with a power of 100."""
    links = [("a", "b", 1, 100, 1, 1, 100), *others]
    return build(links, [("a", "b", 1e6)], ["b", "power"])


def test_a_first_loading_that_overflows_still_leads_to_the_equilibrium():
    # Both links take two hours when the fast one is at its capacity.
    result = evaluate(overloaded(("a", "b", 2, 100, 1, 0, 1)))
    assert result.total_travel_time == pytest.approx(2e6)
    assert result.equilibrium.flows == pytest.approx([100, 1e6 - 100])


@pytest.mark.parametrize("designer", EXACT)
def test_a_total_that_overflows_is_undecided_and_proves_nothing(designer):
    assert evaluate(overloaded()).status == "undecided"
    result = solve(overloaded(), designer)
    assert result.status == "no_solution"
    assert math.isfinite(result.lower_bound)


def test_the_instances_reach_the_edges():
    seen = Counter()
    for seed in SEEDS:
        instance, _ = brute_force(seed, "edge")
        vehicle = instance.vehicle
        links = instance.links
        seen["above the battery"] += (instance.pair_reserve > vehicle.battery).any()
        seen["above the initial charge"] += (instance.pair_reserve > 10 * vehicle.initial_charge).any()
        seen["mixed fleet"] += 0 < vehicle.electric_share < 1
        seen["power of 100"] += instance.arcs.highest_power == 100
        seen["free project"] += any(project.cost == 0 for project in instance.projects)
        seen["no time"] += (links.free_flow_time == 0).any()
        seen["no length"] += (links.length == 0).any()
    assert min(seen.values()) >= 4, seen


@pytest.mark.parametrize("designer", EXACT)
def test_no_false_answer_at_the_edges(designer, capfd):
    outcomes = Counter(outcome(seed, designer, "edge") for seed in SEEDS)
    assert set(outcomes) <= SOUND
    assert outcomes["optimal"] >= 20
    assert capfd.readouterr() == ("", "")  # HiGHS has a word to say about each extreme coefficient
