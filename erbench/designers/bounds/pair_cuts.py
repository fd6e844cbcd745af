"""Cuts for each pair: linear bounds on how much slower a design leaves the trips than the ideal does.

The ideal is a pair's fastest usable route with everything built, and its delay is the time beyond that.
docs/exact.md gives the argument. A search for covers counts as one relaxation.
"""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.designers.bounds.energy_cuts import energy_cuts
from erbench.designers.bounds.tangent import Tangent
from erbench.equilibrium.solution import Routes
from erbench.instance.battery import CHARGE_TOLERANCE
from erbench.instance.model import Instance
from erbench.kernels.covers.entry_points import cover_kernels
from erbench.kernels.covers.layout import new_covers, new_pair_search, new_point, no_energy_cuts, words_for
from erbench.kernels.covers.pair_covers import Effort, EnergyCuts
from erbench.kernels.covers.pair_search import TRIP
from erbench.kernels.records import Records
from erbench.oracle.oracle import Oracle

_MOST_WORDS = 2**24  # of all covers together: 128 MB
_FEWEST_SLOTS, _MOST_SLOTS = 12, 48
_MOST_COEFFICIENTS = 2**21  # groups times projects
_EFFORT = Effort(work=500_000, levels=6, tracked=12, patience=4)
_SLOWEST = 1.5  # without a fallback, delays are followed up to this multiple of the ideal time
_ROUNDING = 1e-8  # relative; covers ignore routes that are faster by a tenth of this


class Cuts(NamedTuple):
    """Every design x has ``delay of group g >= delay[g] - relief[g] @ x``."""

    delay: Floats
    relief: Floats


class PairCuts:
    """The covers found so far for some trips at fixed times, and the cuts that they give for each group."""

    def __init__(
        self, oracle: Oracle, times: Floats, trips: Records, energy: EnergyCuts | None = None
    ) -> None:
        problem = oracle.problem
        self._oracle, self._round, self._energy = oracle, 0, energy or no_energy_cuts(len(trips))
        self.groups = int(trips["group"].max()) + 1 if len(trips) else 0
        self.most_delay = np.bincount(trips["group"], _stakes(trips), self.groups).astype(np.float64)
        slots = _MOST_WORDS // max(1, len(trips) * (words_for(problem.size) + 3))
        self._search = new_pair_search(problem.instance, times)
        self._covers = new_covers(trips, min(max(slots, _FEWEST_SLOTS), _MOST_SLOTS), problem.size)
        self.stakes = _stakes(trips)

    def search(self, shares: Floats, order: Ints, chosen: Bools | None = None) -> None:
        """Look for covers that this fractional design violates, adding projects in this order."""
        self._oracle.ledger.add_relaxation()
        self._round += 1
        point = new_point(shares, order, self._round)
        waiting = np.arange(len(self.stakes)) if chosen is None else np.flatnonzero(chosen)
        waiting = waiting.astype(np.int64)
        while len(waiting):
            self._oracle.checkpoint()
            done = cover_kernels().find_covers(self._search, self._covers, point, waiting, _EFFORT)
            waiting = waiting[done:]

    def strongest(self, shares: Floats) -> Cuts:
        """For each group, the known cut that gives this fractional design the most delay."""
        self._round += 1
        cuts = Cuts(np.zeros(self.groups), np.zeros((self.groups, len(shares))))
        cover_kernels().sum_cuts(
            self._covers, self._energy, new_point(shares, np.arange(0), self._round), *cuts
        )
        return cuts


def delay_cuts(oracle: Oracle, tangent: Tangent, groups: int) -> tuple[float, PairCuts]:
    """A total in vehicle-hours, and cuts on delays. No design's total is below that total plus its delays."""
    problem, times = oracle.problem, tangent.times
    instance = problem.instance
    share = instance.vehicle.electric_share if instance.range_limited else 1.0
    unlimited, routes = oracle.fastest_routes(None, times)  # stands in where the next search is undecided
    ideal = oracle.fastest_routes(np.ones(problem.size, np.bool_), times).time
    ideal = np.where(np.isfinite(ideal), ideal, unlimited)
    worst = oracle.fastest_routes(np.zeros(problem.size, np.bool_), times).time
    trips = _trips(instance, share, ideal, np.where(np.isfinite(worst), worst, _SLOWEST * ideal))
    if share < 1:
        ceiling = _SLOWEST * unlimited if instance.new_links.any() else unlimited
        conventional = _trips(instance, 1 - share, unlimited, ceiling)
        conventional["penalty"] = 0.0
        trips = np.concatenate((trips, conventional), dtype=TRIP)
    total = tangent.constant + float(trips["weight"] @ trips["ideal"]) * (1 - _ROUNDING)
    trips = trips[_by_route(routes, trips)]
    trips = _largest(trips[trips["ceiling"] * (1 - _ROUNDING) > trips["ideal"]], _most_trips(problem.size))
    trips["group"] = _grouped(_stakes(trips), min(groups, _MOST_COEFFICIENTS // (problem.size + 1)))
    energy = None if np.isnan(worst).any() else energy_cuts(instance, times, trips, oracle.checkpoint)
    return total, PairCuts(oracle, times, trips, energy)


def service_cuts(oracle: Oracle) -> PairCuts:
    """For each pair that may be stranded, cuts on a delay that is 1 if it is, and otherwise 0."""
    problem = oracle.problem
    instance = problem.instance
    at_risk = ~np.isfinite(oracle.fastest_routes(np.zeros(problem.size, np.bool_)).time)
    trips = _trips(instance, 1.0, np.zeros(len(at_risk)), np.ones(len(at_risk)))[at_risk]
    trips = _largest(trips, min(_most_trips(problem.size), _MOST_COEFFICIENTS // (problem.size + 1)))
    trips["penalty"] = np.where(np.isfinite(trips["penalty"]), 0.0, np.inf)
    trips["weight"], trips["group"] = 1.0, np.arange(len(trips))
    return PairCuts(oracle, np.zeros(len(instance.arcs.ids)), trips)


def _trips(instance: Instance, share: float, ideal: Floats, ceiling: Floats) -> Records:
    pairs = instance.pairs
    trips = np.zeros(len(pairs.demand), TRIP)
    trips["origin"], trips["destination"] = pairs.origin, pairs.destination
    trips["floor"] = instance.pair_floor - CHARGE_TOLERANCE / 10  # sums may round another way here
    trips["penalty"], trips["ideal"], trips["ceiling"] = instance.pair_penalty, ideal, ceiling
    trips["weight"] = share * pairs.demand * instance.hours_per_time_unit
    return trips


def _stakes(trips: Records) -> Floats:
    return trips["weight"] * (trips["ceiling"] - trips["ideal"])


def _most_trips(projects: int) -> int:
    return _MOST_WORDS // (_FEWEST_SLOTS * (words_for(projects) + 3))


def _largest(trips: Records, count: int) -> Records:
    """Those with most at stake, by destination. The rest count as never delayed, which is safe."""
    stakes = _stakes(trips)
    trips = trips[np.sort(np.argsort(-stakes, kind="stable")[: min(count, np.count_nonzero(stakes))])]
    return trips[np.argsort(trips["destination"], kind="stable")]


def _by_route(routes: Routes, trips: Records) -> Ints:
    """An order in which neighbours share the end of their fastest routes. The first trips are the pairs'."""
    ends = {pair: routes.links_of(route)[::-1].tobytes() for route, pair in enumerate(routes.pair.tolist())}
    return np.array(sorted(range(len(trips)), key=lambda trip: ends.get(trip, b"")), np.int64)


def _grouped(stakes: Floats, groups: int) -> Ints:
    """At most so many groups. The largest trips stand alone, and runs of the others have equal stakes."""
    if len(stakes) <= groups:
        return np.arange(len(stakes))
    ranked = np.argsort(-stakes, kind="stable")
    rest = np.cumsum(stakes[ranked][::-1])[::-1]
    alone = int(np.argmax(stakes[ranked[:groups]] * np.arange(groups, 0, -1) <= rest[:groups]))
    shared = stakes.copy()
    shared[ranked[:alone]] = 0.0
    middle = (np.cumsum(shared) - shared / 2) / rest[alone]
    group = alone + np.minimum(middle * (groups - alone), groups - alone - 1).astype(np.int64)
    group[ranked[:alone]] = np.arange(alone)
    return np.unique(group, return_inverse=True)[1]
