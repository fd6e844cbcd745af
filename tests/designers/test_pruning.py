"""The rules of ``exact`` one by one, and its tree without the local search that usually finds the optimum."""

import math
from itertools import islice, product

import numpy as np
import pytest

from erbench import Oracle, load_instance
from erbench.designers.bounds.first_bound import first_bound
from erbench.designers.exact import route_covers
from erbench.designers.exact.proof import prove, raise_bound
from erbench.designers.exact.search_tree import Tree
from erbench.designers.exact.shared_equilibria import SharedEquilibria
from erbench.designers.exact.subproblem import Budget, Subproblem
from erbench.equilibrium.solver import Solver
from erbench.oracle.bit_sets import as_bits, as_design
from erbench.oracle.evaluation import TIE
from erbench.oracle.warm_start import WarmSolver
from tests.support.all_designs import brute_force
from tests.support.random_instances import FAMILIES

SEEDS = range(12)


def designs_of(node, budget):
    everything = range(1 << len(budget.costs)) if node else ()
    return [
        design
        for design in everything
        if design & node.fixed == node.fixed
        and design & node.available == design
        and all(design & cover for cover in node.covers)
        and budget.cost(design) <= budget.money
    ]


def run(oracle, cutoff=math.inf):
    list(prove(oracle, SharedEquilibria(oracle), cutoff))
    return oracle.trace


def test_the_budget_rules_out_what_the_covers_leave_no_money_for():
    def narrowed(money, *covers, available=0b11111):
        return Budget([1, 2, 4, 8, 16], money).narrowed(available, 0, covers)

    assert narrowed(9.9, 0b00110, 0b11000) is None  # 2 + 8
    assert narrowed(10, 0b00110, 0b11000) == Subproblem(0b01010, 0b01010, [])
    assert narrowed(12, 0b00110, 0b11000) == Subproblem(0b01111, 0b01000, [0b00110])
    assert narrowed(2, 0b00011, 0b00110) == Subproblem(0b00010, 0b00010, [])  # one project meets both
    assert narrowed(99, 0b00011, available=0b11100) is None


def test_narrowing_loses_no_design_and_the_search_ends_at_the_cheapest():
    rng, empty = np.random.default_rng(0), 0
    for _ in range(300):
        budget = Budget(rng.integers(0, 9, 7).tolist(), int(rng.integers(3, 20)))
        covers = [as_bits(rng.random(7) < 0.35) or 1 for _ in range(rng.integers(6))]
        node = Subproblem(as_bits(rng.random(7) < 0.9), 0, covers)
        designs = designs_of(node, budget)
        assert designs_of(budget.narrowed(*node), budget) == designs
        found = [design for design in budget.search_cheapest(node) if design is not None]
        assert set(found) <= set(designs)
        assert [budget.cost(design) for design in found[-1:]] == sorted(map(budget.cost, designs))[:1]
        empty += not designs
    assert 30 < empty < 200


def test_the_children_share_out_the_designs_that_fail_a_cover():
    oracle = Oracle(load_instance("small-4", {"road.budget": "100%"}))
    tree, budget = Tree(oracle, SharedEquilibria(oracle)), Budget([1] * 7, 7)
    node, covers = Subproblem(0b1111111, 0b1, [0b110]), [0b1110, 0b1000, 0b110010, 0b1100000]
    children = tree._branch(node, dict.fromkeys(covers, 1.0))
    failing = [design for design in designs_of(node, budget) if not all(design & c for c in covers)]
    assert sorted(design for child in children for design in designs_of(child, budget)) == failing


@pytest.mark.parametrize("labels", [300, 1], ids=["covers", "too many covers"])
@pytest.mark.parametrize("family", ["plain", "ties", "extended"])
def test_subsets_that_meet_the_covers_share_the_equilibrium(family, labels, monkeypatch):
    monkeypatch.setattr(route_covers, "_MOST_LABELS", labels)
    sharing = 0
    for seed in SEEDS:
        instance, totals = brute_force(family, seed)
        oracle, totals = Oracle(instance), {as_bits(np.array(d, bool)): t for d, t in totals.items()}
        equilibria = SharedEquilibria(oracle)
        for design in sorted(totals, key=int.bit_count)[-4:]:
            least, covers, _ = equilibria.of(design, 0, math.inf, tightly=True)
            assert least == pytest.approx(totals[design], rel=TIE), seed
            for subset in (other for other in totals if other & design == other != design):
                if all(subset & cover for cover in covers):
                    assert totals[subset] == pytest.approx(least, rel=TIE), seed
                    sharing += least < math.inf
    assert sharing >= 10


def test_a_route_is_usable_exactly_if_it_meets_its_covers():
    oracle = Oracle(load_instance("sioux-falls", {"vehicle.battery": 20}))
    solver, everything = Solver(oracle.problem.instance), np.ones(oracle.problem.size, bool)
    solver.start(everything)
    assert solver.run() == "feasible"
    covers, (first, routes, arcs) = route_covers.RouteCovers(solver, oracle.checkpoint), solver.used_pool()
    instance, seen = oracle.problem.instance, set()
    for start, end, _ in routes[: first[-1]].tolist():
        found, links = covers.of_route(-1e-9, arcs[start:end].tolist()), solver.numbering.arc[arcs[start:end]]
        projects = [project for project in instance.arcs.project[links].tolist() if project >= 0]
        for chosen in product([0, 1], repeat=len(projects)):
            design, charge, usable = sum(b << p for b, p in zip(chosen, projects, strict=True)), 5.0, True
            built = instance.arcs.built_by(as_design(design, len(everything)))
            for drain in np.where(built, instance.fleet[0].built_drain, instance.fleet[0].unbuilt_drain)[
                links
            ]:
                charge = min(20, charge - drain)
                usable &= charge >= -1e-9
            assert usable == all(design & cover for cover in found)
            seen.add((usable, len(found) > 1))
    assert {(True, True), (False, True)} <= seen


def test_a_rough_equilibrium_is_an_evaluation_once_and_never_overstates_the_total():
    oracle = Oracle(load_instance("sioux-falls"))
    equilibria, everything = SharedEquilibria(oracle), (1 << 48) - 1
    rough, close = (equilibria.of(everything, 0, target).least_total for target in (80_000, 89_930))
    assert 89_000 < rough < close < 89_938.17
    assert close > 89_920
    assert (oracle.evaluations, oracle.relaxations, oracle.best) == (1, 1, None)


@pytest.mark.parametrize("family", [*FAMILIES, "extended"])
@pytest.mark.parametrize("start", ["no design", "the worst design"])
def test_the_tree_alone_finds_and_proves_the_cheapest_optimum(family, start):
    for seed in SEEDS:
        instance, totals = brute_force(family, seed)
        optimum, oracle = min(totals.values()), Oracle(instance)
        oracle.begin_proof()
        if start == "the worst design" and optimum < math.inf:
            oracle.evaluate(max((d for d in totals if totals[d] < math.inf), key=totals.get))
        assert run(oracle).lower_bound == pytest.approx(optimum, rel=TIE), seed
        if optimum < math.inf:
            cheapest = min(oracle.problem.cost(d) for d in totals if totals[d] <= optimum * (1 + TIE / 2))
            assert oracle.best.total_travel_time == pytest.approx(optimum, rel=2 * TIE), seed
            assert oracle.best.cost <= cheapest * (1 + 1e-12), seed


def test_the_tree_alone_proves_a_suite_instance_from_a_small_part_of_its_designs():
    oracle = Oracle(load_instance("small-4"))
    assert (run(oracle).proved, round(oracle.best.total_travel_time, 2)) == (True, 30_153.40)
    assert oracle.evaluations < 3000  # of 57,980 affordable designs


@pytest.mark.parametrize("family", ["plain", "braess", "tight"])
def test_a_cutoff_becomes_the_bound_only_if_it_is_below_the_optimum(family):
    feasible = 0
    for seed in range(6):
        instance, totals = brute_force(family, seed)
        optimum = min(totals.values())
        if optimum < math.inf:
            feasible += 1
            assert run(Oracle(instance), 0.999 * optimum).lower_bound == 0.999 * optimum, seed
            assert run(Oracle(instance), 1.01 * optimum).lower_bound == pytest.approx(optimum, rel=TIE), seed
    assert feasible >= 3


def test_the_bound_rises_on_an_open_instance():
    oracle = Oracle(load_instance("medium-6"))
    steps = raise_bound(oracle, SharedEquilibria(oracle), first_bound(oracle))
    assert any(len(oracle.trace.bounds) > 1 for _ in islice(steps, 5000))
    assert 74_027.67 < oracle.trace.lower_bound < 77_007  # everything built, and the best design known


def test_once_the_total_is_proved_only_cheaper_designs_are_evaluated():
    oracle = Oracle(load_instance("small-4", {"vehicle.battery": 1000}))  # so that all designs tie
    bound = oracle.evaluate(as_design(0b1, oracle.problem.size)).total_travel_time * (1 - TIE / 2)
    oracle.report_bound(bound)
    assert run(oracle).lower_bound == bound  # the dearer designs that were passed over may be a little lower
    assert oracle.best.cost == 0
    assert oracle.evaluations <= 3


def test_a_design_that_the_tree_cannot_decide_caps_the_bound(monkeypatch):
    solve, capped = WarmSolver.solve, 0
    for family, seed in product(["plain", "braess", "tight"], range(8)):
        instance, totals = brute_force(family, seed)
        if (optimum := min(totals.values())) == math.inf:
            continue

        def hesitant(self, design, *others, totals=totals, optimum=optimum, **options):
            status = solve(self, design, *others, **options)
            hidden = totals.get(tuple(design), 0.0) <= optimum * 1.001  # and all that are too dear
            return "undecided" if hidden and self is not oracle.system_optima else status  # noqa: B023

        oracle = Oracle(instance)
        with monkeypatch.context() as patch:
            patch.setattr(WarmSolver, "solve", hesitant)
            assert run(oracle).lower_bound <= optimum * (1 + TIE / 10), instance.name
        capped += oracle.trace.lowest_total > optimum * 1.001
    assert capped >= 10
