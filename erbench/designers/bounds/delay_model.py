"""A linear relaxation of the design problem, whose rows are the cuts for each pair.

Its variables are the share of each project that is built, and then the delay of each group of trips, as a
share of the most that it can be. *Separation* is the search for rows that a solution violates.
"""

import math
from typing import NamedTuple

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.designers.bounds.pair_cuts import Cuts, delay_cuts, service_cuts
from erbench.designers.bounds.tangent import system_flows, tangent_at
from erbench.oracle.oracle import Oracle

GROUPS = 300
_LEAST_VIOLATION = 1e-4  # far above a solver's tolerance, so that a row is never added twice
_LEAST_COEFFICIENT = 1e-6  # smaller ones are raised to this, which only weakens a row
_MOST_SERVICE_ROWS = 200  # in one round
_COST_POWERS = (0.0, 1.0, 0.5)  # searches order the projects by share over each of these powers of cost
_SMOOTHING = 0.3  # the weight of each new solution in the stabilised point

# One search for covers takes about so many trips, plus this share of all.
_TRIPS_SEARCHED = 120
_SHARE_SEARCHED = 0.03


class Row(NamedTuple):
    """``coefficients @ values[columns] >= least``"""

    columns: Ints
    coefficients: Floats
    least: float


class DelayModel:
    """No design's total is below ``least_total + most_delay @ delays``, for the least delays the rows allow.

    ``least_total`` and each group's ``most_delay`` are in vehicle-hours.
    """

    def __init__(self, oracle: Oracle, groups: int = GROUPS) -> None:
        problem = oracle.problem
        self._size = problem.size
        everything = np.ones(problem.size, np.bool_)
        tangent = tangent_at(problem.instance, system_flows(oracle, everything))
        self.least_total, self._delays = delay_cuts(oracle, tangent, groups)
        self.most_delay = self._delays.most_delay
        self._service = service_cuts(oracle)
        dearest = problem.costs.max(initial=0.0) or 1.0
        self._relative_costs = np.maximum(problem.costs / dearest, 1e-9)
        self._searches = 0
        self._average_shares = np.zeros(problem.size)  # a moving average, over the searches
        self._stabilised: Floats | None = None  # a moving average, over the solutions to be separated
        # Each search adds a trip's frequency to its credit, and takes the trips whose credit has reached 1.
        self._frequency = _search_frequency(self._delays.stakes)
        self._credit = np.random.default_rng(0).random(len(self._frequency))

    def search(self, shares: Floats, everyone: bool = False) -> None:
        """Look for new covers that these shares of the projects violate, in another order each time.

        Unless ``everyone`` is searched, trips take turns: the more often, the more time they have at stake.
        """
        order = self._next_order(shares)
        if self._service.groups:
            self._service.search(shares, order)
        self._credit += self._frequency
        due = self._credit >= 1
        self._credit %= 1
        self._delays.search(shares, order, None if everyone else due)

    def separate(self, values: Floats, enough: float, searches: int, stabilise: bool) -> list[Row]:
        """Rows that this solution violates by more than ``enough`` vehicle-hours in all, or none.

        Known covers are tried first, and then up to so many ``searches`` for new ones. The first LPs swing
        from one extreme to another. So ``stabilise`` first tries cuts that are made for a point between this
        solution and the earlier ones, as in-out separation does.
        """
        plenty = 3 * enough  # rows that took no search at this solution must be violated by this much
        shares = values[: self._size]
        if self._stabilised is None:
            self._stabilised = shares
        else:
            self._stabilised = _SMOOTHING * shares + (1 - _SMOOTHING) * self._stabilised
        if stabilise:
            self.search(self._stabilised)
            rows, violation = self.violated(values, self._stabilised)
            if violation > plenty:
                return rows
        rows, violation = self.violated(values)
        wanted = plenty
        for _ in range(searches):
            if violation > wanted:
                break
            self.search(shares)
            rows, violation = self.violated(values)
            wanted = enough
        return rows if violation > enough else []

    def violated(self, values: Floats, made_for: Floats | None = None) -> tuple[list[Row], float]:
        """The rows from the known covers that this solution violates, and by how many vehicle-hours in all.

        That is inf if it strands a pair. The rows are the strongest at the shares ``made_for``, which are by
        default the solution's own.
        """
        shares = values[: self._size]
        delays = values[self._size :]
        cuts = self._delays.strongest(shares if made_for is None else made_for)
        shortfall = (cuts.delay - cuts.relief @ shares) / self.most_delay - delays
        groups = np.flatnonzero(shortfall > _LEAST_VIOLATION)
        violations = shortfall[groups] * self.most_delay[groups]
        if len(groups):
            groups = groups[violations >= 0.1 * violations.mean()]  # the rest would only slow the LP
        delay_rows = [self._delay_row(cuts, group) for group in groups.tolist()]
        service_rows = self._service_rows(shares)
        violation = math.inf if service_rows else float(violations.sum())
        return delay_rows + service_rows, violation

    def _next_order(self, shares: Floats) -> Ints:
        """Projects that come late end up in the covers, so those should be the least likely to be built."""
        self._average_shares += 0.1 * (shares - self._average_shares)
        power = _COST_POWERS[self._searches % len(_COST_POWERS)]
        self._searches += 1
        cheap_first = 1e-9 / np.sqrt(self._relative_costs)  # only breaks ties
        likelihood = shares + 0.03 * self._average_shares + cheap_first
        return np.argsort(-likelihood / self._relative_costs**power, kind="stable")

    def _delay_row(self, cuts: Cuts, group: int) -> Row:
        projects = np.flatnonzero(cuts.relief[group])
        most_delay = self.most_delay[group]
        relief = np.maximum(cuts.relief[group, projects] / most_delay, _LEAST_COEFFICIENT)
        return Row(
            columns=np.append(projects, self._size + group),
            coefficients=np.append(relief, 1.0),
            least=cuts.delay[group] / most_delay,
        )

    def _service_rows(self, shares: Floats) -> list[Row]:
        """The most violated of the covers without which some pair has no route at all."""
        if not self._service.groups:
            return []
        cuts = self._service.strongest(shares)
        shortfall = cuts.delay - cuts.relief @ shares
        worst = np.argsort(-shortfall, kind="stable")[:_MOST_SERVICE_ROWS]
        violated = worst[shortfall[worst] > _LEAST_VIOLATION]
        covers = [np.flatnonzero(relief) for relief in np.unique(cuts.relief[violated], axis=0)]
        return [Row(cover, np.ones(len(cover)), 1.0) for cover in covers]


def _search_frequency(stakes: Floats) -> Floats:
    """For each trip, the share of the searches in which it takes part."""
    per_search = _TRIPS_SEARCHED + _SHARE_SEARCHED * len(stakes)
    if len(stakes) <= per_search:
        return np.ones(len(stakes))
    priority = stakes**0.75
    return np.minimum(1.0, per_search * priority / priority.sum())
