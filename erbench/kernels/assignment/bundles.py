"""Bundles: the shifts that move flow between the same two sets of links, taken as one.

Many commodities choose between the same two stretches of road. Their shifts repeat each other, and each soon
meets a bound. The bundles are a far smaller problem of the same form, with far more room to move.
"""

import numpy as np

from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import Bundles, Shifts, Traffic
from erbench.kernels.records import NONE, Record, Records


@inline
def _signature(space: Shifts, shift: Record) -> int:
    """A hash of the terms that ignores their order. That of the reverse shift is its negative."""
    signature = 0
    for term in space.terms[shift.start : shift.end]:
        signature += np.int64(term.weight) * space.bundles.tags[term.link]
    return signature


@routine
def form_bundles(space: Shifts, shifts: Records) -> int:
    """Give each shift its bundle, and return how many there are."""
    bundles = space.bundles
    slots = 2
    while slots < 2 * len(shifts):
        slots *= 2
    for slot in range(slots):
        bundles.table[slot] = NONE
    count = 0
    for shift in shifts:
        signature = _signature(space, shift)
        slot = abs(signature) & (slots - 1)
        while bundles.table[slot] != NONE and abs(bundles.signatures[bundles.table[slot]]) != abs(signature):
            slot = (slot + 1) & (slots - 1)
        if bundles.table[slot] == NONE:
            bundles.table[slot] = count
            bundles.signatures[count] = signature
            bundle = bundles.shifts[count]
            bundle.route = 2 * count
            bundle.basic = 2 * count + 1
            bundle.start = shift.start
            bundle.end = shift.end
            count += 1
        shift.bundle = bundles.table[slot]
        shift.reversed = bundles.signatures[shift.bundle] != signature
    return count


@inline
def gather_flows(routes: Records, shifts: Records, bundles: Bundles, count: int) -> None:
    """Give each bundle's two sides the flows of its shifts. Siblings share their basic route's."""
    for side in bundles.sides[: 2 * count]:
        side.flow = 0.0
    for shift in shifts:
        shift.room = routes[shift.basic].flow / shift.siblings
        bundles.sides[2 * shift.bundle + shift.reversed].flow += routes[shift.route].flow
        bundles.sides[2 * shift.bundle + 1 - shift.reversed].flow += shift.room
    for bundle in range(count):
        bundles.moves[bundle] = -bundles.sides[2 * bundle].flow


@inline
def put_movable_first(traffic: Traffic, space: Shifts, count: int) -> int:
    """A bundle cannot move if its slower side is empty. Returns how many can."""
    bundles = space.bundles
    movable = 0
    for index in range(count):
        bundle = bundles.shifts[index]
        slower = 0.0
        for term in space.terms[bundle.start : bundle.end]:
            slower += term.weight * traffic.time[term.link]
        if bundles.sides[bundle.route if slower > 0.0 else bundle.basic].flow > 0.0:
            front = bundles.shifts[movable]
            front.route, bundle.route = bundle.route, front.route
            front.basic, bundle.basic = bundle.basic, front.basic
            front.start, bundle.start = bundle.start, front.start
            front.end, bundle.end = bundle.end, front.end
            movable += 1
    return movable


@inline
def scatter_moves(routes: Records, shifts: Records, bundles: Bundles, count: int) -> None:
    """Let the shifts make their bundles' moves, each as much as it can, so that few routes come into use."""
    for bundle in range(count):
        bundles.moves[bundle] += bundles.sides[2 * bundle].flow
        # Rounding must leave no flow on a side that was emptied.
        if bundles.sides[2 * bundle].flow == 0.0:
            bundles.moves[bundle] = -np.inf
        elif bundles.sides[2 * bundle + 1].flow == 0.0:
            bundles.moves[bundle] = np.inf
    for shift in shifts:
        route = routes[shift.route]
        basic = routes[shift.basic]
        sign = -1.0 if shift.reversed else 1.0
        move = min(max(sign * bundles.moves[shift.bundle], -route.flow), shift.room)
        route.flow += move
        basic.flow = max(0.0, basic.flow - move)
        bundles.moves[shift.bundle] -= sign * move
