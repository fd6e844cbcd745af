"""Newton's method on all shifts at once, which beats any first-order method while they are few."""

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import Shifts, Traffic
from erbench.kernels.records import INDEX, Records

# Route flows are not unique, so the Hessian is singular. A little damping picks the solution that moves
# the routes with little flow the least.
DAMPING = 1e-7
IDLE = 1e-9  # a route with less than this share of the other's flow counts as empty


@inline
def _list_free(routes: Records, shifts: Records, free: Ints) -> int:
    """List the shifts that are not at a bound, since both their routes have flow. Returns how many."""
    count = 0
    for index in range(len(shifts)):
        shift = shifts[index]
        own = routes[shift.route].flow
        basic = routes[shift.basic].flow
        if min(own, basic) > IDLE * max(own, basic):
            free[count] = index
            count += 1
        shift.momentum = 0.0
    return count


@inline
def _write_system(routes: Records, traffic: Traffic, space: Shifts, shifts: Records, count: int) -> None:
    """The Hessian's lower triangle, with minus the gradient as one more row."""
    matrix = space.hessian
    terms = space.terms
    for column in range(count):
        shift = shifts[space.free[column]]
        row = matrix[column]
        gradient = 0.0
        for other in range(column + 1):
            row[other] = 0.0
        for index in range(INDEX(shift.start), INDEX(shift.end)):
            term = terms[index]
            gradient += term.weight * traffic.time[term.link]
            slope = term.weight * traffic.curves[term.link].slope
            # Two shifts interact on the links that they share. So the terms on each link form a list,
            # which begins at its tally and goes on by `earlier`. Each is an index plus one, or 0 for the end.
            term.column = column
            term.earlier = space.tally[term.link]
            sharing = INDEX(index + 1)
            space.tally[term.link] = sharing
            while sharing:
                twin = terms[INDEX(sharing - 1)]
                row[twin.column] += slope * twin.weight
                sharing = twin.earlier
        matrix[count, column] = -gradient
        row[column] *= 1.0 + DAMPING * min(1e4, routes[shift.basic].flow / routes[shift.route].flow)


@inline
def _factorise(matrix: Floats, count: int) -> None:
    """Cholesky's method in place, with reciprocals on the diagonal. A flat direction is left out."""
    for column in range(count):
        pivots = matrix[column]
        scale = 0.0
        # Four rows at a time keep the processor busy; the matrix has spare rows for the last four.
        for top in range(column, count + 1, 4):
            a = matrix[INDEX(top)]
            b = matrix[INDEX(top + 1)]
            c = matrix[INDEX(top + 2)]
            d = matrix[INDEX(top + 3)]
            left_a = a[column]
            left_b = b[column]
            left_c = c[column]
            left_d = d[column]
            for inner in range(column):
                left_a -= a[inner] * pivots[inner]
                left_b -= b[inner] * pivots[inner]
                left_c -= c[inner] * pivots[inner]
                left_d -= d[inner] * pivots[inner]
            if top == column:
                scale = 1.0 / np.sqrt(left_a) if left_a > 0.0 else 0.0
                left_a = 1.0
            a[column] = left_a * scale
            b[column] = left_b * scale
            c[column] = left_c * scale
            d[column] = left_d * scale


@inline
def _substitute(matrix: Floats, count: int) -> None:
    """Back substitution, which turns the extra row into the solution."""
    solution = matrix[count]
    for done in range(count):
        column = INDEX(count - 1 - done)
        value = solution[column] * matrix[column, column]
        solution[column] = value
        for inner in range(column):
            solution[inner] -= value * matrix[column, inner]


@inline
def _feasible_share(routes: Records, space: Shifts, shifts: Records, count: int) -> float:
    """The share of the solution that leaves no route with a negative flow."""
    share = 1.0
    basic = -1
    taken = 0.0  # from the basic route, by all the shifts of its commodity
    for column in range(count):
        shift = shifts[space.free[column]]
        move = space.hessian[count, column]
        if shift.basic != basic:
            basic = shift.basic
            taken = 0.0
        taken += move
        if share * move < -routes[shift.route].flow:
            share = -routes[shift.route].flow / move
        is_last = column + 1 == count or shifts[space.free[column + 1]].basic != basic
        if is_last and share * taken > routes[shift.basic].flow:
            share = routes[shift.basic].flow / taken
    return share


@routine
def plan_newton_move(
    routes: Records, traffic: Traffic, space: Shifts, shifts: Records, touched: Ints
) -> None:
    """Write the move into the momentum of the shifts and the links."""
    count = _list_free(routes, shifts, space.free)
    _write_system(routes, traffic, space, shifts, count)
    space.hessian[count + 1 : count + 4, :count] = 0.0
    _factorise(space.hessian, count)
    _substitute(space.hessian, count)
    share = _feasible_share(routes, space, shifts, count)
    for link in touched:
        traffic.curves[link].momentum = 0
        space.tally[link] = 0
    for column in range(count):
        shift = shifts[space.free[column]]
        shift.momentum = share * space.hessian[count, column]
        for term in space.terms[shift.start : shift.end]:
            traffic.curves[term.link].momentum += term.weight * shift.momentum
