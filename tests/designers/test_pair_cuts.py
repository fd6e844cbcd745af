"""The cuts for each pair, against every design of small instances."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from erbench import Oracle, load_instance
from erbench.designers.bounds import pair_cuts
from erbench.designers.bounds.pair_cuts import delay_cuts, service_cuts
from erbench.designers.bounds.tangent import system_flows, tangent_at
from erbench.instance.model import Instance
from erbench.instance.network import Pairs
from erbench.instance.parameters import Road, Vehicle
from tests.support.cases import CASES
from tests.support.random_instances import _links, _nodes, random_instance


def instances():
    for seed, routes in itertools.product(range(10), ["simple", "walks"]):
        yield random_instance(seed, family="extended", routes=routes)
        yield random_instance(seed, family="plain", routes=routes, candidates=6)


def every_design(oracle):
    return np.array(list(itertools.product([False, True], repeat=oracle.problem.size)))


def servable():
    for oracle in map(Oracle, instances()):
        if oracle.system_bound(np.ones(oracle.problem.size)) < math.inf:
            yield oracle, tangent_at(oracle.problem.instance, system_flows(oracle, every_design(oracle)[-1]))


def fixed_total(oracle, tangent, design):
    """What the tangent makes of the design, by the oracle's own route search; for an electric fleet."""
    instance = oracle.problem.instance
    time = oracle.fastest_routes(design, tangent.times).time
    return tangent.constant + instance.pairs.demand @ time * instance.hours_per_time_unit


def test_the_tangent_touches_the_system_optimum_and_lies_below_every_other():
    checked = 0
    for oracle, tangent in servable():
        if oracle.problem.instance.vehicle.electric_share == 1:
            designs = every_design(oracle)
            least = oracle.system_bound(designs[-1])
            assert fixed_total(oracle, tangent, designs[-1]) == pytest.approx(least, rel=1e-5)
            for design in designs[::5]:
                assert fixed_total(oracle, tangent, design) <= oracle.system_bound(design) * (1 + 1e-7)
            checked += 1
    assert checked >= 10


@pytest.mark.parametrize("work", [500_000, 30])  # with the second, most searches give up
def test_no_cut_overstates_any_design(work, monkeypatch):
    monkeypatch.setattr(pair_cuts, "_EFFORT", pair_cuts._EFFORT._replace(work=work))
    rng, binding = np.random.default_rng(0), 0
    for oracle, tangent in servable():
        designs, size = every_design(oracle), oracle.problem.size
        optima = np.array([oracle.system_bound(design) for design in designs])
        (least, delays), service = delay_cuts(oracle, tangent, groups=3), service_cuts(oracle)
        for _ in range(8):
            shares = rng.choice([0, 0, 0, 0.1, 0.3, 0.5, 1], size)
            for covers in (delays, service):
                covers.search(shares, rng.permutation(size))
            cuts = delays.strongest(shares)
            bounds = least + np.maximum(0, cuts.delay - designs @ cuts.relief.T).sum(axis=1)
            assert (bounds <= optima * (1 + 1e-7)).all()
            binding += (bounds > least * 1.001).any()
            cuts = service.strongest(shares)
            assert (optima[(cuts.delay - designs @ cuts.relief.T > 0).any(axis=1)] == math.inf).all()
    assert binding >= 30


def test_a_cut_is_exact_at_the_design_that_it_was_made_for():
    delayed = stranded = 0
    for oracle, tangent in servable():
        instance, size = oracle.problem.instance, oracle.problem.size
        (least, delays), service = delay_cuts(oracle, tangent, groups=100), service_cuts(oracle)
        for design in every_design(oracle)[::3]:
            shares, total = design.astype(float), fixed_total(oracle, tangent, design)
            for covers in (delays, service):
                covers.search(shares, np.arange(size))
            cuts = service.strongest(shares)
            assert (cuts.delay > cuts.relief @ shares).any() == (total == math.inf)
            stranded += total == math.inf
            if service.groups == 0 and instance.vehicle.electric_share == 1:
                cuts = delays.strongest(shares)
                assert least + (cuts.delay - cuts.relief @ shares).sum() == pytest.approx(total, rel=1e-6)
                delayed += total > least * 1.001
    assert min(delayed, stranded) >= 20


@pytest.mark.parametrize("routes", ["simple", "walks"])
def test_a_cover_is_what_a_maximal_design_without_a_route_leaves_out(routes):
    oracle = Oracle(load_instance(CASES / "grid-a", {"vehicle.routes": routes}))
    size, service = oracle.problem.size, service_cuts(oracle)
    service.search(np.zeros(size), np.arange(size))
    covers = service.strongest(np.zeros(size)).relief > 0
    assert len(covers) >= 2
    for cover in covers:
        lost = np.isinf(oracle.fastest_routes(~cover).time)
        for project in np.flatnonzero(cover):
            lost &= np.isfinite(oracle.fastest_routes(~cover | (np.arange(size) == project)).time)
        assert lost.any()


def test_trips_beyond_the_memory_count_as_never_delayed(monkeypatch):
    oracle = Oracle(load_instance("sioux-falls"))
    tangent = tangent_at(oracle.problem.instance, np.zeros(76))
    least, everyone = delay_cuts(oracle, tangent, groups=1000)
    monkeypatch.setattr(pair_cuts, "_most_trips", lambda projects: 10)
    same, few = delay_cuts(oracle, tangent, groups=1000)
    assert same == least
    assert sorted(few.most_delay) == sorted(everyone.most_delay)[-10:]


def test_the_largest_trips_stand_alone_and_the_rest_share_groups():
    assert pair_cuts._grouped(np.array([1.0, 1, 50, 1, 1]), 3).tolist() == [1, 1, 0, 2, 2]
    assert pair_cuts._grouped(np.ones(4), 1).tolist() == [0] * 4


def test_energy_cuts_alone_overstate_no_design():
    rng, binding = np.random.default_rng(0), 0
    for family, seed in itertools.product(["plain", "ties", "tight"], range(24)):
        plain = random_instance(seed, family=family, routes="simple", electric_share=1.0, candidates=7)
        changes = {"grade_consumption": 0.0, "fallback_penalty": [None, 0.5, 3.0][seed % 3]}
        oracle = Oracle(replace(plain, vehicle=plain.vehicle.model_copy(update=changes)))
        designs = every_design(oracle)
        if oracle.system_bound(designs[-1]) < math.inf:
            tangent = tangent_at(oracle.problem.instance, system_flows(oracle, designs[-1]))
            least, delays = delay_cuts(oracle, tangent, groups=100)
            cuts = delays.strongest(rng.random(oracle.problem.size) / 50)  # with no search, there is no cover
            bounds = least + np.maximum(0, cuts.delay - designs @ cuts.relief.T).sum(axis=1)
            totals = np.array([fixed_total(oracle, tangent, design) for design in designs])
            assert (bounds <= totals * (1 + 1e-7)).all(), (family, seed)
            binding += bool(cuts.delay.any())
    assert binding >= 15


def test_an_energy_cut_counts_each_link_by_its_share_of_the_missing_energy():
    # Four links of 10 km and 1 h each. The trip needs 40 kWh and has 10, and a built link supplies 15.
    columns = {"free_flow_time": 1, "capacity": 1, "length": 10, "b": 0, "power": 4}
    columns = {name: np.full(4, float(value)) for name, value in columns.items()}
    links = _links([(node, node + 1) for node in range(4)], candidate=np.ones(4, bool), **columns)
    pairs = Pairs(np.array([0]), np.array([4]), np.array([3.0]), np.array([np.nan]))
    vehicle = Vehicle(battery=20, initial_charge=0.5, consumption=1, fallback_penalty=0.1)
    road = Road(charge_rate=1.5, unit_cost=1, min_length=0.0, budget=100)
    oracle = Oracle(Instance("line", "h", "km", _nodes(np.ones(5, bool)), links, pairs, vehicle, road))
    _, delays = delay_cuts(oracle, tangent_at(oracle.problem.instance, np.zeros(4)), groups=1)
    cuts = delays.strongest(np.full(4, 0.25))
    assert cuts.delay == pytest.approx([3 * 4])  # three trips, each with a penalty of 4 h
    assert cuts.relief[0] == pytest.approx([6] * 4)
