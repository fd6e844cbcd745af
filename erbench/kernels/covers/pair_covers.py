"""Covers for each pair: sets of projects, without any of which the pair is no faster than a threshold.

A share is how much of a project a fractional design builds, and a cover's weight is the sum of its shares.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from erbench.arrays import Bools, Floats, Ints
from erbench.kernels.covers.pair_search import (
    MOST_TRACKED,
    PairSearch,
    add_if_no_route,
    aim_at,
    search_afresh,
    stop_tracking,
)
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.records import NONE, F, Records, record

FASTER = 1 - 1e-9  # a route counts as faster than a threshold if it is below this share of it
LIGHTER = 0.02  # a cover is worth finishing if it weighs this much less than those known
_lowest_bit: Any = trailing_zeros

# An empty slot has a threshold of 0. `used` is the last round in which the cover was part of a cut.
SLOT = record(threshold=F, weight=F, used=np.int64)


class Covers(NamedTuple):
    """Each trip has the same number of slots. A new cover takes the one that has gone unused for longest."""

    trips: Records
    slots: Records  # per trip and slot
    projects: Ints  # per trip and slot, a bit set in words of 64


class EnergyCuts(NamedTuple):
    """A trip gains at most ``gain @ x[project]`` over its ceiling, in its slice of those two arrays.

    A trip whose slice is empty has no such cut.
    """

    start: Ints
    project: Ints
    gain: Floats


class Point(NamedTuple):
    """A fractional design."""

    shares: Floats
    support: Ints  # the projects with a share, as a bit set
    whole: Bools
    order: Ints  # the projects that are not whole; those with no share come last
    round: int


class Effort(NamedTuple):
    work: int  # label comparisons for one trip, and between two pauses
    levels: int  # thresholds for one trip, at most
    tracked: int  # nodes, before a walk counts against a project that has no share
    patience: int  # trips in a row for which a neighbour's cover fails, before no more are tried


@routine
def _weigh(covers: Covers, trip: int, point: Point) -> None:
    for place in range(covers.slots.shape[1]):
        slot, weight = covers.slots[trip, place], 0.0
        for word in range(len(point.support) if slot.threshold else 0):
            bits = covers.projects[trip, place, word] & point.support[word]
            while bits:
                weight += point.shares[64 * word + _lowest_bit(bits)]
                bits &= bits - 1
        slot.weight = weight


@inline
def _lightest(covers: Covers, trip: int, limit: float) -> float:
    """A cover also holds for every threshold below its own."""
    weight = 1.0
    for place in range(covers.slots.shape[1]):
        if covers.slots[trip, place].threshold >= limit:
            weight = min(weight, covers.slots[trip, place].weight)
    return weight


@routine
def _keep(
    search: PairSearch, covers: Covers, trip: int, point: Point, threshold: float, weight: float
) -> None:
    """Store what the search's design leaves out."""
    oldest = 0
    for place in range(covers.slots.shape[1]):
        if covers.slots[trip, place].used < covers.slots[trip, oldest].used:
            oldest = place
    for word in range(len(point.support)):
        covers.projects[trip, oldest, word] = 0
    for project in point.order:
        if not search.design[project]:
            covers.projects[trip, oldest, project >> 6] |= 1 << (project & 63)
    slot = covers.slots[trip, oldest]
    slot.threshold, slot.weight, slot.used = threshold, weight, point.round


@routine
def _lend(
    search: PairSearch, covers: Covers, lender: int, point: Point, weight: float, patience: int
) -> None:
    """Try the search's design on the trips to either side, until so many in a row gain no cover from it.

    Their routes are much the same, and one search costs far less than growing a design.
    """
    state = search.state[0]
    left = state.work_limit - state.work
    for way in (-1, 1):
        index, misses = lender + way, 0
        while misses < patience and 0 <= index < len(covers.trips):
            trip = covers.trips[index]
            if trip.destination != covers.trips[lender].destination:
                break
            _weigh(covers, index, point)
            misses += 1
            if weight < _lightest(covers, index, trip.ceiling * FASTER) - LIGHTER:
                state.work_limit = state.work + left // 8
                time = min(search_afresh(search, trip, trip.ceiling * FASTER), trip.ceiling)
                lost = time - trip.ideal > 0.25 * (trip.ceiling - trip.ideal)
                if lost and weight < _lightest(covers, index, time * FASTER) - LIGHTER:
                    _keep(search, covers, index, point, time, weight)
                    misses = 0
            index += way
    state.work_limit = state.work + left


@inline
def _separate(search: PairSearch, covers: Covers, index: int, point: Point, effort: Effort) -> None:
    """For falling thresholds, grow a design in the point's order for as long as it has no faster route."""
    trip = covers.trips[index]
    threshold, step = trip.ceiling, (trip.ceiling - trip.ideal) / effort.levels
    while threshold * FASTER > trip.ideal:
        limit = threshold * FASTER
        known = _lightest(covers, index, limit)
        if known == 0.0:
            return
        for project in range(len(point.whole)):
            search.design[project] = point.whole[project]
        time = search_afresh(search, trip, limit)
        if time < np.inf:
            threshold = time
            continue
        weight, slowest, enough = 0.0, trip.ideal, max(known - LIGHTER, known / 2)
        for project in point.order:
            share = point.shares[project]
            # A walk that is taken for a route costs no weight if the project has no share.
            time = add_if_no_route(search, trip, limit, project, MOST_TRACKED if share else effort.tracked)
            if time < np.inf and share:
                weight, slowest = weight + share, max(slowest, time)
                if weight >= enough:
                    break
        if weight < enough:
            _keep(search, covers, index, point, threshold, weight)
            _lend(search, covers, index, point, weight, effort.patience)
        threshold = min(slowest, threshold - step)  # down to `slowest`, the same projects would be refused


@kernel
def find_covers(search: PairSearch, covers: Covers, point: Point, trips: Ints, effort: Effort) -> int:
    """Look for lighter covers of these trips. Returns how many were done when it was time to pause."""
    state, destination = search.state[0], np.int64(NONE)
    pause = state.work + effort.work
    for done in range(len(trips)):
        if state.work >= pause:
            return done
        trip = covers.trips[trips[done]]
        if trip.destination != destination:
            destination = np.int64(trip.destination)
            aim_at(search, destination)
        state.work += len(search.arcs)
        state.work_limit = state.work + effort.work
        stop_tracking(search)
        _weigh(covers, trips[done], point)
        _separate(search, covers, trips[done], point, effort)
    return len(trips)


@inline
def _next_step(covers: Covers, trip: int, weight: float) -> int:
    """The cover with the highest threshold among those lighter than this, or NONE."""
    found, highest, lightest = NONE, 0.0, 0.0
    for place in range(covers.slots.shape[1]):
        slot = covers.slots[trip, place]
        if slot.weight < weight and (slot.threshold, -slot.weight) > (highest, -lightest):
            found, highest, lightest = place, slot.threshold, slot.weight
    return found


@routine
def _cover_cut(covers: Covers, index: int, point: Point, relief: Floats, adding: Any) -> tuple[float, float]:
    """The delay that a trip's covers give with nothing built, and at the point. It may add their relief.

    Each stretch of time above the ideal is lost unless a project of its lightest cover is built.
    """
    trip, delay, at_point = covers.trips[index], 0.0, 0.0
    place = _next_step(covers, index, 1.0 - 1e-4)
    while place != NONE:
        slot = covers.slots[index, place]
        slot.used = point.round
        below = _next_step(covers, index, slot.weight - 1e-9)
        lower = trip.ideal if below == NONE else covers.slots[index, below].threshold
        lost = trip.weight * (slot.threshold - lower)
        delay, at_point = delay + lost, at_point + lost * (1.0 - slot.weight)
        for word in range(len(point.support) if adding else 0):
            bits = covers.projects[index, place, word]
            while bits:
                relief[64 * word + _lowest_bit(bits)] += lost
                bits &= bits - 1
        place = below
    return delay, at_point


@kernel
def sum_cuts(covers: Covers, energy: EnergyCuts, point: Point, delay: Floats, relief: Floats) -> None:
    """Add each trip's strongest cut to its group's, which reads: group's delay >= delay - relief @ x."""
    for index in range(len(covers.trips)):
        trip, start, end = covers.trips[index], energy.start[index], energy.start[index + 1]
        _weigh(covers, index, point)
        stake, own = trip.weight * (trip.ceiling - trip.ideal), relief[trip.group]
        at_point = stake if end > start else 0.0
        for place in range(start, end):
            at_point -= energy.gain[place] * point.shares[energy.project[place]]
        if at_point > 0.0 and at_point > _cover_cut(covers, index, point, own, np.bool_(False))[1] * (
            1 + 1e-6
        ):
            delay[trip.group] += stake
            for place in range(start, end):
                own[energy.project[place]] += energy.gain[place]
        else:
            delay[trip.group] += _cover_cut(covers, index, point, own, np.bool_(True))[0]
