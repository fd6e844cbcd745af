"""Link flows, and the times that the BPR curves give them."""

import numpy as np

from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.layout import Pool, Traffic
from erbench.kernels.routing.routes import links_of

EMPTY = 1e-30  # a power below 1 has an infinite slope at zero flow, so the slope is taken here instead
SMALL_CHANGE = 1e-3  # relative to the flow
# A first loading can put thousands of times its capacity on a link, which overflows at a high power. So
# a curve goes on as a straight line once it is this steep. No answer may rest on that part of it.
STEEPEST = 1e200
LARGEST_TERM = 1e300  # of the total, so that the sum is finite too


@inline
def refresh(traffic: Traffic, link: int) -> None:
    """Bring a link's time and slope up to date with its flow."""
    curve = traffic.curves[link]
    load = max(curve.flow, 0.0) * curve.per_capacity
    # The secant is load ** (power - 1), which gives both the time and the slope.
    if curve.power == 4.0:
        secant = load * load * load
    elif curve.power == 1.0:
        secant = 1.0
    else:
        secant = min(max(load, EMPTY) ** (curve.power - 1.0), STEEPEST)
    secant *= curve.rise
    traffic.time[link] = curve.free + secant * load
    curve.slope = secant * curve.power * curve.per_capacity


@inline
def add_flow(traffic: Traffic, link: int, change: float) -> None:
    curve = traffic.curves[link]
    # Taylor's series spares a costly power. Its error lasts only until the link's next refresh.
    if curve.power != 4.0 and abs(change) < SMALL_CHANGE * curve.flow:
        steepening = curve.slope * (curve.power - 1.0) * change / curve.flow
        traffic.time[link] += (curve.slope + 0.5 * steepening) * change
        curve.slope += steepening
        curve.flow += change
    else:
        curve.flow += change
        refresh(traffic, link)


@routine
def load(pool: Pool, traffic: Traffic) -> None:
    """Add the link flows up afresh from the routes, which also sheds accumulated rounding."""
    for curve in traffic.curves:
        curve.flow = 0.0
    for route in pool.routes[: pool.first[-1]]:
        flow = route.flow
        for link in links_of(pool, route):
            traffic.curves[link].flow += flow
    for link in range(len(traffic.time)):
        refresh(traffic, np.uint32(link))


@kernel
def load_pool(pool: Pool, traffic: Traffic) -> None:
    load(pool, traffic)


@inline
def overflows(traffic: Traffic) -> bool:
    """Whether some link is so overloaded that its time is not the true one."""
    for link in range(len(traffic.time)):
        curve = traffic.curves[link]
        if curve.flow == 0.0 or curve.free == np.inf:
            continue
        time = traffic.time[link]
        # NaN fails both comparisons.
        if not (time - curve.free <= curve.rise * STEEPEST and curve.flow * time < LARGEST_TERM):
            return True
    return False


@inline
def totals(traffic: Traffic) -> tuple[float, float]:
    """The sum of flow * time, and the Beckmann value."""
    total = 0.0
    beckmann = 0.0
    for link in range(len(traffic.time)):
        curve = traffic.curves[link]
        time = traffic.time[link]
        if time == np.inf:  # an arc that is not built
            continue
        total += curve.flow * time
        beckmann += curve.flow * (curve.free + (time - curve.free) / (curve.power + 1.0))
    return total, beckmann
