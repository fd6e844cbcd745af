"""Seeded properties of the route search and the assignment, on instances small enough for brute force."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from erbench import Oracle, evaluate
from erbench.equilibrium.route_milp import RouteMilp
from erbench.oracle.settings import OracleSettings
from tests.support.all_routes import check_route, fastest_time
from tests.support.random_instances import FAMILIES, random_instance


def designs(oracle, rng, count):
    return rng.random((count, oracle.problem.size)) < rng.uniform(0.1, 0.9, (count, 1))


def link_times(instance, rng):
    return instance.links.free_flow_time * rng.choice([1.0, 1.0, 2.0, 5.0], len(instance.links.ids))


@pytest.mark.parametrize("routes", ["simple", "walks"])
def test_label_search_agrees_with_path_enumeration(routes):
    seen = Counter()
    for seed, family in itertools.product(range(60), ["plain", "ties"]):
        instance = random_instance(seed, family=family, routes=routes, candidates=10)
        oracle, rng = Oracle(instance), np.random.default_rng(seed)
        for design in designs(oracle, rng, 3):
            times, electrified = link_times(instance, rng), oracle.problem.electrified(design)
            found, unlimited = oracle.fastest_routes(design, times), oracle.fastest_routes(None, times)
            for pair, time in enumerate(found.time):
                assert time == pytest.approx(fastest_time(instance, electrified, pair, times)), instance.name
                free = fastest_time(instance, electrified, pair, times, electric=False)
                assert unlimited.time[pair] == pytest.approx(free), instance.name
                seen["stranded" if time == math.inf else "detour" if time > free + 1e-9 else "direct"] += 1
            assert found.routes.pair.tolist() == np.flatnonzero(np.isfinite(found.time)).tolist()
            for index, pair in enumerate(found.routes.pair):
                route = found.routes.links_of(index)
                check_route(instance, electrified, pair, route, electric=True)
                assert times[route].sum() == pytest.approx(found.time[pair])
                seen["repeats"] += len(set(instance.links.tail[route])) < len(route)
    assert min(seen["stranded"], seen["detour"], seen["direct"]) >= 50
    assert routes == "simple" or seen["repeats"] >= 10


@pytest.mark.parametrize("family", ["plain", "ties"])
def test_label_search_agrees_with_the_milp(family):
    for seed in range(30):
        instance = random_instance(seed, family=family, routes="simple", candidates=12, nodes=9)
        oracle, rng = Oracle(instance), np.random.default_rng(seed)
        design = designs(oracle, rng, 1)[0]
        electrified = oracle.problem.electrified(design)
        supf = RouteMilp(instance, design)
        for electric in (True, True, False):  # the second search starts from the routes of the first
            times = link_times(instance, rng)
            for pair, time in enumerate(oracle.fastest_routes(design if electric else None, times).time):
                route = supf.fastest(pair, times, electric)
                assert (math.inf if route is None else times[route].sum()) == pytest.approx(time), seed
                if route is not None:
                    check_route(instance, electrified, pair, route, electric)


def test_both_pricings_give_one_equilibrium():
    statuses = Counter()
    for seed, links in itertools.product(range(6), ["all", "none"]):
        instance = random_instance(seed, routes="simple")
        labels, milp = (evaluate(instance, links, pricing=pricing) for pricing in ("labels", "milp"))
        assert milp.status == labels.status
        if labels.status == "feasible":
            assert milp.total_travel_time == pytest.approx(labels.total_travel_time, rel=1e-6)
        assert milp.unserved_demand == pytest.approx(labels.unserved_demand)
        statuses[labels.status] += 1
    assert statuses.keys() == {"feasible", "infeasible"}


def check_equilibrium(instance, electrified, equilibrium):
    links, pairs, routes = instance.links, instance.pairs, equilibrium.routes
    flows, served = np.zeros(len(links.ids)), np.zeros((2, len(pairs.demand)))
    for index, (pair, electric, flow) in enumerate(zip(*routes[:3], strict=True)):
        check_route(instance, electrified, pair, routes.links_of(index), electric)
        np.add.at(flows, routes.links_of(index), flow)
        served[int(electric), pair] += flow
    share = instance.vehicle.electric_share
    assert (routes.flow > 0).all()
    assert served == pytest.approx(np.outer([1 - share, share], pairs.demand))
    assert equilibrium.flows == pytest.approx(flows, abs=1e-8)

    with np.errstate(divide="ignore", invalid="ignore"):
        times = links.free_flow_time * (1 + links.b * (flows / links.capacity) ** links.power)
    total = flows[flows > 0] @ times[flows > 0]
    assert equilibrium.total_travel_time == pytest.approx(total / 60)
    # The gap is the flow-weighted excess of the used routes over the fastest usable ones.
    excess = 0.0
    for index, (pair, electric, flow) in enumerate(zip(*routes[:3], strict=True)):
        fastest = fastest_time(instance, electrified, pair, times, electric)
        excess += flow * (times[routes.links_of(index)].sum() - fastest)
    assert excess <= 1.01e-8 * total + 1e-12
    assert equilibrium.gap * total == pytest.approx(excess, abs=1e-11 * total + 1e-12)


@pytest.mark.parametrize("family", ["plain", "ties", "braess"])
def test_flows_are_conserved_and_used_routes_are_usable_and_equally_fast(family):
    split = 0
    for seed in range(50):
        instance = random_instance(seed, family=family, candidates=12)
        oracle, rng = Oracle(instance), np.random.default_rng(seed)
        for design in designs(oracle, rng, 3):
            equilibrium, electrified = oracle.equilibrium(design), oracle.problem.electrified(design)
            pairs, times = range(len(instance.pairs.demand)), instance.links.free_flow_time
            stranded = [fastest_time(instance, electrified, pair, times) == math.inf for pair in pairs]
            assert equilibrium.stranded.tolist() == stranded, seed
            assert equilibrium.status == ("infeasible" if any(stranded) else "feasible")
            unserved = instance.pairs.demand[stranded].sum() * instance.vehicle.electric_share
            assert equilibrium.unserved_demand == pytest.approx(unserved)
            if not any(stranded):
                check_equilibrium(instance, electrified, equilibrium)
                split += np.bincount(equilibrium.routes.pair[equilibrium.routes.electric]).max() > 1
    assert split >= 10


@pytest.mark.parametrize("family", FAMILIES)
def test_warm_starts_agree_with_cold_ones(family):
    for seed in range(30):
        instance = random_instance(seed, family=family, candidates=14)
        warm, cold = Oracle(instance), Oracle(instance, settings=OracleSettings(warm_start=False))
        rng, design = np.random.default_rng(seed), np.ones(warm.problem.size, dtype=bool)
        for _ in range(40):
            design[rng.integers(len(design), size=2)] = rng.random(2) < 0.65
            ours, theirs = warm.evaluate(design), cold.evaluate(design)
            assert ours.status == theirs.status, seed
            assert ours.total_travel_time == pytest.approx(theirs.total_travel_time, rel=1e-6), seed
            assert ours.unserved_demand == pytest.approx(theirs.unserved_demand)


@pytest.mark.parametrize("family", ["plain", "ties", "braess"])
def test_relaxations_hold_for_all_subsets_and_supersets(family):
    seen = Counter()
    for seed in range(30):
        oracle, rng = Oracle(random_instance(seed, family=family, candidates=6)), np.random.default_rng(seed)
        every = np.array(list(itertools.product([False, True], repeat=oracle.problem.size)))
        totals = np.array([oracle.evaluate(design).total_travel_time for design in every])
        for index in rng.integers(len(every), size=10):
            design = every[index]
            lowest = totals[(every <= design).all(axis=1)].min()
            targets = [None] if lowest == math.inf else [None, 0.9 * lowest, lowest, 1.1 * lowest]
            for target in targets:
                assert oracle.system_bound(design, target) <= lowest * (1 + 1e-9), seed
            assert (oracle.system_bound(design) == math.inf) == (lowest == math.inf)
            seen["near"] += lowest < math.inf and oracle.system_bound(design) > 0.7 * lowest
            larger = design | (rng.random(len(design)) < 0.4)
            if not oracle.opens_faster_route(design, larger):
                between = (every >= design).all(axis=1) & (every <= larger).all(axis=1)
                assert totals[between] == pytest.approx(totals[index], rel=1e-6), seed
                seen["same"] += 1
    assert min(seen["near"], seen["same"]) >= 30


def test_label_search_with_a_fallback_agrees_with_the_search_without_one():
    """A fallback switches on other rules for cycles, which dense networks put to work."""
    detours = 0
    for seed in range(40):
        plain = random_instance(seed, routes="simple", electric_share=1.0, candidates=25, nodes=14)
        penalty = np.random.default_rng(seed).uniform(5, 60, len(plain.pairs.demand))
        bounded, unbounded = (
            Oracle(replace(plain, pairs=replace(plain.pairs, fallback_penalty=penalty))),
            Oracle(plain),
        )
        free = unbounded.fastest_routes(None).time
        for design in designs(bounded, np.random.default_rng(seed), 25):
            usable = unbounded.fastest_routes(design).time
            assert bounded.fastest_routes(design).time == pytest.approx(np.minimum(usable, free + penalty)), (
                seed
            )
            detours += ((free + 1e-9 < usable) & (usable < free + penalty)).sum()
    assert detours >= 300
