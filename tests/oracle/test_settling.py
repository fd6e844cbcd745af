"""Which designs are close calls, and how far each is solved, on a solver whose gaps are scripted."""

import math

import numpy as np
import pytest

from erbench import Oracle, load_instance
from erbench.equilibrium.solver import Solver
from erbench.oracle.bit_sets import as_bits
from erbench.oracle.close_calls import CloseCalls

NOTHING = np.zeros(48, dtype=bool)


class Scripted(Solver):
    """Each run uses all its rounds and ends at the next gap. At None, the route search gives up."""

    def __init__(self, total, delay, *gaps):
        super().__init__(load_instance("sioux-falls"), work_limit=9)  # in minutes, with a power of 4
        self._begin(NOTHING)
        for name, value in {"total": 60 * total, "beckmann": 60 * (total - delay), "gap": 8e-9}.items():
            self._progress[name] = value
        self.gaps = list(gaps)
        self.restarted = False

    def save(self):
        return self.gap

    def start(self, design, saved):
        self.restarted = True
        self.gaps = [saved]

    def run(self, checkpoint):
        gap = self.gaps.pop(0)
        if gap is None:
            return "undecided"
        self._progress["gap"] = gap
        self._progress["rounds"] = 0 if self.restarted else self._progress["round_limit"]
        return "feasible" if gap <= self.target_gap else "undecided"


@pytest.fixture
def calls():
    oracle = Oracle(load_instance("sioux-falls"))
    oracle.trace.lowest_total = 1e6
    return CloseCalls(oracle.problem, oracle.trace)


@pytest.mark.parametrize(("total", "close"), [(1e6 + 100.9, True), (1e6 + 101.2, False)])
def test_a_close_call_may_tie_with_the_best(calls, total, close):
    solver = Scripted(total, 2e5, 1e-14)  # whose error is 100.05
    calls.settle(solver, NOTHING)
    assert (solver.gaps == [], solver.target_gap) == (close, 2e-14 if close else 1e-8)
    assert calls.least_true_total == (pytest.approx(total - 0.2, abs=1e-3) if close else math.inf)


def test_a_negligible_error_only_lowers_the_floor(calls):
    calls.settle(Scripted(1e6, 0.0), NOTHING)
    assert calls.least_true_total == pytest.approx(1e6 - 0.05, abs=1e-3)
    calls.settle(Scripted(0.0, 0.0), NOTHING)
    assert calls.least_true_total == 0


@pytest.mark.parametrize(
    ("gaps", "reached", "restarted"),
    [([4e-9, 1e-12, 0.0], 0.0, False), ([1e-13, 0.95e-13], 1e-13, True), ([1e-10, None], 1e-10, True)],
)
def test_tightening_goes_on_while_the_gap_falls(calls, gaps, reached, restarted):
    solver = Scripted(1e6, 2e5, *gaps)
    calls.settle(solver, NOTHING)
    assert (solver.gap, solver.work_left, solver.restarted) == (reached, 9, restarted)
    assert solver.target_gap == 2 * max(reached, 1e-14)
    assert solver._progress["rounds"] > 0  # so that the tighter routes are kept as a warm start


def test_earlier_designs_are_close_calls_within_twice_the_widest_error(calls):
    totals = {0b1: 1e6 + 448, 0b10: 1e6 + 449, 0b100: 1e6, 0b1000: -5.0, 0b10000: math.nan, 0b100000: 0.0}
    over_budget = {2**48 - 1: 1e6}
    assert [as_bits(design) for design in calls.among(totals | over_budget, 1e-8)] == [0b100000, 0b100, 0b1]
