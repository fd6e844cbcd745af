"""A run pays for the equilibria that its designer gets in other ways than from its own oracle."""

import sys
import threading
import time
from concurrent import futures
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

import numpy as np
import pytest

import erbench
from erbench.solving.solve import search


@pytest.fixture(scope="module")
def instance():
    return erbench.load_instance("sioux-falls")


def run(instance, search, **limits):
    class Given(erbench.Designer):
        def search(self, oracle, rng):
            search(oracle)

    return erbench.solve(instance, Given(), **limits)


def designs(problem, count):
    return np.random.default_rng(1).random((count, problem.size)) < 0.6


def by_solve(problem, count):
    erbench.solve(problem.instance, "random", max_evaluations=count)


def by_evaluate(problem, count):
    for design in designs(problem, count):
        erbench.evaluate(problem.instance, problem.links(design))


def by_oracle(problem, count):
    second = erbench.Oracle(erbench.load_instance("sioux-falls"))
    for design in designs(problem, count):
        second.evaluate(design)


def by_two_nested_runs(problem, count):
    run(problem.instance, lambda oracle: by_solve(problem, count), time_limit=60)


def directly(work):
    work()


def in_a_thread(work):
    thread = threading.Thread(target=copy_context().run, args=(work,))
    thread.start()
    thread.join()


def in_a_pool(work):
    with ThreadPoolExecutor(1) as pool:
        pool.submit(copy_context().run, work).result()


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize("place", [directly, in_a_thread, in_a_pool])
@pytest.mark.parametrize("way", [by_solve, by_evaluate, by_oracle, by_two_nested_runs])
def test_equilibria_in_the_runs_context_are_counted_and_stop_at_the_limit(instance, way, place):
    def search(oracle):
        place(lambda: way(oracle.problem, 7))

    roomy, tight = run(instance, search, max_evaluations=50), run(instance, search, max_evaluations=4)
    assert (roomy.evaluations, roomy.stopped_by) == (7, "designer")
    assert (tight.evaluations, tight.stopped_by) == (4, "evaluations")


def test_a_nested_search_gains_nothing_over_the_same_search_in_the_open(instance):
    def nested(oracle):
        erbench.solve(instance, "annealing", seed=3, max_evaluations=600)

    hidden = run(instance, nested, max_evaluations=80)
    assert hidden.evaluations == 80
    assert hidden.total_travel_time is not None  # what it paid for is its own
    assert max(step.evaluations for step in hidden.trace) <= 80


def test_a_design_of_another_instance_is_paid_for_but_not_kept(instance):
    easier = erbench.load_instance("sioux-falls", {"vehicle.battery": float("inf"), "road.min_length": 10.0})
    result = run(instance, lambda oracle: erbench.evaluate(easier), max_evaluations=5)
    assert (result.evaluations, result.status) == (1, "no_solution")


def test_a_nested_run_stops_at_the_outer_time_limit(instance):
    left = []

    def inner(oracle):
        left.append(oracle.seconds_left)
        while True:
            oracle.checkpoint()
            time.sleep(0.01)

    def outer(oracle):
        run(instance, inner, time_limit=5)
        left.append("went on")

    assert run(instance, outer, time_limit=0.3).stopped_by == "seconds"
    assert len(left) == 1
    assert left[0] <= 0.3


def test_an_oracle_from_before_the_run_is_charged_too(instance):
    second = erbench.Oracle(instance)

    def search(oracle):
        for design in designs(oracle.problem, 3):
            second.evaluate(design)
        second.fastest_routes(None)

    result = run(instance, search, max_evaluations=9)
    assert (result.evaluations, result.relaxations) == (3, 1)


@pytest.mark.parametrize(("whole_process", "counted"), [(False, 2), (True, 7)])
def test_another_thread_pays_for_the_runs_oracle_and_in_a_worker_for_everything(
    instance, whole_process, counted
):
    class Pooled(erbench.Designer):
        def search(self, oracle, rng):
            with ThreadPoolExecutor(1) as pool:
                list(pool.map(oracle.evaluate, designs(oracle.problem, 2)))
                pool.submit(by_evaluate, oracle.problem, 5).result()

    oracle = erbench.Oracle(instance)
    search(Pooled(), oracle, 0, whole_process=whole_process)
    assert oracle.evaluations == counted


def test_a_limit_ends_a_designers_thread_without_a_traceback(instance, capfd, monkeypatch):
    monkeypatch.setattr(threading, "excepthook", threading.__excepthook__)

    def search(oracle):
        thread = threading.Thread(target=lambda: list(map(oracle.evaluate, designs(oracle.problem, 9))))
        thread.start()
        thread.join()

    result = run(instance, search, max_evaluations=4)
    assert (result.evaluations, result.stopped_by, capfd.readouterr().err) == (4, "evaluations", "")


def test_a_run_leaves_the_standard_library_as_it_is(instance):
    """A pool of subinterpreters, from Python 3.14, cannot take a task that was wrapped."""
    originals = threading.Thread.start, ThreadPoolExecutor.submit
    during = []
    run(instance, lambda oracle: during.append((threading.Thread.start, ThreadPoolExecutor.submit)))
    assert during == [originals]


@pytest.mark.skipif(sys.version_info < (3, 14), reason="InterpreterPoolExecutor is new in Python 3.14")
def test_a_designer_may_use_a_pool_of_subinterpreters(instance):
    answers = []

    def search(oracle):
        with futures.InterpreterPoolExecutor(1) as pool:
            answers.append(pool.submit(abs, -3).result())

    run(instance, search)
    assert answers == [3]


def test_threads_that_are_charged_at_once_never_pass_the_limit(instance):
    def search(oracle):
        with ThreadPoolExecutor(3) as pool:
            pool.submit(copy_context().run, by_evaluate, oracle.problem, 40)
            pool.submit(copy_context().run, by_solve, oracle.problem, 40)
            list(pool.map(oracle.evaluate, designs(oracle.problem, 40)))

    assert run(instance, search, max_evaluations=30).evaluations == 30


def test_independent_runs_in_two_threads_are_not_charged_to_each_other(instance):
    searching, done = threading.Event(), threading.Event()

    def waits(oracle):
        searching.set()
        assert done.wait(60)
        by_evaluate(oracle.problem, 2)

    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(run, instance, waits, max_evaluations=3)
        assert searching.wait(60)
        second = pool.submit(erbench.solve, instance, "random", max_evaluations=10).result()
        erbench.evaluate(instance, "all")
        done.set()
        assert (first.result().evaluations, second.evaluations) == (2, 10)
