"""A linear relaxation of the design problem, whose rows are the cuts for each pair.

Its variables are the projects, and then the delay of each group of trips, as a share of the most it can be.
"""

import math
from typing import NamedTuple

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.designers.bounds.pair_cuts import Cuts, delay_cuts, service_cuts
from erbench.designers.bounds.tangent import system_flows, tangent_at
from erbench.oracle.oracle import Oracle

GROUPS = 300
_VIOLATED = 1e-4  # far above a solver's tolerance, so that a row is never added twice
_SMALLEST = 1e-6  # coefficient; raising one only weakens its row
_MOST_SERVICE_ROWS = 200  # in one round
_COST_POWERS = (0.0, 1.0, 0.5)  # projects are ordered by their share over this power of their cost
_STEP = 0.3  # from the steady point towards each new solution
_SEARCHED, _SEARCHED_SHARE = 120, 0.03  # trips in one search: so many, and this share of all


class Row(NamedTuple):
    """``coefficients @ values[columns] >= least``"""

    columns: Ints
    coefficients: Floats
    least: float


class DelayModel:
    """No design's total is below ``least_total + hours @ delays``, for the least delays the rows allow."""

    def __init__(self, oracle: Oracle, groups: int = GROUPS) -> None:
        problem = oracle.problem
        self._size, self._searches = problem.size, 0
        tangent = tangent_at(problem.instance, system_flows(oracle, np.ones(problem.size, np.bool_)))
        self.least_total, self._delays = delay_cuts(oracle, tangent, groups)
        self.hours = self._delays.most_delay
        self._service = service_cuts(oracle)
        self._costs = np.maximum(problem.costs / (problem.costs.max(initial=0.0) or 1.0), 1e-9)
        self._usual = np.zeros(problem.size)  # a moving average of the shares
        self._centre: Floats | None = None
        self._turns = _turns(self._delays.stakes)
        self._credit = np.random.default_rng(0).random(len(self._turns))

    def search(self, shares: Floats, everyone: bool = False) -> None:
        """Look for new covers that these shares of the projects violate, in another order each time.

        Unless ``everyone`` is searched, trips take turns, as often as their stakes deserve.
        """
        self._usual += 0.1 * (shares - self._usual)
        power = _COST_POWERS[self._searches % len(_COST_POWERS)]
        self._searches += 1
        # Projects that come late end up in the covers, so those should be the least likely to be built.
        likelihood = shares + 0.03 * self._usual + 1e-9 / np.sqrt(self._costs)
        order = np.argsort(-likelihood / self._costs**power, kind="stable")
        if self._service.groups:
            self._service.search(shares, order)
        self._credit += self._turns
        due = self._credit >= 1
        self._credit %= 1
        self._delays.search(shares, order, None if everyone else due)

    def separate(self, values: Floats, enough: float, searches: int, steady: bool) -> list[Row]:
        """Rows that this solution violates by more than ``enough`` vehicle-hours in all, or none.

        Known covers are tried first. The first LPs swing from one extreme to another, so with ``steady`` the
        cuts are made for a point between this solution and the earlier ones, as long as that is any use.
        """
        shares = values[: self._size]
        self._centre = shares if self._centre is None else _STEP * shares + (1 - _STEP) * self._centre
        if steady:
            self.search(self._centre)
            rows, missed = self.violated(values, self._centre)
            if missed > 3 * enough:
                return rows
        rows, missed = self.violated(values)
        for attempt in range(searches):
            if missed > (enough if attempt else 3 * enough):
                break
            self.search(shares)
            rows, missed = self.violated(values)
        return rows if missed > enough else []

    def violated(self, values: Floats, made_for: Floats | None = None) -> tuple[list[Row], float]:
        """The rows from the known covers that this solution violates, and by how many vehicle-hours."""
        shares, delays = values[: self._size], values[self._size :]
        cuts = self._delays.strongest(shares if made_for is None else made_for)
        excess = (cuts.delay - cuts.relief @ shares) / self.hours - delays
        groups = np.flatnonzero(excess > _VIOLATED)
        missed = excess[groups] * self.hours[groups]
        if len(groups):
            groups = groups[missed >= 0.1 * missed.mean()]  # the rest would only slow the LP
        rows = [self._delay_row(cuts, group) for group in groups.tolist()]
        stranding = self._service_rows(shares)
        return rows + stranding, math.inf if stranding else float(missed.sum())

    def _delay_row(self, cuts: Cuts, group: int) -> Row:
        projects, hours = np.flatnonzero(cuts.relief[group]), self.hours[group]
        relief = np.maximum(cuts.relief[group, projects] / hours, _SMALLEST)
        return Row(np.append(projects, self._size + group), np.append(relief, 1.0), cuts.delay[group] / hours)

    def _service_rows(self, shares: Floats) -> list[Row]:
        if not self._service.groups:
            return []
        cuts = self._service.strongest(shares)
        excess = cuts.delay - cuts.relief @ shares
        worst = np.argsort(-excess, kind="stable")[:_MOST_SERVICE_ROWS]
        covers = map(np.flatnonzero, np.unique(cuts.relief[worst[excess[worst] > _VIOLATED]], axis=0))
        return [Row(cover, np.ones(len(cover)), 1.0) for cover in covers]


def _turns(stakes: Floats) -> Floats:
    """The share of the searches in which each trip takes part."""
    wanted = _SEARCHED + _SEARCHED_SHARE * len(stakes)
    if len(stakes) <= wanted:
        return np.ones(len(stakes))
    claim = stakes**0.75
    return np.minimum(1.0, wanted * claim / claim.sum())
