from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from erbench.experiment.plan import make_plan
from erbench.experiment.workers.watchdog import Watchdog
from erbench.results.run_file import StoredLimits
from tests.support.experiments import entry, is_running, outcome, wait_until, write_experiment


@pytest.fixture
def run(supervisor, tmp_path):
    def run(fault=None, limits="evaluations = 25"):
        designer = entry("Faulty", f'params = {{ fault = "{fault}" }}') if fault else entry("Coin")
        plan = make_plan(write_experiment(tmp_path, designer, seeds=1, limits=limits))
        return supervisor.run(plan.tasks[0], *plan.instances.values())

    return run


def workers():
    return [
        child
        for child in psutil.Process().children()
        if "erbench.experiment.workers.worker" in child.cmdline()
    ]


@pytest.mark.parametrize(
    ("fault", "limits", "stopped_by", "reason"),
    [
        ("raises", "seconds = 5", "error", "ZeroDivisionError: [bold]no luck \\udc80 (designers.py, line "),
        ("refuses", "seconds = 5", "refusal", "This instance is too large."),
        ("exits", "seconds = 5", "error", "SystemExit: 3"),
        ("dies", "seconds = 5", "exit", "exited with status 7"),
        ("crashes", "seconds = 5", "exit", "Segmentation fault"),
        ("sleeps", "seconds = 0.1", "hang", "after its time limit of 0.1 s"),
        ("sleeps", "evaluations = 5\nstall_seconds = 1", "hang", "nothing new for 1 s"),
        ("hoards", "seconds = 30\nmemory_mb = 450", "memory", "above its memory limit of 450 MB"),
    ],
)
def test_a_faulty_designer_costs_only_its_own_run(run, fault, limits, stopped_by, reason):
    before = run()
    record = run(fault, limits)
    assert (record.status, record.stopped_by, record.total_travel_time) == ("failed", stopped_by, None)
    assert reason in record.error
    assert outcome(run()) == outcome(before)
    assert len(workers()) == 1


def test_stopping_a_run_ends_the_processes_that_it_started(run):
    run()
    (worker,) = workers()
    with ThreadPoolExecutor(1) as thread:
        thread.submit(run, "sleeps", "evaluations = 5\nstall_seconds = 1.5")
        (child,) = wait_until(worker.children)
    wait_until(lambda: not is_running(child.pid))


@pytest.mark.parametrize("habit", ["chatters", "meddles", "counts_threads"])
def test_a_worker_is_reused_and_keeps_nothing_from_a_run(run, habit):
    before, worker = run(), workers()
    record = run(habit)
    assert record.error is None
    assert outcome(run()) == outcome(before)
    assert workers() == worker


def test_a_worker_with_a_thread_left_over_is_replaced(run):
    assert run("lingers").status != "failed"
    assert not workers()


def test_provenance_is_recorded(run):
    record = run()
    assert {"erbench", "python", "numpy", "numba"} <= set(record.provenance.versions)
    assert record.provenance.wall_seconds > record.seconds > 0
    assert record.provenance.cpu_seconds > 0
    assert record.provenance.peak_memory_mb > 20


def test_a_file_designer_runs_as_it_was_when_planned(supervisor, tmp_path):
    """Also what a cluster needs: the file and its neighbours travel with the task."""
    (tmp_path / "neighbour.py").write_text("DESIGNS = 3\n")
    (tmp_path / "mine.py").write_text(
        "import erbench, neighbour\n"
        "class Mine(erbench.Designer):\n"
        "    def search(self, oracle, rng):\n"
        "        for project in range(neighbour.DESIGNS):\n"
        "            oracle.evaluate([i == project for i in range(oracle.problem.size)])\n"
    )
    plan = make_plan(write_experiment(tmp_path, '[[designers]]\ndesigner = "mine.py:Mine"'))
    (tmp_path / "mine.py").unlink()
    (tmp_path / "neighbour.py").write_text("DESIGNS = 1\n")
    record = supervisor.run(plan.tasks[0], *plan.instances.values())
    assert (record.error, record.evaluations, record.stopped_by) == (None, 3, "designer")


def test_other_code_cannot_answer_to_a_key(supervisor, tmp_path):
    source = "import erbench\nclass Mine(erbench.Designer):\n    def search(self, oracle, rng): pass\n"
    (tmp_path / "edited_module.py").write_text(source)
    plan = make_plan(write_experiment(tmp_path, '[[designers]]\ndesigner = "edited_module:Mine"'))
    (tmp_path / "edited_module.py").write_text(source + "# edited\n")
    assert "edited since" in supervisor.run(plan.tasks[0], *plan.instances.values()).error


def test_only_the_search_is_on_the_clock():
    watch = Watchdog(StoredLimits(seconds=10), stall_seconds=300)
    assert watch.fault(100, 0) is None  # still compiling
    watch.hear("searching", None, 100)
    assert watch.fault(112.4, 0) is None
    assert watch.fault(112.6, 0).stopped_by == "hang"
    watch.hear("working", 7, 150)  # inside one long equilibrium
    assert watch.fault(151, 0) is None
    watch.hear("working", 7, 411)
    assert watch.fault(411, 0).stopped_by == "hang"
    watch.hear("concluding", None, 411)
    assert watch.fault(500, 0) is None
