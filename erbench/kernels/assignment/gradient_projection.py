"""The restricted problem: equalise times among the routes in the pool, by gradient projection."""

from erbench.arrays import Ints
from erbench.kernels.assignment.bundles import form_bundles, gather_flows, put_movable_first, scatter_moves
from erbench.kernels.assignment.conjugate_gradient import plan_conjugate_move
from erbench.kernels.assignment.line_search import make_move
from erbench.kernels.assignment.link_times import add_flow
from erbench.kernels.assignment.newton import plan_newton_move
from erbench.kernels.assignment.shifts import list_shifts, reload_touched
from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import DONE, NEEDS_SHIFTS, NEWTON_SHIFTS, UNDECIDED, Pool, Shifts, Traffic
from erbench.kernels.records import NONE, Record, Records

MAX_PASSES = 60
BUNDLE_TURNS = 2
BUNDLE_PASSES = 20  # in one turn
BUNDLE_GAP = 0.3  # times the gap, since a bundle sees only a share of its basic routes' flows


@inline
def _project(routes: Records, traffic: Traffic, terms: Records, shift: Record, negligible: float) -> float:
    """Take a Newton step along one shift. Returns the time that its drivers were losing before it."""
    own = terms[shift.start : shift.end]
    slower = 0.0  # the route's time less the basic route's
    curvature = 0.0
    for term in own:
        slower += term.weight * traffic.time[term.link]
        curvature += term.weight * term.weight * traffic.curves[term.link].slope
    shift.slower = slower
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
    routes: Records,
    traffic: Traffic,
    space: Shifts,
    shifts: Records,
    touched: Ints,
    total: float,
    gap: float,
    passes: int,
) -> bool:
    """Make passes over these shifts. Returns whether they reached the gap."""
    for link in touched:
        traffic.curves[link].step = 0.0
        traffic.curves[link].momentum = 0.0
    for shift in shifts:
        shift.step = 0.0
        shift.momentum = 0.0
    negligible = 0.1 * gap * total / max(len(shifts), 1)
    for done in range(passes):
        excess = 0.0
        for shift in shifts:
            excess += _project(routes, traffic, space.terms, shift, negligible)
        if excess <= gap * total:
            return True
        if done + 1 == passes:
            break
        if len(shifts) <= NEWTON_SHIFTS:
            # While the flows are far out, a cheap pass does better than a Newton step cut short by a bound.
            if done < 2 and excess > 1e-3 * total:
                continue
            plan_newton_move(routes, traffic, space, shifts, touched)
        else:
            # A second pass in reverse order, since conjugate gradients need a symmetric preconditioner.
            for shift in shifts[::-1]:
                _project(routes, traffic, space.terms, shift, negligible)
            plan_conjugate_move(routes, traffic, shifts, space.terms, touched)
        make_move(routes, traffic, shifts, touched)
    return False


@inline
def _excess(routes: Records, shifts: Records) -> float:
    """The time that drivers lose against their fastest route. A pass sees only what one shift can mend."""
    excess = 0.0
    first = 0
    while first < len(shifts):
        siblings = shifts[first : first + shifts[first].siblings]
        least = 0.0
        for shift in siblings:
            least = min(least, shift.slower)
        excess -= routes[shifts[first].basic].flow * least
        for shift in siblings:
            excess += routes[shift.route].flow * (shift.slower - least)
        first += len(siblings)
    return excess


@inline
def _equalise_in_bundles(
    routes: Records, traffic: Traffic, space: Shifts, shifts: Records, touched: Ints, total: float, gap: float
) -> None:
    """The bundles settle the link flows. A pass over the shifts then mends what they could not see."""
    bundles = space.bundles
    count = form_bundles(space, shifts)
    for _ in range(BUNDLE_TURNS):
        gather_flows(routes, shifts, bundles, count)
        movable = bundles.shifts[: put_movable_first(traffic, space, count)]
        _equalise(bundles.sides, traffic, space, movable, touched, total, BUNDLE_GAP * gap, BUNDLE_PASSES)
        scatter_moves(routes, shifts, bundles, count)
        if _equalise(routes, traffic, space, shifts, touched, total, gap, 1):
            break


@routine
def balance(pool: Pool, traffic: Traffic, space: Shifts, total: float, gap: float) -> int:
    """Shift flow until drivers lose about a share ``gap`` of the total.

    Returns DONE, NEEDS_SHIFTS, or UNDECIDED if they lose more. Another call then gets further, since it
    replaces the basic routes that have run out of flow.
    """
    count, links = list_shifts(pool, traffic, space)
    if count == NONE:
        return NEEDS_SHIFTS
    shifts = space.shifts[:count]
    touched = space.touched[:links]
    if count <= NEWTON_SHIFTS:
        _equalise(pool.routes, traffic, space, shifts, touched, total, gap, MAX_PASSES)
    else:
        _equalise_in_bundles(pool.routes, traffic, space, shifts, touched, total, gap)
    reload_touched(pool.routes, traffic, space, shifts, touched)
    return DONE if _excess(pool.routes, shifts) <= 2 * gap * total else UNDECIDED
