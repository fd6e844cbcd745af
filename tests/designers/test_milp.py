import math

import numpy as np
import pytest

from erbench import InputError, Oracle, load_instance, solve
from erbench.designers.bounds.exclusion_cuts import Cut
from erbench.designers.milp import Milp
from erbench.designers.milp.master import Master
from tests.support.cases import CASES
from tests.support.random_instances import random_instance


def only(design):
    """Cuts that leave the master this one design."""
    for project, built in enumerate(design):
        one = np.arange(len(design)) == project
        yield Cut(one & False, ~one) if built else Cut(one, one | True)


@pytest.mark.parametrize("max_flows", [5_000, 50])
def test_the_master_never_overrates_a_design(max_flows):
    checked = 0
    for seed in range(25):
        oracle, rng = Oracle(random_instance(seed)), np.random.default_rng(seed)
        design = oracle.problem.repair(np.ones(oracle.problem.size), rng)
        if oracle.evaluate(design).feasible:
            system_optimum = oracle.system_bound(design)
            master = Master(oracle, max_flows, system_optimum)
            master.exclude(only(design))
            bounds = [master.solve(0.0, math.inf, whole=False)[1] for _ in range(5)]
            assert 0 < bounds[0] <= bounds[-1] * (1 + 1e-9) <= system_optimum * (1 + 1e-6), seed
            checked += 1
    assert checked >= 12


def test_the_master_alone_bounds_the_base_case():
    master = Master(Oracle(load_instance("sioux-falls")), Milp.max_flows, 90_000.0)
    bounds = [master.solve(0.0, math.inf, whole=False)[1] for _ in range(4)]
    assert 85_000 < bounds[-1] < 89_525


@pytest.mark.parametrize("max_flows", [0, 70])
def test_stays_exact_with_few_or_no_pairs_in_the_master(max_flows):
    result = solve(load_instance(CASES / "grid-a"), Milp(max_flows), max_evaluations=10_000)
    assert result.status == "optimal"
    assert result.total_travel_time == pytest.approx(4696.383323)


def test_refuses_a_negative_size():
    with pytest.raises(InputError, match="max_flows"):
        Milp(max_flows=-1)
