"""The restricted problem: equalise times among the routes in the pool, by gradient projection."""

from erbench.equilibrium.jit import inline, routine
from erbench.equilibrium.kernels.curves import add_flow
from erbench.equilibrium.kernels.layout import NEWTON_SHIFTS, NONE, Pool, Record, Records, Shifts, Traffic
from erbench.equilibrium.kernels.line_search import make_move
from erbench.equilibrium.kernels.momentum import plan_conjugate_move
from erbench.equilibrium.kernels.newton import plan_newton_move
from erbench.equilibrium.kernels.shifts import list_shifts

MAX_PASSES = 60


@inline
def _project(routes: Records, traffic: Traffic, terms: Records, shift: Record, negligible: float) -> float:
    """Take a Newton step along one shift. Returns the time that its drivers were losing before it."""
    own = terms[shift.start : shift.end]
    slower = curvature = 0.0
    for term in own:
        slower += term.weight * traffic.time[term.link]
        curvature += term.weight * term.weight * traffic.curves[term.link].slope
    route, basic = routes[shift.route], routes[shift.basic]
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
def balance(pool: Pool, traffic: Traffic, space: Shifts, total: float, gap: float) -> bool:
    """Shift flow until drivers lose less than a share ``gap`` of the total. Returns False if out of room."""
    count, links = list_shifts(pool, space)
    if count == NONE:
        return False
    shifts, touched = space.shifts[:count], space.touched[:links]
    for shift in shifts:
        shift.step = 0.0
    for link in touched:
        traffic.curves[link].step = traffic.curves[link].momentum = 0.0
    tolerance = gap * total
    negligible = 0.1 * tolerance / max(count, 1)
    few = count <= NEWTON_SHIFTS
    for done in range(MAX_PASSES):
        excess = 0.0
        for shift in shifts:
            excess += _project(pool.routes, traffic, space.terms, shift, negligible)
        if excess <= tolerance:
            break
        if few:
            # While the flows are far out, a cheap pass does better than a Newton step that a bound cuts short.
            if done < 2 and excess > 1e-3 * total:
                continue
            plan_newton_move(pool.routes, traffic, space, count, touched)
        else:
            # There and back: conjugate gradients need a symmetric pass.
            for shift in shifts[::-1]:
                _project(pool.routes, traffic, space.terms, shift, negligible)
            plan_conjugate_move(pool.routes, traffic, shifts, space.terms, touched)
        make_move(pool.routes, traffic, shifts, touched)
    return True
