"""Every affordable design of a small seeded instance with its total, as the truth for the exact designers."""

import itertools
from functools import cache

from erbench import Oracle, Problem
from erbench.oracle.settings import OracleSettings
from tests.support.extended_brute_force import BruteForce
from tests.support.random_instances import random_instance


@cache
def brute_force(family, seed):
    """An instance and the total of each affordable design, each solved from cold and by no designer."""
    instance = random_instance(seed, family=family)
    oracle = Oracle(instance, settings=OracleSettings(gap=1e-11, warm_start=False))
    designs = filter(oracle.problem.affordable, itertools.product([False, True], repeat=oracle.problem.size))
    return instance, {design: oracle.evaluate(design).total_travel_time for design in designs}


@cache
def extended_outcomes(routes, seed):
    """An instance, and the total and the unserved demand of each affordable design."""
    instance = random_instance(seed, family="extended", routes=routes, nodes=5)
    problem = Problem(instance)
    designs = filter(problem.affordable, itertools.product([False, True], repeat=problem.size))
    return instance, {design: BruteForce(instance, problem.links(design)).solve() for design in designs}


class Hesitant(Oracle):
    """Cannot decide the given designs. Real ones that reach the work limit are too large for brute force."""

    def __init__(self, instance, hidden):
        super().__init__(instance)
        self.hidden = hidden

    def _solve(self, design, key):
        return "undecided" if tuple(design) in self.hidden else super()._solve(design, key)
