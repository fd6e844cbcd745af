"""A part refuses a bad parameter by its name. The kernels would crash on some of these."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.selection.rnd import RandomSelection
from pymoo.optimize import minimize

import erbench
from erbench import parts
from tests.support.cases import CASES

MISTAKES = {
    "swap must be": lambda oracle, rng: parts.Moves(oracle, rng, swap=2),
    "nearby must be": lambda oracle, rng: parts.NeighbourSampler(oracle, rng, nearby=-1),
    "limit must be": lambda oracle, rng: parts.Moves(oracle, rng, limit=math.nan),
    "count must be": lambda oracle, rng: parts.Moves(oracle, rng).apply(np.zeros(oracle.problem.size), 1.5),
    "rng must be": lambda oracle, rng: parts.Moves(oracle, 7),
    "initial_acceptance must be": lambda oracle, rng: parts.MetropolisCriterion(rng, 1),
    "phase must be": lambda oracle, rng: parts.MetropolisCriterion(rng).cool(2),
    "noise must be": lambda oracle, rng: parts.SetCover(oracle, rng, noise="high"),
    "inherit must be": lambda oracle, rng: parts.Mating(None, parts.Moves(oracle, rng), inherit=3),
    "size must be": lambda oracle, rng: parts.first_generation(oracle, rng, parts.Moves(oracle, rng), 0),
    "at must be": lambda oracle, rng: parts.Surrogate(oracle, rng, at=np.zeros(oracle.problem.size)),
    "samples must be": lambda oracle, rng: parts.Surrogate(oracle, rng).greedy(0),
    "steps must be": lambda oracle, rng: parts.Surrogate(oracle, rng).anneal(1e3, 0.1),
    "temperature must be": lambda oracle, rng: parts.Surrogate(oracle, rng).anneal(10, -1),
    "money must be": lambda oracle, rng: parts.Surrogate(oracle, rng).corridor(-1),
    r"not \[10000\]": lambda oracle, rng: parts.Surrogate(oracle, rng).gain_of_move([10_000]),
    r"not \[-1\]": lambda oracle, rng: parts.Surrogate(oracle, rng).gains_of_flips([-1]),
    r"not \[True\]": lambda oracle, rng: parts.Surrogate(oracle, rng).gain_of_move([True]),
    "one per project": lambda oracle, rng: parts.Surrogate(oracle, rng).move_to([True]),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_bad_parameter_is_named(message):
    with pytest.raises((erbench.InputError, ValueError), match=message):
        MISTAKES[message](erbench.Oracle(CASES / "mixed"), np.random.default_rng(0))


def test_the_milp_solver_follows_a_changed_parameter():
    model = pyo.ConcreteModel()
    model.take = pyo.Var([0, 1], domain=pyo.Binary)
    model.least = pyo.Param(mutable=True, initialize=1)
    model.enough = pyo.Constraint(expr=model.take[0] + 2 * model.take[1] >= model.least)
    model.cost = pyo.Objective(expr=2 * model.take[0] + 3 * model.take[1])
    solver = parts.MilpSolver(erbench.Oracle(CASES / "mixed"), model)
    for least, taken in [(1, [1, 0]), (2, [0, 1]), (4, None)]:
        model.least = least
        assert solver.solve(list(model.take.values())) == taken


def test_the_operators_work_under_pymoos_own_driver():
    class Own(erbench.Designer):
        def search(self, oracle, rng):
            moves = parts.Moves(oracle, rng)
            algorithm = GA(
                pop_size=10,
                sampling=parts.first_generation(oracle, rng, moves, 10),
                mating=parts.Mating(RandomSelection(), moves),
                evaluator=parts.OracleEvaluator(),
                eliminate_duplicates=False,
            )
            minimize(erbench.as_pymoo_problem(oracle), algorithm, ("n_gen", 1000), seed=1)

    result = erbench.solve("sioux-falls", Own(), max_evaluations=150)
    assert (result.evaluations, result.stopped_by) == (150, "evaluations")
    assert result.total_travel_time < result.trace[0].total_travel_time
