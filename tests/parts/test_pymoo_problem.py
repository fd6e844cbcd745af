import json
from dataclasses import dataclass

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import BGA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.optimize import minimize

import erbench
from tests.support.cases import CASES


@dataclass(frozen=True)
class Stock(erbench.Designer):
    algorithm: type
    objectives: int

    def search(self, oracle, rng):
        problem = erbench.as_pymoo_problem(oracle, objectives=self.objectives)
        minimize(problem, self.algorithm(pop_size=30), seed=int(rng.integers(2**32)), save_history=True)


@pytest.mark.parametrize(("algorithm", "objectives"), [(BGA, 1), (DE, 1), (PSO, 1), (NSGA2, 2)])
def test_a_stock_algorithm_competes_within_the_limits(algorithm, objectives):
    instance = erbench.load_instance("sioux-falls", {"road.budget": 6e8})
    result = erbench.solve(instance, Stock(algorithm, objectives), max_evaluations=100)
    assert (result.status, result.evaluations) == ("feasible", 100)


def test_objectives_and_constraints():
    published = json.loads((CASES / "sioux-falls" / "expected.json").read_text())["evaluations"][1]
    oracle = erbench.Oracle(erbench.load_instance("sioux-falls", {"road.budget": 1e8}))
    designs = np.array([oracle.problem.design(published["links"]) * 0.6, np.full(48, 0.4)])
    objectives, constraints = erbench.as_pymoo_problem(oracle, objectives=2).evaluate(designs)
    np.testing.assert_allclose(objectives[0], [91_871.84, 1.865e8], rtol=1e-6)
    np.testing.assert_allclose(constraints, [[0.865, 0], [0, 136 / 160]])
    assert 1e15 < objectives[1, 0] < np.inf
    with pytest.raises(erbench.InputError, match="objectives must be 1"):
        erbench.as_pymoo_problem(oracle, objectives=3)
