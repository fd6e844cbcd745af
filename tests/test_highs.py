import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import erbench
from erbench.designers.active_set import ActiveSet
from erbench.highs import Program
from tests.support.cases import CASES


def users_solve(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVariable(0, 1, 1)
    return highs.run().name


@pytest.mark.parametrize("users_first", [True, False])
@pytest.mark.parametrize(
    ("designer", "source"), [("milp", CASES / "grid-a"), (ActiveSet(knapsack="milp"), "sioux-falls")]
)
def test_designers_and_the_users_own_solves_keep_out_of_each_others_way(designer, source, users_first):
    def session():
        assert not users_first or users_solve(2) == "kOk"
        result = erbench.solve(erbench.load_instance(source), designer, max_evaluations=150)
        return result.total_travel_time is not None, users_solve(2)

    with ThreadPoolExecutor(1) as fresh_thread:
        assert fresh_thread.submit(session).result() == (True, "kOk")


def market_split():
    """A small program that takes branch and bound many hours (Cornuéjols and Dawande)."""
    weights = np.random.default_rng(0).integers(100, size=(6, 50)).tolist()
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(50), domain=pyo.Binary)
    model.objective = pyo.Objective(expr=model.x[0])
    model.rows = pyo.ConstraintList()
    for row in weights:
        model.rows.add(sum(weight * model.x[i] for i, weight in enumerate(row)) == sum(row) // 2)
    return model


def test_ctrl_c_ends_a_solve():
    program, threads = Program(market_split()), threading.active_count()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer, started = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]), time.monotonic()
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            program.solve(20)
    finally:
        timer.join()
        signal.signal(signal.SIGINT, before)
    while threading.active_count() > threads and time.monotonic() - started < 10:
        time.sleep(0.01)
    assert time.monotonic() - started < 10


def test_a_checkpoint_ends_a_solve():
    def checkpoint():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        Program(market_split(), checkpoint).solve(20)
