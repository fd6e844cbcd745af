"""Making a planned move, as far as it lowers the Beckmann value."""

from erbench.arrays import Ints
from erbench.kernels.assignment.link_times import add_flow
from erbench.kernels.jit import inline
from erbench.kernels.layout import Traffic
from erbench.kernels.records import Records


@inline
def _advance(traffic: Traffic, touched: Ints, share: float) -> float:
    """Make a share of the move on the links. Returns the Beckmann value's derivative along it there."""
    derivative = 0.0
    for link in touched:
        curve = traffic.curves[link]
        add_flow(traffic, link, share * curve.momentum)
        derivative += traffic.time[link] * curve.momentum
    return derivative


@inline
def _search_line(traffic: Traffic, touched: Ints) -> float:
    """Make as much of the move on the links as helps, and return that share."""
    derivative = 0.0
    curvature = 0.0
    for link in touched:
        curve = traffic.curves[link]
        derivative += traffic.time[link] * curve.momentum
        curvature += curve.slope * curve.momentum * curve.momentum
    share = min(1.0, -derivative / curvature) if derivative < 0.0 else 0.0
    after = _advance(traffic, touched, share)
    if share > 0.0 and after > -0.5 * derivative:
        # The curves are steeper than the model: go back to where the secant puts the minimum.
        back = share * after / (after - derivative)
        _advance(traffic, touched, -back)
        share -= back
    return share


@inline
def make_move(routes: Records, traffic: Traffic, shifts: Records, touched: Ints) -> None:
    """The move is in the momentum, which afterwards holds all that changed since the previous move."""
    share = _search_line(traffic, touched)
    for shift in shifts:
        move = share * shift.momentum
        route = routes[shift.route]
        basic = routes[shift.basic]
        route.flow += move
        basic.flow -= move
        shift.momentum = move + shift.step
        shift.step = 0.0
    for shift in shifts:  # rounding may have left a flow just below zero
        route = routes[shift.route]
        basic = routes[shift.basic]
        route.flow = max(0.0, route.flow)
        basic.flow = max(0.0, basic.flow)
    for link in touched:
        curve = traffic.curves[link]
        curve.momentum = share * curve.momentum + curve.step
        curve.step = 0.0
