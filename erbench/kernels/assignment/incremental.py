"""From one design's fastest routes to another's at the same link times, searching only where they can differ.

A commodity is searched again if its route has lost a project that it needs, or if a lower bound on the routes
through a newly built arc beats its present time. Without congestion that settles the new design. With it, it
is the first round of a warm start.
"""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.kernels.assignment.warm_start import apply_design, drop_hints
from erbench.kernels.battery import after_arc
from erbench.kernels.heap import pop, push
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.layout import DONE, INFEASIBLE, Network, Trips, Workspace, as_driven_by
from erbench.kernels.records import NONE, Record, Records, record
from erbench.kernels.routing.pricing import rewind
from erbench.kernels.routing.routes import is_usable

# A commodity's route is `trips.found[start:end]`. `needs` has a bit, modulo 64, for each built project on it.
CHOICE = record(time=np.float64, needs=np.uint64, start=np.uint32, end=np.uint32)
REACH = record(charge=np.float64, node=np.uint32)

CHARGE_STEPS = 6  # a bounding search keeps at most so many labels at a node
CHARGE_BANDS = 2  # the bound is taken for each band of the charge just after the new arc
ROUGH_BANDS = 1  # with congestion, where the bound saves less
SOURCES_PER_ARC = 6  # bounding one new arc costs about as much as searching so many sources
_ROUNDING = 1 - 1e-13
_CHARGE_ROUNDING = 1e-9  # of the capacity: the backward search adds the same drains in another order


class Screening(NamedTuple):
    """Room for the bounds that tell which commodities to search again."""

    before: Floats  # per node, the least time from there to the end of the new arc
    after: Floats  # and from the end of the new arc to there
    fullest: Floats  # per node, the most charge of a settled label
    labels: Records
    heap: Records


@inline
def _bit_of(project: int) -> np.uint64:
    return np.uint64(1) << np.uint64(project & 63)


@inline
def _needs(network: Network, links: Ints) -> np.uint64:
    """The built projects on a route, as in ``CHOICE``."""
    needs = np.uint64(0)
    for arc in links:
        if arc < len(network.drain) and network.drain[arc] != network.supplies[arc].unbuilt:
            needs |= _bit_of(network.supplies[arc].project)
    return needs


@inline
def _queue(
    space: Screening, node: int, time: float, charge: float, count: int, queued: int
) -> tuple[int, int]:
    """Queue a label unless it is dominated. Returns the new number of labels and size of the heap."""
    if time == np.inf or charge <= space.fullest[node]:
        return count, queued
    space.labels[count].node = node
    space.labels[count].charge = charge
    return count + 1, push(space.heap, queued, time, count)


@routine
def _bound_times(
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

    The battery rule holds backward too, if the charge is read as the capacity plus the floor, less what a
    vehicle needs at that node to get to ``start``.
    """
    earliest = space.before if backward else space.after
    for node in range(len(earliest)):
        earliest[node] = np.inf
        space.fullest[node] = -np.inf
    step = (network.battery.capacity - floor) / CHARGE_STEPS
    count, queued = _queue(space, start, 0.0, charge, 0, 0)
    while queued:
        now, label, queued = pop(space.heap, queued)
        node = space.labels[label].node
        charge = space.labels[label].charge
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
        if node != start and place.dead_end:
            continue
        first = place.in_start if backward else place.out_start
        last = place.in_end if backward else place.out_end
        for index in range(first, last):
            link = network.incoming[index] if backward else index
            level = after_arc(network.battery, charge, network.drain[link])
            if level >= floor or (floor == -np.inf and time[link] < np.inf):
                other = network.tail[link] if backward else network.head[link]
                count, queued = _queue(space, other, now + time[link], level, count, queued)


@inline
def _mark_faster(
    space: Workspace, screening: Screening, present: Floats, crossing: float, vehicle: int
) -> None:
    """Mark the commodities that may gain by the new arc, which takes the time ``crossing``.

    Only those of this vehicle class are marked, unless it is NONE.
    """
    for index in range(len(space.trips.sources)):
        source = space.trips.sources[index]
        before = screening.before[source.origin] + crossing
        if before == np.inf or (vehicle != NONE and vehicle != source.vehicle):
            continue
        for commodity in range(source.start, source.end):
            bound = before + screening.after[space.trips.commodities[commodity].destination]
            if bound < present[commodity] * _ROUNDING:
                space.trips.commodities[commodity].due = True
                source.due = True


@inline
def _ends(network: Network, arc: int) -> tuple[np.int64, np.int64]:
    """The tail and head of a link, or twice the node of a stop."""
    if arc < len(network.tail):
        return np.int64(network.tail[arc]), np.int64(network.head[arc])
    node = np.int64(0)
    while not network.nodes[node].stop_start <= arc < network.nodes[node].stop_end:
        node += 1
    return node, node


@inline
def _screen_arc(space: Workspace, screening: Screening, present: Floats, arc: int, bands: int) -> None:
    """Mark the commodities that may gain by a newly built arc."""
    network = space.network
    time = space.traffic.time
    if arc < len(network.tail) and network.supplies[arc].unbuilt == np.inf:
        # A new link serves conventional vehicles too, so range is ignored.
        tail, head = _ends(network, arc)
        _bound_times(network, time, screening, tail, np.inf, -np.inf, -np.inf, True)
        _bound_times(network, time, screening, head, np.inf, -np.inf, -np.inf, False)
        _mark_faster(space, screening, present, time[arc], NONE)
        return
    for vehicle in range(len(network.fleet.vehicles)):
        _screen_charger(space, screening, present, arc, bands, vehicle)


@inline
def _screen_charger(
    space: Workspace, screening: Screening, present: Floats, arc: int, bands: int, vehicle: int
) -> None:
    """Mark the commodities of this vehicle class that may gain by a newly built electric road or station."""
    network = as_driven_by(space.network, vehicle)
    time = space.traffic.time
    capacity = network.battery.capacity
    tail, head = _ends(network, arc)
    floor = np.inf
    for source in space.trips.sources:
        if source.vehicle == vehicle and source.floor > -np.inf:
            floor = min(floor, source.floor)
    if floor == np.inf or floor > capacity:  # no vehicle needs charge, or none can hold enough
        return
    # The charge may be below the reserve at the origin, and after a stop there.
    floor = min(floor, network.battery.initial_charge) - _CHARGE_ROUNDING * capacity
    goal = capacity + floor - network.battery.initial_charge  # as the backward search reads it
    band = (capacity - floor) / bands
    for number in range(bands):
        spare = after_arc(network.battery, capacity - number * band, network.drain[arc])
        if spare >= floor:
            _bound_times(network, time, screening, tail, spare, floor, goal, True)
            _bound_times(network, time, screening, head, floor + (number + 1) * band, floor, floor, False)
            _mark_faster(space, screening, present, time[arc], vehicle)


@inline
def _mark_broken(space: Workspace, choices: Records, removed: np.uint64) -> None:
    """Mark the commodities whose route is not usable without the removed projects."""
    for index in range(len(space.trips.sources)):
        source = space.trips.sources[index]
        network = as_driven_by(space.network, source.vehicle)
        for commodity in range(source.start, source.end):
            choice = choices[commodity]
            if choice.needs & removed:
                links = space.trips.found[choice.start : choice.end]
                if is_usable(network, source.floor, links):
                    choice.needs = _needs(network, links)
                else:
                    choice.time = np.inf
                    choice.needs = 0
                    space.trips.commodities[commodity].due = True
                    source.due = True


@inline
def _make_all_due(trips: Trips, due: bool) -> None:
    for source in trips.sources:
        if due or source.due:
            for commodity in trips.commodities[source.start : source.end]:
                commodity.due = due
        source.due = due


@inline
def _is_added(supply: Record, old: Bools, design: Bools) -> bool:
    return supply.project != NONE and design[supply.project] and not old[supply.project]


@inline
def _is_worth_screening(space: Workspace, old: Bools, design: Bools) -> bool:
    added = 0
    for supply in space.network.supplies:
        added += _is_added(supply, old, design)
    return added * SOURCES_PER_ARC * len(space.network.fleet.vehicles) <= len(space.trips.sources)


@routine
def _screen_added(
    space: Workspace, screening: Screening, present: Floats, old: Bools, design: Bools, bands: int
) -> None:
    """Make just those commodities due whose present time may be beaten over a newly built arc."""
    _make_all_due(space.trips, False)
    for arc in range(len(space.network.supplies)):
        if _is_added(space.network.supplies[arc], old, design):
            _screen_arc(space, screening, present, arc, bands)


@kernel
def screen_pool(space: Workspace, screening: Screening, old: Bools, design: Bools) -> None:
    """With congestion, after `begin`: price at first only the commodities that the change can affect."""
    if not _is_worth_screening(space, old, design):
        return
    trips = space.trips
    pool = space.pool
    _screen_added(space, screening, trips.commodities.known, old, design, ROUGH_BANDS)
    for source in trips.sources:
        source.due = True  # whole batches are the fastest, since they have scripts
        source.skipped = True
        for index in range(source.start, source.end):
            carried = 0.0
            for route in pool.routes[pool.first[index] : pool.first[index + 1]]:
                carried += route.flow
            if carried < trips.commodities[index].demand * _ROUNDING:  # it has lost a route
                trips.commodities[index].due = True


@kernel
def screen(
    space: Workspace, screening: Screening, choices: Records, old: Bools, design: Bools, cold: bool
) -> None:
    """Apply the design, and prepare to price the commodities whose old choice may no longer be the best."""
    trips = space.trips
    apply_design(space.network, space.traffic, design)
    drop_hints(space, cold)
    if not cold and _is_worth_screening(space, old, design):
        _screen_added(space, screening, choices.time, old, design, CHARGE_BANDS)
    else:
        _make_all_due(trips, True)
    removed = np.uint64(0)
    for project in range(len(design)):
        if old[project] and not design[project]:
            removed |= _bit_of(project)
    if removed:
        _mark_broken(space, choices, removed)
    for source in trips.sources:
        if source.due:
            for index in range(source.start, source.end):
                trips.commodities[index].known = choices[index].time
    rewind(space.search.cursor[0], 0, len(trips.sources))


@inline
def _add_up(space: Workspace, choices: Records) -> int:
    total = 0.0
    unserved = 0.0
    for index in range(len(choices)):
        if choices[index].time < np.inf:
            total += space.trips.commodities[index].demand * choices[index].time
        else:
            unserved += space.trips.commodities[index].demand
    progress = space.progress[0]
    progress.total = total
    progress.beckmann = total
    progress.bound = total
    progress.unserved = unserved
    return INFEASIBLE if unserved > 0.0 else DONE


@kernel
def choose(space: Workspace, choices: Records) -> int:
    """After pricing: take the routes that it found, and add up the total."""
    trips = space.trips
    for source in trips.sources:
        if not source.due:
            continue
        network = as_driven_by(space.network, source.vehicle)
        for index in range(source.start, source.end):
            commodity = trips.commodities[index]
            choice = choices[index]
            if commodity.found_end:
                choice.time = commodity.fastest
                choice.start = commodity.found_start
                choice.end = commodity.found_end
                choice.needs = _needs(network, trips.found[choice.start : choice.end])
    return _add_up(space, choices)
