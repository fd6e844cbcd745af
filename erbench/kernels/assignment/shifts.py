"""Shifts: each route against its commodity's basic route, reduced to the links in which the two differ."""

import numpy as np

from erbench.arrays import Ints
from erbench.kernels.assignment.link_times import refresh
from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import Pool, Shifts, Traffic
from erbench.kernels.records import NONE, Records
from erbench.kernels.routing.routes import links_of

_RESIDUE = 1e-13  # the share of its flow that rounding may leave on a link that was emptied


@inline
def _shared_ends(route: Ints, basic: Ints) -> tuple[int, int]:
    """How many links the two have in common at the front, and how many at the back."""
    shorter = min(len(route), len(basic))
    front = 0
    back = 0
    while front < shorter and route[front] == basic[front]:
        front += 1
    while front + back < shorter and route[len(route) - 1 - back] == basic[len(basic) - 1 - back]:
        back += 1
    return front, back


@inline
def _collect_terms(space: Shifts, links: Ints, terms: int) -> int:
    """Turn the tallies of these links into terms, and clear them. Returns the new number of terms."""
    for link in links:
        term = space.terms[np.uint64(terms)]
        term.link = link
        term.weight = space.tally[link]
        # For speed there is no branch: a term of weight zero is overwritten by the next.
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
    terms = _collect_terms(space, route, terms)
    return _collect_terms(space, basic, terms)


@inline
def _list_touched(space: Shifts) -> int:
    touched = 0
    for link in range(len(space.is_touched)):
        space.touched[touched] = link
        touched += space.is_touched[link]  # no branch, for speed
    return touched


@routine
def list_shifts(pool: Pool, traffic: Traffic, space: Shifts) -> tuple[int, int]:
    """List a shift for each route that is not basic.

    Returns the number of shifts, or NONE if out of room, and the number of links that they touch.
    """
    count = 0
    terms = 0
    space.is_touched[:] = False
    for commodity in range(len(pool.first) - 1):
        start = np.int64(pool.first[commodity])
        end = np.int64(pool.first[commodity + 1])
        # The busiest route is basic, since it is the least likely to run out of flow.
        basic = int(start)
        for route in range(start + 1, end):
            if pool.routes[route].flow > pool.routes[basic].flow:
                basic = route
        for route in range(start, end):
            if route == basic:
                continue
            own = links_of(pool, pool.routes[route])
            other = links_of(pool, pool.routes[basic])
            front, back = _shared_ends(own, other)
            own = own[front : len(own) - back]
            other = other[front : len(other) - back]
            if count == len(space.shifts) or terms + len(own) + len(other) > len(space.terms):
                return NONE, 0
            shift = space.shifts[count]
            shift.route = route
            shift.basic = basic
            shift.start = terms
            shift.listed_flow = pool.routes[route].flow
            shift.siblings = end - start - 1
            terms = _write_terms(space, own, other, terms)
            shift.end = terms
            count += 1
    links = _list_touched(space)
    for link in space.touched[:links]:
        space.listed_flow[link] = traffic.curves[link].flow
    return count, links


@inline
def reload_touched(routes: Records, traffic: Traffic, space: Shifts, shifts: Records, touched: Ints) -> None:
    """Work the link flows out afresh from each route's net change, without the error of the many moves."""
    for link in touched:
        traffic.curves[link].flow = space.listed_flow[link]
    for shift in shifts:
        change = routes[shift.route].flow - shift.listed_flow
        if change != 0.0:
            for term in space.terms[shift.start : shift.end]:
                traffic.curves[term.link].flow += term.weight * change
    for link in touched:
        if traffic.curves[link].flow < _RESIDUE * space.listed_flow[link]:
            traffic.curves[link].flow = 0.0
        refresh(traffic, link)
