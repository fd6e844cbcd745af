import random

import numpy as np

import erbench
from erbench.solving.global_seeds import seeded_globals


class UsesGlobals(erbench.Designer):
    def search(self, oracle, rng):
        for _ in range(3):
            oracle.evaluate(np.random.random(oracle.problem.size) < 0.5)
            oracle.evaluate([random.random() < 0.5 for _ in range(oracle.problem.size)])


def draws():
    return random.random(), random.gauss(0, 1), np.random.random(), np.random.normal()


def seed_callers():
    random.seed(5)
    np.random.seed(5)
    draws()  # leaves the second of a pair of normal numbers waiting


def test_one_seed_gives_one_search_with_the_global_generators():
    instance = erbench.load_instance("sioux-falls")
    first, again, other = (erbench.solve(instance, UsesGlobals(), seed=s).checksum for s in (1, 1, 2**70))
    assert first == again != other


def test_the_callers_numbers_go_on_as_if_there_had_been_no_run():
    seed_callers()
    expected = draws()
    seed_callers()
    erbench.solve(erbench.load_instance("sioux-falls"), UsesGlobals())
    assert draws() == expected


def test_they_do_so_also_when_the_earlier_of_two_runs_ends_first():
    seed_callers()
    expected = draws()
    seed_callers()
    earlier, later = seeded_globals(1), seeded_globals(2)
    earlier.__enter__()
    later.__enter__()
    earlier.__exit__(None, None, None)
    later.__exit__(None, None, None)
    assert draws() == expected
