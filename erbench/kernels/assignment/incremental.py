"""Without congestion: from one design's fastest routes to another's, searching only where they can differ.

A commodity is searched again if its route has lost a project that it needs, or if a lower bound on the routes
through a newly built arc beats its present time.
"""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.kernels.assignment.warm_start import apply_design, most_inherited
from erbench.kernels.battery import after_arc
from erbench.kernels.heap import pop, push
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.layout import DONE, INFEASIBLE, PAUSED, UNDECIDED, Network, Workspace
from erbench.kernels.records import Records, record
from erbench.kernels.routing.pricing import improve_source
from erbench.kernels.routing.routes import is_usable

# A commodity's route is `trips.found[start:end]`. `needs` has a bit, modulo 64, for each built project on it.
CHOICE = record(time=np.float64, needs=np.uint64, start=np.uint32, end=np.uint32)
REACH = record(charge=np.float64, node=np.uint32)

CHARGE_STEPS = 6  # a bounding search keeps at most so many labels at a node
CHARGE_BANDS = 2  # the bound is taken for each band of the charge just after the new arc
SOURCES_PER_ARC = 6  # bounding one new arc costs about as much as searching so many sources
_ROUNDING = 1 - 1e-13
_CHARGE_ROUNDING = 1e-9  # of the capacity: the backward search adds the same drains in another order


class Screening(NamedTuple):
    """Which commodities to search again, and room for the bounds that tell."""

    stale: Bools  # per commodity
    stale_source: Bools
    before: Floats  # per node, the least time from there to the end of the new arc
    after: Floats  # and from the end of the new arc to there
    fullest: Floats
    labels: Records
    heap: Records


@inline
def _needs(network: Network, links: Ints) -> np.uint64:
    needs = np.uint64(0)
    for arc in links:
        if arc < len(network.drain) and network.drain[arc] != network.supplies[arc].unbuilt:
            needs |= np.uint64(1) << np.uint64(network.supplies[arc].project & 63)
    return needs


@inline
def _queue(
    space: Screening, node: int, time: float, charge: float, count: int, queued: int
) -> tuple[int, int]:
    if time == np.inf or charge <= space.fullest[node]:
        return count, queued
    space.labels[count].node, space.labels[count].charge = node, charge
    return count + 1, push(space.heap, queued, time, count)


@routine
def _reach(
    network: Network,
    time: Floats,
    space: Screening,
    start: int,
    charge: float,
    floor: float,
    goal: float,
    backward: bool,
) -> None:
    """Lower bounds on the time in which walks reach each node with a charge of at least `goal`.

    Backward the rule is the same, if the charge is read as the battery less what is needed from there on.
    """
    earliest = space.before if backward else space.after
    for node in range(len(earliest)):
        earliest[node], space.fullest[node] = np.inf, -np.inf
    step = (network.battery.capacity - floor) / CHARGE_STEPS
    count, queued = _queue(space, start, 0.0, charge, 0, 0)
    while queued:
        now, label, queued = pop(space.heap, queued)
        node, charge = space.labels[label].node, space.labels[label].charge
        if charge <= space.fullest[node]:
            continue
        if space.fullest[node] > -np.inf:  # extra charge keeps the bound valid, and the labels few
            charge = min(network.battery.capacity, max(charge, space.fullest[node] + step))
        space.fullest[node] = charge
        if charge >= goal:
            earliest[node] = min(earliest[node], now)
        place = network.nodes[node]
        for stop in range(place.stop_start, place.stop_end):
            level = after_arc(network.battery, charge, network.drain[stop])
            count, queued = _queue(space, node, now + time[stop], level, count, queued)
        if node != start and not place.through:
            continue
        first, last = (place.in_start, place.in_end) if backward else (place.out_start, place.out_end)
        for index in range(first, last):
            link = network.incoming[index] if backward else index
            level = after_arc(network.battery, charge, network.drain[link])
            if level >= floor or (floor == -np.inf and time[link] < np.inf):
                other = network.tail[link] if backward else network.head[link]
                count, queued = _queue(space, other, now + time[link], level, count, queued)


@inline
def _mark_faster(space: Workspace, screening: Screening, choices: Records, crossing: float) -> None:
    for index in range(len(space.trips.sources)):
        source = space.trips.sources[index]
        before = screening.before[source.origin] + crossing
        if before == np.inf:
            continue
        for commodity in range(source.start, source.end):
            bound = before + screening.after[space.trips.commodities[commodity].destination]
            if bound < choices[commodity].time * _ROUNDING:
                screening.stale[commodity] = screening.stale_source[index] = True


@routine
def _screen_arc(space: Workspace, screening: Screening, choices: Records, arc: int, floor: float) -> None:
    network, time, battery = space.network, space.traffic.time, space.network.battery.capacity
    tail = head = np.int64(0)
    if arc < len(network.tail):
        tail, head = np.int64(network.tail[arc]), np.int64(network.head[arc])
    else:
        while not network.nodes[tail].stop_start <= arc < network.nodes[tail].stop_end:
            tail = head = tail + 1
    if arc < len(network.tail) and network.supplies[arc].unbuilt == np.inf:
        # A new link serves conventional vehicles too, so range is ignored.
        _reach(network, time, screening, tail, np.inf, -np.inf, -np.inf, True)
        _reach(network, time, screening, head, np.inf, -np.inf, -np.inf, False)
        _mark_faster(space, screening, choices, time[arc])
        return
    if floor == np.inf or floor > battery:  # no vehicle needs charge, or none can hold enough
        return
    # The charge may be below the reserve at the origin, and after a stop there.
    floor = min(floor, network.battery.initial_charge) - _CHARGE_ROUNDING * battery
    goal, band = battery + floor - network.battery.initial_charge, (battery - floor) / CHARGE_BANDS
    for number in range(CHARGE_BANDS):
        spare = after_arc(network.battery, battery - number * band, network.drain[arc])
        if spare >= floor:
            _reach(network, time, screening, tail, spare, floor, goal, True)
            _reach(network, time, screening, head, floor + (number + 1) * band, floor, floor, False)
            _mark_faster(space, screening, choices, time[arc])


@inline
def _mark_broken(space: Workspace, screening: Screening, choices: Records, removed: np.uint64) -> None:
    for index in range(len(space.trips.sources)):
        source = space.trips.sources[index]
        for commodity in range(source.start, source.end):
            choice = choices[commodity]
            if choice.needs & removed:
                links = space.trips.found[choice.start : choice.end]
                if is_usable(space.network, source.floor, links):
                    choice.needs = _needs(space.network, links)
                else:
                    choice.time, choice.needs = np.inf, 0
                    screening.stale[commodity] = screening.stale_source[index] = True


@kernel
def screen(
    space: Workspace, screening: Screening, choices: Records, old: Bools, design: Bools, cold: bool
) -> None:
    """Apply the design, and mark the commodities whose choice under the old one may no longer be the best."""
    network = space.network
    apply_design(network, space.traffic, design)
    floor = np.inf
    for source in space.trips.sources:
        floor = min(floor, source.floor) if source.floor > -np.inf else floor
        if cold or source.reminders > most_inherited(network):
            source.reminders = 0
    removed, added = np.uint64(0), 0
    for supply in network.supplies:
        if supply.project >= 0 and old[supply.project] != design[supply.project]:
            added += design[supply.project]
            removed |= np.uint64(old[supply.project]) << np.uint64(supply.project & 63)
    everywhere = cold or added * SOURCES_PER_ARC > len(space.trips.sources)
    screening.stale[:] = screening.stale_source[:] = everywhere
    if removed:
        _mark_broken(space, screening, choices, removed)
    if everywhere:
        return
    for arc in range(len(network.supplies)):
        project = network.supplies[arc].project
        if project >= 0 and design[project] and not old[project]:
            _screen_arc(space, screening, choices, arc, floor)


@inline
def _add_up(space: Workspace, choices: Records) -> int:
    total = unserved = 0.0
    for index in range(len(choices)):
        if choices[index].time < np.inf:
            total += space.trips.commodities[index].demand * choices[index].time
        else:
            unserved += space.trips.commodities[index].demand
    progress = space.progress[0]
    progress.total = progress.beckmann = progress.bound = total
    progress.unserved = unserved
    return INFEASIBLE if unserved > 0.0 else DONE


@kernel
def search_stale(space: Workspace, screening: Screening, choices: Records, most: int) -> int:
    """Search the marked sources from the cursor on, and pause after so many."""
    trips, cursor, limit = space.trips, space.search.cursor[0], space.progress[0].work_limit
    while cursor.source < len(trips.sources):
        source = trips.sources[cursor.source]
        if screening.stale_source[cursor.source]:
            if most == 0:
                return PAUSED
            most -= 1
            for index in range(source.start, source.end):
                commodity = trips.commodities[index]
                # Nothing beats a time of zero, so the others are left alone.
                commodity.known = commodity.fastest = choices[index].time if screening.stale[index] else 0.0
                commodity.found_start = commodity.found_end = 0
            found = cursor.found
            outcome = improve_source(
                space.network, space.traffic.time, trips, cursor.source, space.search, limit - cursor.work
            )
            if outcome != DONE:
                cursor.found = found
                return outcome
            for index in range(source.start, source.end):
                commodity, choice = trips.commodities[index], choices[index]
                if commodity.found_end:
                    choice.time, choice.start, choice.end = (
                        commodity.fastest,
                        commodity.found_start,
                        commodity.found_end,
                    )
                    choice.needs = _needs(space.network, trips.found[choice.start : choice.end])
        cursor.source += 1
    return _add_up(space, choices) if cursor.work <= limit else UNDECIDED
