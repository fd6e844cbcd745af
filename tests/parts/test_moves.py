"""The parts of the black-box designers: moves, budget repair and the acceptance rule."""

import math

import numpy as np
import pytest

from erbench import Evaluation, Oracle, load_instance
from erbench.parts.evolution.operators import trimmed
from erbench.parts.local_search.acceptance import MetropolisCriterion, worsening
from erbench.parts.local_search.moves import Moves
from erbench.parts.random_numbers import uniforms


def test_a_walk_stays_within_the_budget_and_reaches_every_affordable_project():
    oracle = Oracle(load_instance("sioux-falls", {"road.budget": 3e7}))
    problem = oracle.problem
    moves = Moves(oracle, np.random.default_rng(0), nearby=0.5)
    design = ever_built = np.zeros(problem.size, dtype=bool)
    for step in range(3000):
        design = moves.apply(design, 1 + step % 3)
        assert problem.affordable(design)
        ever_built = ever_built | design
    assert ever_built.tolist() == (problem.costs <= 3e7).tolist()


def test_repair_keeps_the_projects_of_highest_priority():
    designs = np.array([[1, 1, 1, 1], [0, 1, 1, 0], [0, 0, 0, 0]], dtype=bool)
    priority = np.tile([2.0, 1.0, 3.0, 4.0], (3, 1))
    repaired = trimmed(designs, priority, np.array([4.0, 3.0, 2.0, 3.0]), 5.0)
    assert repaired.astype(int).tolist() == [[0, 0, 1, 1], [0, 1, 1, 0], [0, 0, 0, 0]]


@pytest.mark.parametrize("scale", [1e-5, 1.0])
@pytest.mark.parametrize(("phase", "share"), [(0, 0.4), (0.5, 0.1), (1, 0.025)])
def test_the_thermostat_holds_its_share_at_any_scale(scale, phase, share):
    rng = np.random.default_rng(0)
    criterion = MetropolisCriterion(uniforms(rng), 0.4, 0.025)
    criterion.cool(phase)
    accepted = [criterion.accepts(step) for step in (scale * rng.lognormal(0, 2, 20_000)).tolist()]
    assert np.mean(accepted) == pytest.approx(share, rel=0.15)


def test_rise_grades_totals_and_unserved_demand_but_never_trades_one_for_the_other():
    def verdict(status, total=math.inf, unserved=0.0):
        return Evaluation(np.zeros(1, dtype=bool), status, total, unserved, 0.0, True)

    good, stranding = verdict("feasible", 100.0), verdict("infeasible", unserved=8.0)
    assert worsening(good, verdict("feasible", 200.0)) == pytest.approx(math.log(2))
    assert worsening(good, verdict("feasible", 100.00001)) == 0
    assert worsening(stranding, verdict("infeasible", unserved=4.0)) == pytest.approx(-math.log(2))
    assert worsening(good, stranding) == worsening(stranding, verdict("undecided")) == math.inf
    assert worsening(stranding, good) == -math.inf
