import math

import numpy as np
import pytest

import erbench
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.ledger import SearchOver
from erbench.oracle.oracle import Oracle
from erbench.oracle.settings import Limits, OracleSettings
from erbench.oracle.trace import Trace
from tests.support.cases import CASES, PAPER
from tests.support.small_networks import ladder


@pytest.fixture(scope="module")
def instance():
    return erbench.load_instance("sioux-falls")


def test_only_distinct_designs_count_and_the_limit_is_exact(instance):
    oracle = Oracle(instance, Limits(evaluations=2))
    designs = np.eye(oracle.problem.size, dtype=bool)
    for index in (0, 1, 0, 1):
        oracle.evaluate(designs[index])
    with pytest.raises(SearchOver, match="evaluations"):
        oracle.evaluate(designs[2])
    assert (oracle.evaluations, oracle.progress) == (2, 1)
    assert [oracle.known(design) for design in designs[:3]] == [True, True, False]


def test_a_result_after_the_deadline_does_not_count(instance, monkeypatch):
    clock = iter(
        [0.0, 0.5, 0.5]
    )  # the start, and the checks before the solve; every later reading is too late
    monkeypatch.setattr("erbench.oracle.ledger.perf_counter", lambda: next(clock, 2.0))
    oracle = Oracle(instance, Limits(seconds=1))
    with pytest.raises(SearchOver, match="seconds"):
        oracle.evaluate(oracle.problem.design(PAPER))
    assert (oracle.evaluations, oracle.best) == (0, None)


def test_a_search_that_only_repeats_itself_ends_even_if_it_catches_exceptions(instance):
    class Stuck(erbench.Designer):
        def search(self, oracle, rng):
            while True:
                try:
                    oracle.evaluate(np.zeros(oracle.problem.size, bool))
                except Exception:
                    continue

    result = erbench.solve(instance, Stuck(), max_evaluations=10)
    assert (result.status, result.stopped_by, result.evaluations) == ("no_solution", "repeats", 1)


def test_the_best_design_is_feasible_affordable_and_safe_from_the_designer(instance):
    oracle = Oracle(instance)
    assert oracle.evaluate(np.zeros(48, bool)).unserved_demand == 136_000
    everything = oracle.evaluate(np.ones(48, int))
    assert (everything.feasible, everything.within_budget, oracle.best) == (True, False, None)
    design = oracle.problem.design(PAPER)
    oracle.evaluate(design)
    design[:] = False
    assert sorted(oracle.problem.links(oracle.best.design)) == sorted(PAPER)
    assert [step.evaluations for step in oracle.trace.improvements] == [3]


@pytest.mark.parametrize("design", [np.zeros(47, bool), np.full(48, 0.5), np.zeros((1, 48), bool)])
def test_malformed_designs_are_refused(instance, design):
    with pytest.raises(ValueError, match="A design"):
        Oracle(instance).evaluate(design)


def test_warm_and_cold_agree_along_a_walk_of_designs(instance):
    warm, cold = Oracle(instance), Oracle(instance, settings=OracleSettings(warm_start=False))
    design, rng = warm.problem.design(PAPER), np.random.default_rng(0)
    for _ in range(300):
        design[rng.integers(48)] ^= True
        design = warm.problem.repair(design, rng)
        one, other = warm.evaluate(design), cold.evaluate(design)
        assert (one.status, one.unserved_demand) == (other.status, other.unserved_demand)
        assert one.total_travel_time == pytest.approx(other.total_travel_time, rel=1e-6)


def test_extending_keeps_the_equilibrium_and_stops_only_where_it_must(instance):
    oracle = Oracle(instance)
    design = oracle.problem.design(PAPER)
    larger = oracle.extend(design, range(48))
    assert (oracle.evaluations, oracle.relaxations) == (1, 1)
    assert design.sum() < larger.sum() < 48
    base = erbench.evaluate(instance, PAPER)
    same = erbench.evaluate(instance, oracle.problem.links(larger))
    assert same.total_travel_time == pytest.approx(base.total_travel_time, rel=1e-6)
    assert not oracle.opens_faster_route(design, larger)
    for project in np.flatnonzero(~larger):
        beyond = larger | (np.arange(48) == project)
        assert oracle.opens_faster_route(design, beyond)
        assert oracle.equilibrium(beyond).beckmann < base.beckmann


def test_the_system_bound_of_braess_network():
    oracle = Oracle(erbench.load_instance(CASES / "braess"))
    # With B-C usable, the system optimum sends 300 of 4,000 drivers across it.
    expected = (2 * 2150 * 22.5 + 2 * 1850 * 45 + 300) / 60
    everything = np.ones(oracle.problem.size, bool)
    assert oracle.system_bound(everything) == pytest.approx(expected)
    assert oracle.evaluations == 0


@pytest.mark.filterwarnings("ignore:.*the units look wrong")
def test_undecided_designs_are_counted_and_prove_nothing():
    oracle = Oracle(ladder(150), settings=OracleSettings(work_limit=1))
    everything = np.ones(oracle.problem.size, bool)
    assert oracle.evaluate(everything).status == "undecided"
    assert (oracle.undecided, oracle.best, oracle.system_bound(everything)) == (1, None, 0)
    assert np.isnan(oracle.fastest_routes(everything).time).all()
    assert oracle.opens_faster_route(everything, everything)


def scored(total, cost):
    return Evaluation(np.zeros(1, bool), "feasible", total, 0.0, cost, True)


def test_the_cheaper_of_a_tie_wins_but_ties_do_not_drift():
    trace = Trace()
    for total, cost in [(1e6, 9), (1e6 + 0.8, 8), (1e6 + 1.6, 7), (1e6 - 0.1, 10)]:
        trace.add(scored(total, cost), 1, 0.0)
    assert trace.best.cost == 8


def test_the_front_holds_only_undominated_designs():
    trace = Trace()
    for total, cost in [(10, 5), (8, 7), (9, 8), (12, 1), (7, 5), (7, 6), (3, 9)]:
        trace.add(scored(total, cost), 1, 0.0)
    assert [(point.cost, point.total_travel_time) for point in trace.front] == [(1, 12), (5, 7), (9, 3)]


@pytest.mark.parametrize("bound", [1e6, math.inf])
def test_a_bound_above_the_designers_own_design_fails_the_run(instance, bound):
    class Boaster(erbench.Designer):
        def search(self, oracle, rng):
            oracle.evaluate(oracle.problem.design(PAPER))
            oracle.report_bound(bound)

    with pytest.raises(RuntimeError, match="lower bound"):
        erbench.solve(instance, Boaster())


@pytest.mark.parametrize(
    ("link", "cause"), [("1-33", "no link '1-33'.*1-3"), ("4-5", "below road.min_length")]
)
def test_a_link_that_cannot_be_built_is_named_with_the_cause(instance, link, cause):
    with pytest.raises(erbench.InputError, match=cause):
        erbench.evaluate(instance, [link])
