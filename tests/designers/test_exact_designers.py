"""What all the exact designers promise: the optimum, and never a bound above it."""

import itertools
import json
import math
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

from erbench import Oracle, load_instance, solve
from erbench.designers.loading.registry import make_designer
from erbench.oracle.evaluation import TIE
from erbench.oracle.ledger import SearchOver
from tests.support.all_designs import Hesitant, brute_force
from tests.support.cases import CASES, EXACT
from tests.support.random_instances import FAMILIES

SEEDS = range(24)  # in each family
EXPECTED = {path.parent.name: json.loads(path.read_text()) for path in sorted(CASES.glob("*/expected.json"))}


def check_bounds(bounds, optimum, name):
    assert all(bound <= optimum * (1 + TIE / 10) for bound in bounds if bound is not None), name


@pytest.mark.parametrize("designer", EXACT)
@pytest.mark.parametrize("case", [case for case, expected in EXPECTED.items() if "optimum" in expected])
def test_proves_the_optimum_of_each_case(designer, case):
    instance, optimum = load_instance(CASES / case), EXPECTED[case]["optimum"]["total_travel_time"]
    result = solve(instance, designer, max_evaluations=10_000)
    assert (result.status, result.stopped_by) == ("optimal", "designer")
    assert result.total_travel_time == pytest.approx(optimum, rel=TIE)
    assert result.lower_bound == pytest.approx(optimum, rel=TIE)
    assert result.cost <= instance.budget


def test_the_random_instances_hold_the_hard_cases():
    seen = Counter()
    for family, seed in itertools.product(FAMILIES, SEEDS):
        instance, totals = brute_force(family, seed)
        optimum = min(totals.values())
        seen["zero budget"] += instance.road.budget == 0
        if optimum == math.inf:
            oracle = Oracle(instance)
            seen["infeasible budget"] += oracle.evaluate(np.ones(oracle.problem.size)).feasible
            continue
        best = np.array([design for design, total in totals.items() if total <= optimum * (1 + TIE)])
        within = (best[:, np.newaxis] <= best).all(axis=2)
        seen["tie of designs with no optimal core"] += not within.all(axis=1).any()
        seen["Braess"] += any(
            total > optimum * 1.001 and (best <= design).all(axis=1).any() for design, total in totals.items()
        )
        seen["needs building"] += best.any(axis=1).all()
        seen["walks"] += instance.vehicle.routes == "walks"
        seen["mixed fleet"] += instance.vehicle.electric_share < 1
        seen["projects"] += any(len(project.links) > 1 for project in instance.projects)
    assert len(seen) == 8
    assert min(seen.values()) >= 10, seen


@pytest.mark.parametrize("designer", EXACT)
@pytest.mark.parametrize("family", FAMILIES)
def test_agrees_with_brute_force(designer, family):
    for seed in SEEDS:
        instance, totals = brute_force(family, seed)
        optimum, result = min(totals.values()), solve(instance, designer, max_evaluations=10_000)
        assert result.status == ("infeasible" if optimum == math.inf else "optimal"), seed
        assert (result.total_travel_time or math.inf) == pytest.approx(optimum, rel=TIE), seed
        # A run's bound only rises, so its history covers every moment at which it could have been stopped.
        check_bounds([step.lower_bound for step in result.bounds], optimum, seed)
        if designer == "enumerate":
            assert result.evaluations == len(totals)


@pytest.mark.parametrize("designer", EXACT)
def test_no_bound_exceeds_the_optimum_when_stopped_early(designer):
    stopped = 0
    for family, seed in itertools.product(["plain", "braess", "ties"], range(5)):
        instance, totals = brute_force(family, seed)
        optimum = min(totals.values())
        for limit in (1, 2, 4):
            result = solve(instance, designer, max_evaluations=limit)
            check_bounds([result.lower_bound], optimum, instance.name)
            assert result.status != "infeasible" or optimum == math.inf
            assert result.status != "optimal" or result.total_travel_time == pytest.approx(optimum, rel=TIE)
            stopped += result.stopped_by == "evaluations"
    assert stopped >= 5


@pytest.mark.parametrize("designer", EXACT)
def test_an_undecided_design_is_no_step_in_a_proof(designer):
    misled = 0
    for family, seed in itertools.product(["plain", "braess", "tight"], range(8)):
        instance, totals = brute_force(family, seed)
        optimum = min(totals.values())
        hidden = {design for design, total in totals.items() if total <= optimum * 1.001}
        if optimum < math.inf and len(hidden) <= 8:
            oracle = Hesitant(instance, hidden)
            with suppress(SearchOver):
                make_designer(designer).search(oracle, np.random.default_rng(seed))
            check_bounds([oracle.trace.lower_bound], optimum, instance.name)
            misled += oracle.undecided > 0
    assert misled >= 5


@pytest.mark.parametrize("designer", EXACT)
def test_needs_neither_candidates_nor_a_range_limit(designer):
    bare = load_instance(CASES / "detour", {"road.min_length": 100})
    assert solve(bare, designer).status == "infeasible"
    bare = load_instance(CASES / "braess", {"road.min_length": 100})
    assert solve(bare, designer).status == "optimal"
    unlimited = load_instance(CASES / "braess", {"vehicle.battery": math.inf})
    result = solve(unlimited, designer)
    assert (result.status, result.links) == ("optimal", [])
    assert result.total_travel_time == pytest.approx(5533.333333)
