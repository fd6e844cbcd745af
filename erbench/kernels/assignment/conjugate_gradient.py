"""Acceleration of gradient projection.

Pairs that share links undo each other's shifts, so plain passes creep along a valley. After each pass we
move to the best point in the plane of that pass's step and the previous move, as conjugate gradients would.
"""

from erbench.arrays import Ints
from erbench.kernels.jit import inline
from erbench.kernels.layout import Traffic
from erbench.kernels.records import Record, Records


@inline
def _withdraw(traffic: Traffic, terms: Records, shift: Record, step: float, momentum: float) -> None:
    """Take part of a shift's step and momentum out of the link totals."""
    for term in terms[shift.start : shift.end]:
        curve = traffic.curves[term.link]
        curve.step -= term.weight * step
        curve.momentum -= term.weight * momentum
    shift.step -= step
    shift.momentum -= momentum


@inline
def _best_mix(traffic: Traffic, touched: Ints) -> tuple[float, float]:
    """The multiples of step and momentum that minimise the second-order model of the Beckmann value."""
    along_step = 0.0
    along_momentum = 0.0
    step_step = 0.0
    step_momentum = 0.0
    momentum_momentum = 0.0
    for link in touched:
        curve = traffic.curves[link]
        time = traffic.time[link]
        along_step += time * curve.step
        along_momentum += time * curve.momentum
        step_step += curve.slope * curve.step * curve.step
        step_momentum += curve.slope * curve.step * curve.momentum
        momentum_momentum += curve.slope * curve.momentum * curve.momentum
    determinant = step_step * momentum_momentum - step_momentum * step_momentum
    if determinant > 1e-10 * step_step * momentum_momentum:
        return (
            (along_momentum * step_momentum - along_step * momentum_momentum) / determinant,
            (along_step * step_momentum - along_momentum * step_step) / determinant,
        )
    # The two directions are parallel, or one of them is flat.
    if step_step > 0.0:
        return -along_step / step_step, 0.0
    return 0.0, 0.0


@inline
def plan_conjugate_move(
    routes: Records, traffic: Traffic, shifts: Records, terms: Records, touched: Ints
) -> None:
    """Turn the momentum into the next move, cut back wherever a route's flow would become negative."""
    for shift in shifts:
        emptied = routes[shift.route].flow == 0.0 or routes[shift.basic].flow == 0.0
        if emptied and (shift.step != 0.0 or shift.momentum != 0.0):
            _withdraw(traffic, terms, shift, shift.step, shift.momentum)
    of_step, of_momentum = _best_mix(traffic, touched)
    for link in touched:
        curve = traffic.curves[link]
        curve.momentum = of_step * curve.step + of_momentum * curve.momentum
    basic = -1
    left = 0.0  # on the basic route, after the earlier shifts of its commodity
    for shift in shifts:
        if shift.basic != basic:
            basic = shift.basic
            left = routes[shift.basic].flow
        shift.momentum = of_step * shift.step + of_momentum * shift.momentum
        allowed = min(max(shift.momentum, -routes[shift.route].flow), left)
        left -= allowed
        if allowed != shift.momentum:
            _withdraw(traffic, terms, shift, 0.0, shift.momentum - allowed)
