import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import erbench
from erbench.equilibrium.fastest_routes import priced_routes
from erbench.equilibrium.solver import Solver
from erbench.kernels.assignment import workspace
from tests.support.cases import PAPER
from tests.support.small_networks import build, ladder, spurs

pytestmark = pytest.mark.filterwarnings("ignore:.*the units look wrong")


def test_more_than_64_nodes_can_be_tracked():
    instance = ladder(150)
    solver = Solver(instance)
    solver.start(np.ones(len(instance.projects), bool))
    assert solver.run() == "feasible"
    assert solver.space.search.labels.visits.shape[1] > 1
    # The charge lasts for two fast steps.
    assert solver.total == pytest.approx(2 + 148 * 10)


def test_walks_use_the_loops_that_simple_routes_cannot():
    assert erbench.evaluate(spurs(20), "all").total_travel_time == pytest.approx(1e4)
    # Twenty steps need 40 kWh: 5 at the start, and 2 from each of 18 loops of two hours.
    assert erbench.evaluate(spurs(20, routes="walks"), "all").total_travel_time == pytest.approx(20 + 36)


def test_a_search_past_the_work_limit_is_undecided():
    result = erbench.evaluate(ladder(150), "all", work_limit=1)
    assert (result.status, result.total_travel_time, result.unserved_demand) == ("undecided", None, 0)


def test_a_cycle_that_gains_almost_nothing_is_not_circled_for_ever():
    links = [("a", "b", 1, 1e9, 1, 0), ("b", "c", 1, 1e9, 1, 1), ("c", "b", 1, 1e9, 2 - 1e-9, 0)]
    instance = build([*links, ("b", "d", 1, 1e9, 8, 0)], [("a", "d", 7)], ["candidate"])
    result = erbench.evaluate(instance, "all", work_limit=1000)
    assert (result.status, result.unserved_demand) == ("infeasible", 7)


@pytest.mark.parametrize("power", [0.2, 0.5, 1, 2.5, 4, 16.83])
def test_two_parallel_links_split_their_demand_as_on_paper(power):
    # 1 + (v / 100) ** power equals the other link's constant 2 at v = 100.
    links = [("a", "b", 1, 100, 1, 1, power), ("a", "b", 1, 100, 1, 1, 0)]
    result = erbench.evaluate(build(links, [("a", "b", 300)], ["b", "power"]))
    assert result.equilibrium.flows == pytest.approx([100, 200], rel=1e-6)


def many_origins():
    rng, side = np.random.default_rng(1), 9
    nodes = [(row, column) for row in range(side) for column in range(side)]
    links = [
        (str(a), str(b), rng.uniform(1, 2), 60, rng.uniform(0.5, 1.5))
        for a in nodes
        for b in nodes
        if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1
    ]
    instance = build(links, [(str(a), str(b), 5) for a in nodes[::4] for b in nodes[::3] if a != b])
    return instance, [link for link in instance.links.ids if rng.random() < 0.3]


@pytest.mark.parametrize("threads", [2, 3, 50])
def test_any_number_of_threads_gives_the_same_bits(threads):
    instance, links = many_origins()
    one, several = (erbench.evaluate(instance, links, threads=count).equilibrium for count in (1, threads))
    assert one.status == "feasible"
    assert np.array_equal(one.flows, several.flows)
    assert np.array_equal(one.routes.links, several.routes.links)


def test_threads_agree_on_undecided():
    assert erbench.evaluate(ladder(150), "all", work_limit=1, threads=2).status == "undecided"


def test_scripts_that_do_not_fit_in_memory_change_no_total(monkeypatch):
    instance, links = many_origins()
    expected = erbench.evaluate(instance, links).total_travel_time
    monkeypatch.setattr(workspace, "SCRIPT_MEMORY", 200)
    assert erbench.evaluate(instance, links).total_travel_time == pytest.approx(expected, rel=1e-6)


def test_one_origins_search_pauses_and_may_be_abandoned(monkeypatch):
    instance = ladder(40)
    design = np.ones(len(instance.projects), bool)
    monkeypatch.setattr(workspace, "SLICE_WORK", 500)
    solver, labels = Solver(instance), []

    def give_up_within_a_search():
        labels.append(solver.space.search.cursor[0]["labels"])
        if np.count_nonzero(labels) == 20:
            raise TimeoutError

    solver.start(design)
    with pytest.raises(TimeoutError):
        solver.run(give_up_within_a_search)
    solver.start(design)
    assert solver.run() == "feasible"
    assert solver.total == pytest.approx(2 + 38 * 10)


def test_fastest_paths_equal_scipys_whatever_the_times_before():
    instance, _ = many_origins()
    links, pairs = instance.links, instance.pairs
    solver, rng = Solver(instance, ignore_range=True), np.random.default_rng(0)
    design = np.zeros(len(instance.projects), bool)
    solver.start(design)
    saved = solver.save(solver.run())
    for _ in range(10):
        times = rng.choice([0.0, 1.0, 2.0, 7.5], len(links.ids))  # with many ties, and cycles of no time
        solver.start(design, saved, cutoff=-np.inf)  # which keeps the scripts
        solver.space.traffic.time[:] = times[solver.numbering.arc]
        solver.space.trips.commodities["known"] = np.inf
        found = priced_routes(solver, solver.run() == "feasible")
        expected = dijkstra(csr_array((times, (links.tail, links.head))))[pairs.origin, pairs.destination]
        assert found.time.tolist() == expected.tolist()
        assert (
            np.add.reduceat(times[found.routes.links], found.routes.start[:-1]).tolist() == expected.tolist()
        )


def test_a_cold_start_remembers_nothing():
    instance = erbench.load_instance("sioux-falls")
    problem, solver = erbench.Problem(instance), Solver(instance)
    for links in (["2-6", "13-24", "16-10"], PAPER):
        solver.start(problem.design(links))
        flows = solver.equilibrium(solver.run()).flows
    assert np.array_equal(flows, erbench.evaluate(instance, PAPER).equilibrium.flows)


def test_sparse_designs_on_a_real_network_are_decided_and_walks_serve_more(networks):
    folder = networks / "eastern-massachusetts"
    instance = erbench.load_instance(folder)
    rng = np.random.default_rng(0)
    problem, walks = erbench.Problem(instance), erbench.load_instance(folder, {"vehicle.routes": "walks"})
    differences = []
    for _ in range(10):
        links = problem.links(rng.random(problem.size) < 0.05)
        simple = erbench.evaluate(instance, links)
        assert simple.status != "undecided"
        differences.append(simple.unserved_demand - erbench.evaluate(walks, links).unserved_demand)
    assert min(differences) >= 0 < max(differences)


def test_scattered_designs_in_spains_meshes_of_short_links_are_decided(downloads):
    instance, rng = erbench.load_instance("trucks-es"), np.random.default_rng(0)
    oracle = erbench.Oracle(instance)
    for _ in range(25):
        design = oracle.problem.repair(rng.random(oracle.problem.size) < 0.05, rng)
        assert oracle.evaluate(design).feasible
