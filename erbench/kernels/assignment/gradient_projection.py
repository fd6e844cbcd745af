"""The restricted problem: equalise times among the routes in the pool, by gradient projection."""

from erbench.kernels.assignment.conjugate_gradient import plan_conjugate_move
from erbench.kernels.assignment.line_search import make_move
from erbench.kernels.assignment.link_times import add_flow
from erbench.kernels.assignment.newton import plan_newton_move
from erbench.kernels.assignment.shifts import list_shifts
from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import NEWTON_SHIFTS, Pool, Shifts, Traffic
from erbench.kernels.records import NONE, Record, Records

MAX_PASSES = 60
CROWDED = 8  # shifts per touched link, beyond which the large ones get passes of their own
LARGE_SHIFTS = 3  # per touched link, in those passes


@inline
def _project(routes: Records, traffic: Traffic, terms: Records, shift: Record, negligible: float) -> float:
    """Take a Newton step along one shift. Returns the time that its drivers were losing before it."""
    own = terms[shift.start : shift.end]
    slower = 0.0  # the route's time less the basic route's
    curvature = 0.0
    for term in own:
        slower += term.weight * traffic.time[term.link]
        curvature += term.weight * term.weight * traffic.curves[term.link].slope
    route = routes[shift.route]
    basic = routes[shift.basic]
    excess = slower * route.flow if slower > 0.0 else -slower * basic.flow
    if excess <= negligible:
        return excess
    move = min(max(-slower / curvature, -route.flow), basic.flow)
    route.flow += move
    basic.flow -= move
    shift.step += move
    for term in own:
        traffic.curves[term.link].step += term.weight * move
        add_flow(traffic, term.link, term.weight * move)
    return excess


@routine
def _equalise(
    pool: Pool, traffic: Traffic, space: Shifts, count: int, links: int, total: float, gap: float, passes: int
) -> bool:
    """Make passes over the listed shifts. Returns whether they reached the gap."""
    shifts = space.shifts[:count]
    touched = space.touched[:links]
    for link in touched:
        traffic.curves[link].step = 0.0
        traffic.curves[link].momentum = 0.0
    negligible = 0.1 * gap * total / max(count, 1)
    for done in range(passes):
        excess = 0.0
        for shift in shifts:
            excess += _project(pool.routes, traffic, space.terms, shift, negligible)
        if excess <= gap * total:
            return True
        if count <= NEWTON_SHIFTS:
            # While the flows are far out, a cheap pass does better than a Newton step cut short by a bound.
            if done < 2 and excess > 1e-3 * total:
                continue
            plan_newton_move(pool.routes, traffic, space, count, touched)
        else:
            # A second pass in reverse order, since conjugate gradients need a symmetric preconditioner.
            for shift in shifts[::-1]:
                _project(pool.routes, traffic, space.terms, shift, negligible)
            plan_conjugate_move(pool.routes, traffic, shifts, space.terms, touched)
        make_move(pool.routes, traffic, shifts, touched)
    return False


@inline
def _large_flow(routes: Records, shifts: Records, most: int) -> float:
    """A threshold of flow, found by lowering it in steps, that at most so many shifts' routes reach."""
    flow = 0.0
    for shift in shifts:
        flow = max(flow, routes[shift.route].flow)
    for _ in range(60):
        count = 0
        for shift in shifts:
            count += routes[shift.route].flow >= 0.6 * flow  # no branch, for speed
        if count > most:
            break
        flow *= 0.6
    return flow


@routine
def balance(pool: Pool, traffic: Traffic, space: Shifts, total: float, gap: float) -> bool:
    """Shift flow until drivers lose less than a share ``gap`` of the total. Returns False if out of room."""
    count, links = list_shifts(pool, space, 0.0)
    if count == NONE:
        return False
    if count <= CROWDED * links:
        _equalise(pool, traffic, space, count, links, total, gap, MAX_PASSES)
        return True
    # Far more shifts than links: most repeat each other, and the small ones keep hitting their bounds. The
    # large ones alone can settle the link flows, in passes that are cheap and conjugate.
    for _ in range(2):
        if count == NONE or _equalise(pool, traffic, space, count, links, total, gap, 2):
            break
        large = _large_flow(pool.routes, space.shifts[:count], LARGE_SHIFTS * links)
        count, links = list_shifts(pool, space, large)
        if count != NONE:
            _equalise(pool, traffic, space, count, links, total, 0.1 * gap, 2 * MAX_PASSES)
        count, links = list_shifts(pool, space, 0.0)
    return count != NONE
