"""Shifts: each route against its commodity's basic route, reduced to the links in which the two differ."""

import numpy as np

from erbench.arrays import Ints
from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import Pool, Shifts
from erbench.kernels.records import NONE
from erbench.kernels.routing.routes import links_of


@inline
def _shared_ends(route: Ints, basic: Ints) -> tuple[int, int]:
    shorter = min(len(route), len(basic))
    front = back = 0
    while front < shorter and route[front] == basic[front]:
        front += 1
    while front + back < shorter and route[len(route) - 1 - back] == basic[len(basic) - 1 - back]:
        back += 1
    return front, back


@inline
def _collect_terms(space: Shifts, links: Ints, terms: int) -> int:
    for link in links:
        term = space.terms[np.uint64(terms)]
        term.link, term.weight = link, space.tally[link]
        terms += space.tally[link] != 0
        space.is_touched[link] |= space.tally[link] != 0
        space.tally[link] = 0
    return terms


@inline
def _write_terms(space: Shifts, route: Ints, basic: Ints, terms: int) -> int:
    # A walk may use a link several times, so links are counted and not just marked.
    for link in route:
        space.tally[link] += 1
    for link in basic:
        space.tally[link] -= 1
    return _collect_terms(space, basic, _collect_terms(space, route, terms))


@inline
def _list_touched(space: Shifts) -> int:
    touched = 0
    for link in range(len(space.is_touched)):
        space.touched[touched] = link
        touched += space.is_touched[link]
    return touched


@routine
def list_shifts(pool: Pool, space: Shifts, least_flow: float) -> tuple[int, int]:
    """Returns the number of shifts, or NONE if out of room, and the number of links that they touch."""
    count = terms = 0
    space.is_touched[:] = False
    for commodity in range(len(pool.first) - 1):
        start, end = np.int64(pool.first[commodity]), np.int64(pool.first[commodity + 1])
        # The busiest route is basic, since it is the least likely to run out of flow.
        basic = int(start)
        for route in range(start + 1, end):
            if pool.routes[route].flow > pool.routes[basic].flow:
                basic = route
        for route in range(start, end):
            if route == basic or pool.routes[route].flow < least_flow:
                continue
            own, other = links_of(pool, pool.routes[route]), links_of(pool, pool.routes[basic])
            front, back = _shared_ends(own, other)
            own, other = own[front : len(own) - back], other[front : len(other) - back]
            if count == len(space.shifts) or terms + len(own) + len(other) > len(space.terms):
                return NONE, 0
            shift = space.shifts[count]
            shift.route, shift.basic, shift.start = route, basic, terms
            shift.step = shift.momentum = 0.0
            shift.end = terms = _write_terms(space, own, other, terms)
            count += 1
    return count, _list_touched(space)
