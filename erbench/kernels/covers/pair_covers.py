"""Covers for each pair: sets of projects, without any of which the pair is no faster than a threshold.

A *share* is how much of a project a fractional design builds, and a cover's *weight* is the sum of its
shares. The design violates a cover that weighs less than 1, and the lighter the cover, the stronger its cut.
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
LIGHTER = 0.02  # a new cover is worth keeping if it weighs this much less than those known
VIOLATED = 1.0 - 1e-4  # a cover must weigh less than this to be part of a cut
LEAST_DELAY = 0.25  # of a trip's greatest, for a neighbour's cover to be worth one of its slots
_lowest_bit: Any = trailing_zeros

SLOT = record(
    threshold=F,  # 0 in an empty slot
    weight=F,  # at the point for which the trip was last weighed
    last_used=np.int64,  # the last round in which the cover was found or was part of a cut
)

# One term of a cut: a cover, and the vehicle-hours that its trip loses unless the cover is met.
STAIR = record(slot=np.int64, loss=F)


class Covers(NamedTuple):
    """Each trip has the same number of slots. A new cover takes the one that has gone unused for longest."""

    trips: Records
    slots: Records  # per trip and slot
    projects: Ints  # per trip and slot, a bit set in words of 64
    staircase: Records  # room for the terms of one trip's cut


class EnergyCuts(NamedTuple):
    """A trip gains at most ``gain @ x[project]`` over its ceiling, in its slice of those two arrays.

    Trip i's slice is from ``start[i]`` to ``start[i + 1]``. A trip whose slice is empty has no such cut.
    """

    start: Ints
    project: Ints
    gain: Floats


class Point(NamedTuple):
    """A fractional design."""

    shares: Floats
    support: Ints  # the projects with a share, as a bit set
    whole: Bools  # whether each project is built in full
    order: Ints  # the projects that are not whole; those with no share come last
    round: int  # counts the points, to tell how long a cover has gone unused


class Effort(NamedTuple):
    """Limits on the search for covers."""

    work: int  # label comparisons for one trip, and between two pauses
    levels: int  # thresholds for one trip
    tracked: int  # nodes that may be tracked to clear a project that has no share
    patience: int  # trips in a row that gain nothing from a neighbour's cover


@routine
def _weigh(covers: Covers, index: int, point: Point) -> None:
    """Set the weight of each cover of the trip with this index."""
    for place in range(covers.slots.shape[1]):
        slot = covers.slots[index, place]
        weight = 0.0
        if slot.threshold != 0.0:
            for word in range(len(point.support)):
                bits = covers.projects[index, place, word] & point.support[word]
                while bits:
                    weight += point.shares[64 * word + _lowest_bit(bits)]
                    bits &= bits - 1  # clears the lowest bit
        slot.weight = weight


@inline
def _least_weight(covers: Covers, index: int, limit: float) -> float:
    """Of the trip's covers that hold for this limit, as all with a threshold above it do. At most 1."""
    weight = 1.0
    for place in range(covers.slots.shape[1]):
        slot = covers.slots[index, place]
        if slot.threshold >= limit:
            weight = min(weight, slot.weight)
    return weight


@routine
def _keep(
    search: PairSearch, covers: Covers, index: int, point: Point, threshold: float, weight: float
) -> None:
    """Store the projects that the search's design leaves out, as a cover of this trip."""
    oldest = 0
    for place in range(covers.slots.shape[1]):
        if covers.slots[index, place].last_used < covers.slots[index, oldest].last_used:
            oldest = place
    for word in range(len(point.support)):
        covers.projects[index, oldest, word] = 0
    for project in point.order:
        if not search.design[project]:
            covers.projects[index, oldest, project // 64] |= 1 << (project % 64)
    slot = covers.slots[index, oldest]
    slot.threshold = threshold
    slot.weight = weight
    slot.last_used = point.round


@routine
def _try_on_neighbours(
    search: PairSearch, covers: Covers, found_for: int, point: Point, weight: float, patience: int
) -> None:
    """Try a new cover on the trips to either side of its own, until so many in a row gain nothing from it.

    Their routes are much the same, and one search costs far less than growing a design.
    """
    state = search.state[0]
    work_left = state.work_limit - state.work
    for direction in (-1, 1):
        index = found_for + direction
        misses = 0
        while misses < patience and 0 <= index < len(covers.trips):
            trip = covers.trips[index]
            if trip.destination != covers.trips[found_for].destination:
                break
            _weigh(covers, index, point)
            misses += 1
            if weight < _least_weight(covers, index, trip.ceiling * FASTER) - LIGHTER:
                state.work_limit = state.work + work_left // 8
                time = min(search_afresh(search, trip, trip.ceiling * FASTER), trip.ceiling)
                is_delayed = time - trip.ideal > LEAST_DELAY * (trip.ceiling - trip.ideal)
                if is_delayed and weight < _least_weight(covers, index, time * FASTER) - LIGHTER:
                    _keep(search, covers, index, point, time, weight)
                    misses = 0
            index += direction
    state.work_limit = state.work + work_left


@inline
def _separate(search: PairSearch, covers: Covers, index: int, point: Point, effort: Effort) -> None:
    """For falling thresholds, grow a design in the point's order for as long as it has no faster route.

    The projects that had to be refused are a cover, which is kept if it is lighter than those known.
    """
    trip = covers.trips[index]
    threshold = trip.ceiling
    least_fall = (trip.ceiling - trip.ideal) / effort.levels
    while threshold * FASTER > trip.ideal:
        limit = threshold * FASTER
        known_weight = _least_weight(covers, index, limit)
        if known_weight == 0.0:
            return
        for project in range(len(point.whole)):
            search.design[project] = point.whole[project]
        time = search_afresh(search, trip, limit)
        if time < np.inf:  # the whole projects alone give a faster route
            threshold = time
            continue
        too_heavy = max(known_weight - LIGHTER, known_weight / 2)
        weight = 0.0
        slowest_opened = trip.ideal
        for project in point.order:
            share = point.shares[project]
            # To refuse a project with no share adds no weight, so less work goes into clearing it.
            most_tracked = MOST_TRACKED if share else effort.tracked
            time = add_if_no_route(search, trip, limit, project, most_tracked)
            if time < np.inf and share:
                weight += share
                slowest_opened = max(slowest_opened, time)
                if weight >= too_heavy:
                    break
        if weight < too_heavy:
            _keep(search, covers, index, point, threshold, weight)
            _try_on_neighbours(search, covers, index, point, weight, effort.patience)
        # Down to the slowest route that a refused project opened, the same projects would be refused.
        threshold = min(slowest_opened, threshold - least_fall)


@kernel
def find_covers(search: PairSearch, covers: Covers, point: Point, trips: Ints, effort: Effort) -> int:
    """Look for lighter covers of these trips. Returns how many were done when it was time to pause."""
    state = search.state[0]
    destination = np.int64(NONE)
    pause = state.work + effort.work
    for done in range(len(trips)):
        if state.work >= pause:
            return done
        index = trips[done]
        trip = covers.trips[index]
        if trip.destination != destination:
            destination = np.int64(trip.destination)
            aim_at(search, destination)
        state.work += len(search.incoming)
        state.work_limit = state.work + effort.work
        stop_tracking(search)
        _weigh(covers, index, point)
        _separate(search, covers, index, point, effort)
    return len(trips)


@inline
def _highest_lighter_than(covers: Covers, index: int, weight: float) -> int:
    """The slot with the highest threshold among the trip's covers below this weight, or NONE.

    Of those with the same threshold, it is the lightest.
    """
    found = NONE
    highest = 0.0
    lightest = 0.0
    for place in range(covers.slots.shape[1]):
        slot = covers.slots[index, place]
        is_better = slot.threshold > highest or (slot.threshold == highest and slot.weight < lightest)
        if slot.weight < weight and is_better:
            found = place
            highest = slot.threshold
            lightest = slot.weight
    return found


@routine
def _build_staircase(covers: Covers, index: int, point: Point) -> tuple[int, float]:
    """Put the trip's strongest cut from covers in the staircase. Returns its length and the point's delay.

    Each stretch of time above the ideal is lost unless a project of its lightest cover is built. So the
    stairs are covers with falling thresholds and falling weights.
    """
    trip = covers.trips[index]
    stairs = 0
    delay = 0.0
    place = _highest_lighter_than(covers, index, VIOLATED)
    while place != NONE:
        slot = covers.slots[index, place]
        slot.last_used = point.round
        below = _highest_lighter_than(covers, index, slot.weight - 1e-9)
        next_threshold = trip.ideal if below == NONE else covers.slots[index, below].threshold
        stair = covers.staircase[stairs]
        stair.slot = place
        stair.loss = trip.weight * (slot.threshold - next_threshold)
        delay += stair.loss * (1.0 - slot.weight)
        stairs += 1
        place = below
    return stairs, delay


@inline
def _add_staircase(covers: Covers, index: int, stairs: int, relief: Floats) -> float:
    """Add each stair's loss to the relief of its cover's projects. Returns the delay with nothing built."""
    delay = 0.0
    for step in range(stairs):
        stair = covers.staircase[step]
        loss = stair.loss
        delay += loss
        for word in range(covers.projects.shape[2]):
            bits = covers.projects[index, stair.slot, word]
            while bits:
                relief[64 * word + _lowest_bit(bits)] += loss
                bits &= bits - 1  # clears the lowest bit
    return delay


@kernel
def sum_cuts(covers: Covers, energy: EnergyCuts, point: Point, delay: Floats, relief: Floats) -> None:
    """Add each trip's strongest cut to its group's, which reads: group's delay >= delay - relief @ x.

    That is the cut from its covers or its energy cut, whichever gives the point more delay.
    """
    for index in range(len(covers.trips)):
        trip = covers.trips[index]
        group_relief = relief[trip.group]
        _weigh(covers, index, point)
        stairs, delay_by_covers = _build_staircase(covers, index, point)
        start = energy.start[index]
        end = energy.start[index + 1]
        stake = trip.weight * (trip.ceiling - trip.ideal)
        delay_by_energy = stake if end > start else 0.0
        for place in range(start, end):
            delay_by_energy -= energy.gain[place] * point.shares[energy.project[place]]
        if delay_by_energy > max(0.0, delay_by_covers * (1 + 1e-6)):
            delay[trip.group] += stake
            for place in range(start, end):
                group_relief[energy.project[place]] += energy.gain[place]
        else:
            delay[trip.group] += _add_staircase(covers, index, stairs, group_relief)
