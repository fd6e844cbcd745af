"""Each cut of ``milp`` removes only what it may, and as much as it should."""

import math
from functools import cache

import numpy as np
import pytest

from erbench import Oracle, load_instance
from erbench.designers.bounds.exclusion_cuts import CutGenerator
from tests.support.all_designs import Hesitant
from tests.support.cases import CASES
from tests.support.wide_range import brute_force


def proposals(status):
    """An oracle that knows the optimum, a design of this status, its cuts, and the totals within each."""
    for seed in range(30):
        instance, totals = brute_force(seed)
        oracle = Oracle(instance)
        oracle.begin_proof()
        generator, values = CutGenerator(oracle), np.array(list(totals.values()))
        designs = np.array([oracle.problem.design(links) for links in totals])
        oracle.evaluate(designs[values.argmin()])
        for design in np.random.default_rng(seed).permutation(designs)[:4]:
            if oracle.evaluate(design).status == status:
                cuts = list(generator.cuts(design.copy(), 0.0))
                inside = [((least <= designs) & (designs <= most)).all(axis=1) for least, most in cuts]
                assert all((least <= design).all() and (design <= most).all() for least, most in cuts)
                yield oracle, design, cuts, [values[each] for each in inside]


@cache
def judged(status):
    return list(proposals(status))


def one_more(design):
    return [design | (np.arange(len(design)) == project) for project in np.flatnonzero(~design)]


def test_the_designs_of_an_equilibrium_cut_share_their_total():
    shrunk = grown = 0
    for oracle, design, ((least, most), *_), (totals, *_) in judged("feasible"):
        close = totals.min() <= oracle.best.total_travel_time * (1 + 1e-6)
        assert totals.max() == pytest.approx(totals.min(), rel=1e-6 if close else 5e-4)
        shrunk, grown = shrunk + (least != design).any(), grown + (most != design).any()
    assert min(shrunk, grown) >= 20


def test_a_hopeless_design_grows_for_as_long_as_it_stays_hopeless():
    hopeless = [(oracle, cuts[1], totals[1]) for oracle, _, cuts, totals in judged("feasible") if cuts[1:]]
    assert len(hopeless) >= 10
    for oracle, (least, most), totals in hopeless:
        best = oracle.best.total_travel_time
        assert (least.any(), totals.min() >= best * (1 - 1e-6)) == (False, True)
        assert all(oracle.system_bound(larger) < best for larger in one_more(most))


def test_each_stranded_pair_is_covered_by_a_maximal_design_and_the_largest_first():
    assert sum(len(cuts) > 1 for _, _, cuts, _ in judged("infeasible")) >= 2
    for oracle, design, cuts, totals in judged("infeasible"):
        assert np.concatenate(totals).min() == math.inf
        waiting = np.isinf(oracle.fastest_routes(design).time) * oracle.problem.instance.pairs.demand
        for least, most in cuts:
            pair, stranded = waiting.argmax(), np.isinf(oracle.fastest_routes(most).time)
            assert (least.any(), waiting[pair] > 0, stranded[pair]) == (False, True, True)
            assert all(oracle.fastest_routes(larger).time[pair] < math.inf for larger in one_more(most))
            waiting[stranded] = 0
        assert not waiting.any()


def test_the_floor_is_half_a_tie_below_the_best_or_the_bound_of_an_undecided_design():
    instance = load_instance(CASES / "braess")
    nothing = np.zeros(len(instance.projects), dtype=bool)
    oracle = Oracle(instance)
    total = oracle.evaluate(nothing).total_travel_time
    assert CutGenerator(oracle).bound_on_removed == pytest.approx(total * (1 - 5e-7), rel=1e-12)
    oracle = Hesitant(instance, {tuple(nothing)})
    generator, relaxed = CutGenerator(oracle), oracle.system_bound(nothing)
    for bound, floor in ((relaxed + 1, relaxed + 1), (0.0, relaxed), (relaxed + 1, relaxed)):
        assert len(list(generator.cuts(nothing, bound))) == 1
        assert generator.bound_on_removed == pytest.approx(floor)
