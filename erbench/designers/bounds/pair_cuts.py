"""Cuts for each pair: linear bounds on how much slower a design leaves the trips than the ideal does.

A *trip* here is all the vehicles of one class between one pair. Its *ideal* is the time of its fastest usable
route with everything built, and its *delay* is the time beyond that. Delays are followed up to a *ceiling*,
and a trip's *stake* is the vehicle-hours that it loses there. docs/exact.md derives the cut from a trip's
covers, each of which holds for a *threshold*: a design that builds none of it has no faster route than that.

To find a cover that a fractional design violates, `kernels/covers` starts from the projects that are built in
full. It adds the others in falling order of share, or of share over cost, and refuses each one that opens a
route below the threshold. The refused projects are the cover. The search keeps its labels from one project to
the next. The threshold then falls, at least to the slowest route that a refused project opened.

Several shortcuts save time or memory, and each leaves the bound valid:

- The search may give up at a work limit, or take a walk for a simple route. The project is then refused,
  which enlarges the cover and so weakens the cut.
- Trips take turns to be searched, the more often the more they have at stake (`delay_model.py`). A trip with
  no known cover counts as not delayed.
- A new cover is tried on trips with the same destination and a similar route. Each of them gets its threshold
  from a search of its own.
- A trip keeps only so many covers, and if memory is short, the smallest trips keep none. To drop a cover only
  relaxes the model.
- The LP has one delay for each group of trips, and the largest trips stand alone. A group's cut is the sum of
  its trips' cuts, weighted by demand.
- The ceiling is a trip's time with nothing built, or 1.5 times its ideal if it then has no route. A longer
  delay is understated.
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
from erbench.kernels.covers.layout import (
    new_covers,
    new_pair_search,
    new_point,
    no_energy_cuts,
    words_per_slot,
)
from erbench.kernels.covers.pair_covers import Effort, EnergyCuts
from erbench.kernels.covers.pair_search import TRIP
from erbench.kernels.records import Records
from erbench.oracle.oracle import Oracle

_MOST_WORDS = 2**24  # of all covers together: 128 MB
_FEWEST_SLOTS = 12  # for the covers of one trip
_MOST_SLOTS = 48
_MOST_COEFFICIENTS = 2**21  # groups times projects
_EFFORT = Effort(work=500_000, levels=6, tracked=12, patience=4)
_CEILING_OVER_IDEAL = 1.5  # for a trip that has no route with nothing built
_ROUNDING = 1e-8  # relative; covers ignore routes that are faster by a tenth of this


class Cuts(NamedTuple):
    """Every design x has ``delay of group g >= delay[g] - relief[g] @ x``."""

    delay: Floats
    relief: Floats


class PairCuts:
    """The covers found so far for some trips at fixed times, and the cuts that they give for each group.

    ``stakes`` has an entry for each trip, and ``most_delay`` their sum for each of the ``groups``.
    """

    def __init__(
        self, oracle: Oracle, times: Floats, trips: Records, energy: EnergyCuts | None = None
    ) -> None:
        problem = oracle.problem
        self.stakes = _stakes(trips)
        self.groups = int(trips["group"].max()) + 1 if len(trips) else 0
        self.most_delay = np.bincount(trips["group"], self.stakes, self.groups).astype(np.float64)
        self._oracle = oracle
        self._round = 0
        self._energy = energy or no_energy_cuts(len(trips))
        self._search = new_pair_search(problem.instance, times)
        slots = _MOST_WORDS // max(1, len(trips) * words_per_slot(problem.size))
        slots = min(max(slots, _FEWEST_SLOTS), _MOST_SLOTS)
        self._covers = new_covers(trips, slots, problem.size)

    def search(self, shares: Floats, order: Ints, chosen: Bools | None = None) -> None:
        """Look for covers that this fractional design violates, adding projects in this order.

        It searches the ``chosen`` trips, by default all, and counts as one relaxation.
        """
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
        point = new_point(shares, np.arange(0), self._round)
        cuts = Cuts(delay=np.zeros(self.groups), relief=np.zeros((self.groups, len(shares))))
        cover_kernels().sum_cuts(self._covers, self._energy, point, cuts.delay, cuts.relief)
        return cuts


def delay_cuts(oracle: Oracle, tangent: Tangent, groups: int) -> tuple[float, PairCuts]:
    """A total in vehicle-hours, and cuts on the delays of at most so many groups, at the tangent's times.

    No design's total is below that total plus its delays.
    """
    problem = oracle.problem
    instance = problem.instance
    times = tangent.times
    ignoring_range, routes = oracle.fastest_routes(None, times)
    all_built = oracle.fastest_routes(np.ones(problem.size, np.bool_), times).time
    none_built = oracle.fastest_routes(np.zeros(problem.size, np.bool_), times).time

    electric_share = np.where(instance.pair_range_limited, instance.pair_electric_share, 1.0)
    ideal = np.where(np.isfinite(all_built), all_built, ignoring_range)  # the search may be undecided
    ceiling = np.where(np.isfinite(none_built), none_built, _CEILING_OVER_IDEAL * ideal)
    trips = _trips(instance, electric_share, ideal, ceiling)
    conventional = _conventional_trips(instance, 1 - electric_share, ignoring_range)
    trips = np.concatenate((trips, conventional[electric_share < 1]), dtype=TRIP)
    total = tangent.constant + float(trips["weight"] @ trips["ideal"]) * (1 - _ROUNDING)

    trips = trips[_by_route(routes, trips)]
    can_be_delayed = trips["ceiling"] * (1 - _ROUNDING) > trips["ideal"]
    trips = _largest(trips[can_be_delayed], _most_trips(problem.size))
    trips["group"] = _grouped(_stakes(trips), min(groups, _most_groups(problem.size)))
    is_undecided = np.isnan(none_built).any()
    energy = None if is_undecided else energy_cuts(instance, times, trips, oracle.checkpoint)
    return total, PairCuts(oracle, times, trips, energy)


def service_cuts(oracle: Oracle) -> PairCuts:
    """For each pair that may be stranded, cuts on a delay that is 1 if it is, and otherwise 0."""
    problem = oracle.problem
    instance = problem.instance
    none_built = oracle.fastest_routes(np.zeros(problem.size, np.bool_)).time
    at_risk = ~np.isfinite(none_built)
    # Every arc takes no time, so any route at all is below the ceiling.
    trips = _trips(instance, 1.0, ideal=np.zeros(len(at_risk)), ceiling=np.ones(len(at_risk)))
    trips = _largest(trips[at_risk], min(_most_trips(problem.size), _most_groups(problem.size)))
    trips["penalty"] = np.where(np.isfinite(trips["penalty"]), 0.0, np.inf)
    trips["weight"] = 1.0
    trips["group"] = np.arange(len(trips))
    return PairCuts(oracle, np.zeros(len(instance.arcs.ids)), trips)


def _trips(instance: Instance, share: Floats | float, ideal: Floats, ceiling: Floats) -> Records:
    """A TRIP record for each pair, with this share of its demand."""
    pairs = instance.pairs
    trips = np.zeros(len(pairs.demand), TRIP)
    trips["origin"] = pairs.origin
    trips["destination"] = pairs.destination
    trips["vehicle"] = instance.pair_class
    trips["floor"] = instance.pair_floor - CHARGE_TOLERANCE / 10  # the solver's sums may round another way
    trips["penalty"] = instance.pair_penalty
    trips["ideal"] = ideal
    trips["ceiling"] = ceiling
    trips["weight"] = share * pairs.demand * instance.hours_per_time_unit
    return trips


def _conventional_trips(instance: Instance, share: Floats, ideal: Floats) -> Records:
    """They have no range limit, so only the lack of a new link can delay them."""
    ceiling = _CEILING_OVER_IDEAL * ideal if instance.new_links.any() else ideal
    trips = _trips(instance, share, ideal, ceiling)
    trips["penalty"] = 0.0
    return trips


def _stakes(trips: Records) -> Floats:
    return trips["weight"] * (trips["ceiling"] - trips["ideal"])


def _most_trips(projects: int) -> int:
    return _MOST_WORDS // (_FEWEST_SLOTS * words_per_slot(projects))


def _most_groups(projects: int) -> int:
    return _MOST_COEFFICIENTS // (projects + 1)


def _largest(trips: Records, count: int) -> Records:
    """Up to so many trips with most at stake, by destination. The rest count as never delayed: a relaxation.

    Trips to one destination stay in their order.
    """
    stakes = _stakes(trips)
    count = min(count, int(np.count_nonzero(stakes)))
    largest = np.argsort(-stakes, kind="stable")[:count]
    trips = trips[np.sort(largest)]
    return trips[np.argsort(trips["destination"], kind="stable")]


def _by_route(routes: Routes, trips: Records) -> Ints:
    """An order of the trips in which neighbours share the end of their fastest routes, and so often a cover.

    Trip i is that of pair i. The conventional trips, which follow those, are put first.
    """
    backwards = {}
    for route, pair in enumerate(routes.pair.tolist()):
        backwards[pair] = routes.links_of(route)[::-1].tobytes()
    order = sorted(range(len(trips)), key=lambda trip: backwards.get(trip, b""))
    return np.array(order, np.int64)


def _grouped(stakes: Floats, groups: int) -> Ints:
    """Each trip's group, of at most so many.

    A trip stands alone if it has more at stake than an equal share of what the larger ones leave. The others
    are divided, in their order, into runs with about equal stakes.
    """
    if len(stakes) <= groups:
        return np.arange(len(stakes))
    ranked = np.argsort(-stakes, kind="stable")
    stake_from_rank = np.cumsum(stakes[ranked][::-1])[::-1]  # of the trip of each rank and all smaller ones
    groups_left = np.arange(groups, 0, -1)
    can_share = stakes[ranked[:groups]] * groups_left <= stake_from_rank[:groups]
    alone = int(np.argmax(can_share))
    shared_groups = groups - alone
    shared = stakes.copy()
    shared[ranked[:alone]] = 0.0
    midpoint = (np.cumsum(shared) - shared / 2) / stake_from_rank[alone]  # from 0 to 1
    group = alone + np.minimum(midpoint * shared_groups, shared_groups - 1).astype(np.int64)
    group[ranked[:alone]] = np.arange(alone)
    _, without_gaps = np.unique(group, return_inverse=True)
    return without_gaps
