from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import erbench


def answers(oracle, design):
    flows = oracle.equilibrium(design).flows
    return [
        oracle.evaluate(design).total_travel_time,
        0.0 if flows is None else flows @ oracle.problem.instance.links.length,
        oracle.system_bound(design),
        oracle.fastest_routes(design).time.sum(),
    ]


def test_one_oracle_in_several_threads_gives_the_serial_results():
    instance = erbench.load_instance("sioux-falls")
    shared, serial = erbench.Oracle(instance), erbench.Oracle(instance)
    designs = np.random.default_rng(1).random((150, shared.problem.size)) < 0.6
    expected = [answers(serial, design) for design in designs]
    with ThreadPoolExecutor(3) as pool:
        found = list(pool.map(lambda design: answers(shared, design), designs))
    assert np.array(found) == pytest.approx(np.array(expected), rel=1e-5)
    assert (shared.evaluations, shared.relaxations) == (150, 300)
