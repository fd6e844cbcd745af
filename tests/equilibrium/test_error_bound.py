import math
from dataclasses import replace

import numpy as np
import pytest

from erbench import load_instance
from erbench.equilibrium.error_bound import total_error
from erbench.equilibrium.solver import Solver
from tests.support.cases import CASES
from tests.support.random_instances import random_instance, wide_instance


def solved(instance, gap):
    solver = Solver(instance, gap)
    solver.start(np.ones(len(instance.projects), dtype=bool))
    return solver.equilibrium(solver.run())


def test_the_bound_by_hand():
    # An absolute gap of 0.8 at power 4 gives 4, and the total is 225 above the Beckmann value.
    assert total_error(1000.0, 775.0, 8e-4, 4.0) == pytest.approx(4 + math.sqrt(4 * 225))
    assert total_error(1000.0, 1000.0, 8e-4, 0.0) == pytest.approx(0.8)  # without congestion
    assert total_error(1.0, 0.5, 0.0, 4.0) == pytest.approx(math.sqrt(5e-14), rel=1e-3)  # rounding alone


def test_only_congestible_arcs_have_a_power():
    assert load_instance("sioux-falls").arcs.highest_power == 4
    assert load_instance(CASES / "braess").arcs.highest_power == 1
    instance = load_instance("small-1")
    instance.arcs.power[:4] = 9
    instance.arcs.b[0], instance.arcs.capacity[1], instance.arcs.free_flow_time[2] = 0, math.inf, 0
    instance.arcs.closed[3] = True
    assert instance.arcs.highest_power == 4
    assert replace(instance.arcs, b=0 * instance.arcs.b).highest_power == 0


def test_the_true_total_is_within_the_bound_though_not_within_the_gap():
    beyond_gap = 0
    for instance in [*map(wide_instance, range(40)), *map(random_instance, range(40))]:
        true = solved(instance, 1e-13).total_travel_time
        for gap in (0.3, 1e-2, 1e-4, 1e-8) if true else ():
            rough = solved(instance, gap)
            error = abs(rough.total_travel_time - true)
            assert error <= total_error(
                rough.total_travel_time, rough.beckmann, rough.gap, instance.arcs.highest_power
            ), (instance.name, gap)
            beyond_gap += error > 2 * gap * true
    assert beyond_gap >= 5
