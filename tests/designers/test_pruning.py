"""The rules of ``exact`` one by one, and its tree without the local search that usually finds the optimum."""

import math
from contextlib import closing
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

from erbench import Oracle, load_instance
from erbench.designers.exact.cover_cuts import find_cover, least_cost
from erbench.designers.exact.known_sides import KnownSides
from erbench.designers.exact.lower_bound import raise_bound
from erbench.designers.exact.project_sets import ProjectSets
from erbench.designers.exact.proof import _budget, prove
from erbench.designers.exact.search_tree import Node, Tree
from erbench.oracle.bit_sets import members
from erbench.oracle.evaluation import TIE
from tests.designers.test_exact_designers import brute_force
from tests.random_instances import FAMILIES

SEEDS = range(12)


def sets_costing(*costs):
    return ProjectSets(SimpleNamespace(costs=np.array(costs, dtype=float), size=len(costs)))


class Needs:
    """An oracle whose system optimum is 1 if a design builds a project of each group, and otherwise 2."""

    def __init__(self, *groups):
        self.groups, self.calls = groups, 0

    def system_bound(self, design, target):
        self.calls += 1
        return 1.0 if all(design[list(group)].any() for group in self.groups) else 2.0


def handed_over(tree, target, budget):
    nodes = []
    while tree.open:
        nodes.append(tree.step(target, budget))
    return [node for node in nodes if node], len(nodes)


def test_the_budget_bound_counts_the_cheapest_project_of_each_disjoint_cover():
    sets = sets_costing(1, 2, 4, 8, 16)
    assert least_cost(sets, []) == 0
    assert least_cost(sets, [0b00110, 0b11000]) == 2 + 8
    assert least_cost(sets, [0b00011, 0b00110, 0b11000]) == 1 + 8  # one project may meet two covers
    assert least_cost(sets, [0b00001, 0b00100, 0b01001]) == 1 + 4
    assert least_cost(sets, [0b00011, 0]) == math.inf


def test_a_cover_is_what_a_maximal_hopeless_design_leaves_out():
    sets, oracle = sets_costing(*range(1, 41)), Needs({3, 30, 31})
    assert members(find_cover(KnownSides(oracle, sets), sets, 0b1, sets.everything - 1, 2.0)) == (3, 30, 31)
    assert oracle.calls < 30
    # Of two groups one is enough. Free projects go in first, so it is the one with fewer of them.
    assert members(find_cover(KnownSides(Needs({0, 1}, {2, 3}), sets), sets, 0, 0b0100, 2.0)) == (0, 1)


def test_earlier_answers_settle_supersets_below_the_target_and_subsets_above_it():
    oracle = Needs({0, 1}, {2, 3})
    sides = KnownSides(oracle, sets_costing(1, 2, 4, 8))
    assert [sides.misses(built, 1.5) for built in (0b0101, 0b0111, 0b1111)] == [False] * 3
    sides.add_cover(0b0011)
    assert (sides.misses(0b1100, 1.5), sides.misses(0b0100, 1.5), oracle.calls) == (True, True, 1)
    assert (sides.misses(0b0110, 1.5), oracle.calls) == (False, 2)
    assert sides.misses(0b0111, 1.0)  # what was below one target need not be below a lower one


@pytest.mark.parametrize(("budget", "designs"), [(4.9, []), (5, [0b0101]), (6, [0b0101, 0b0110])])
def test_the_tree_keeps_exactly_the_designs_that_meet_the_covers_within_the_budget(budget, designs):
    tree = Tree(Needs({0, 1}, {2, 3}), sets_costing(1, 2, 4, 8))
    assert sorted(node.built for node in handed_over(tree, 1.5, budget)[0]) == designs


def test_the_budget_bound_prunes_before_branching():
    tree = Tree(Needs(), sets_costing(1, 2, 4, 8))
    tree.open = [Node(0, 0b1111, 3.0, [0b0011, 0b1100])]
    assert handed_over(tree, 1.5, 7.9) == ([], 1)


def test_branching_splits_the_designs_that_hold_a_choice():
    tree = Tree(Needs(), sets_costing(1, 2, 4, 8))
    tree.open = []
    tree.branch(Node(0b1000, 0b0111, 8.0, [0b0101], 3, 7.0), [0, 2])
    assert tree.open == [Node(0b1001, 0b0010, 9, [0b0101], 3, 7), Node(0b1100, 0b0011, 12, [0b0101], 3, 7)]


def test_no_system_optimum_is_solved_below_a_promising_node_until_the_target_falls():
    oracle = Needs()
    tree = Tree(oracle, sets_costing(1, 2))
    tree.branch(tree.step(1.5, 9), [0, 1])
    assert (tree.step(1.5, 9).built, oracle.calls) == (0b10, 1)
    assert tree.step(1.0, 9) is None


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("start", ["no design", "the worst design"])
def test_the_tree_alone_finds_and_proves_the_cheapest_optimum(family, start):
    for seed in SEEDS:
        instance, totals = brute_force(family, seed)
        optimum, oracle = min(totals.values()), Oracle(instance)
        oracle.begin_proof()
        if start == "the worst design" and optimum < math.inf:
            oracle.evaluate(max((d for d in totals if totals[d] < math.inf), key=totals.get))
        list(prove(oracle, ProjectSets(oracle.problem)))
        assert oracle.trace.lower_bound == pytest.approx(optimum, rel=TIE), seed
        if optimum < math.inf:
            cheapest = min(oracle.problem.cost(d) for d in totals if totals[d] <= optimum * (1 + TIE / 2))
            assert oracle.best.total_travel_time == pytest.approx(optimum, rel=2 * TIE), seed
            assert oracle.best.cost <= cheapest * (1 + 1e-12), seed


def test_the_tree_alone_proves_a_suite_instance_from_a_small_part_of_its_designs():
    oracle = Oracle(load_instance("small-4"))
    oracle.begin_proof()
    list(prove(oracle, ProjectSets(oracle.problem)))
    assert (oracle.trace.proved, round(oracle.best.total_travel_time, 2)) == (True, 30_153.40)
    assert oracle.evaluations < 3000  # of 57,980 affordable designs


@pytest.mark.parametrize("family", ["plain", "braess", "tight"])
def test_the_anytime_bound_rises_to_the_least_system_optimum(family):
    for seed in range(6):
        instance, totals = brute_force(family, seed)
        oracle = Oracle(instance)
        least = min(map(Oracle(instance).system_bound, totals))
        if least < math.inf:
            list(raise_bound(oracle, ProjectSets(oracle.problem)))
            assert least * (1 - TIE) <= oracle.trace.lower_bound <= least * (1 + TIE / 10), seed


def test_the_anytime_bound_knows_the_budget_of_an_open_instance():
    oracle = Oracle(load_instance("medium-6"))
    with closing(raise_bound(oracle, ProjectSets(oracle.problem))) as steps:
        assert any(len(oracle.trace.bounds) > 1 for _ in islice(steps, 1000))
    assert 74_027.67 < oracle.trace.lower_bound < 77_007  # everything built, and the best design known


def test_projects_that_the_money_left_cannot_buy_are_no_longer_free():
    tree = Tree(Needs(), sets_costing(1, 2, 4, 8))
    tree.open = [Node(0b0100, 0b1010, 4.0)]
    assert tree.step(1.5, 11.9).free == 0b0010


def test_an_undecided_system_optimum_promises_nothing():
    tree = Tree(SimpleNamespace(system_bound=lambda design, target: 0.0), sets_costing(1))
    assert tree.step(1.5, 9).promising_at is None


def test_sets_of_projects_by_cost():
    sets = sets_costing(4, 1, 2)
    assert [sets.costing_at_most(money) for money in (0.5, 1, 3, 4)] == [0, 0b001, 0b011, 0b111]
    assert [sets.cheapest_cost(projects) for projects in (0b111, 0b110, 0b100)] == [1, 2, 4]


def test_once_the_total_is_proved_only_cheaper_designs_are_evaluated():
    oracle = Oracle(load_instance("small-4", {"vehicle.battery": 1000}))  # so that all designs tie
    sets = ProjectSets(oracle.problem)
    oracle.report_bound(oracle.evaluate(sets.design(0b1)).total_travel_time)
    assert sets.cost[0] * (1 - 1e-9) < _budget(oracle) < sets.cost[0]
    list(prove(oracle, sets))
    assert (oracle.best.cost, oracle.evaluations) == (0, 2)
    assert _budget(oracle) < 0
