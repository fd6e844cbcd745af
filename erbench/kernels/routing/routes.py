"""Single routes, and pools of them."""

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.kernels.battery import after_arc, runs_out
from erbench.kernels.jit import inline, view
from erbench.kernels.layout import Network, Pool
from erbench.kernels.records import Record

FASTER = 1 - 1e-14  # a new route must win by more than rounding


@inline
def deadline(commodity: Record) -> float:
    """The time that a new route must beat."""
    return commodity.fastest * FASTER


@inline
def accept(commodity: Record, cursor: Record, end: int, time: float) -> None:
    """Give the commodity the route that was just written, from the cursor up to ``end``."""
    commodity.found_start = cursor.found
    commodity.found_end = end
    commodity.fastest = time
    cursor.found = end


@view
def links_of(pool: Pool, route: Record) -> Ints:
    return pool.links[route.start : route.end]


@inline
def route_time(time: Floats, links: Ints) -> float:
    total = 0.0
    for link in links:
        total += time[link]
    return total


@inline
def _exists(network: Network, links: Ints) -> bool:
    """Whether the design builds all the new links and stations on a route."""
    if len(network.optional):
        for link in links:
            if link < len(network.drain) and network.drain[link] == np.inf:
                return False
    return True


@inline
def is_usable(network: Network, floor: float, links: Ints) -> bool:
    if floor == -np.inf or links[-1] >= len(network.drain):  # no range limit, or the fallback
        return _exists(network, links)
    charge = network.battery.initial_charge
    for link in links:
        charge = after_arc(network.battery, charge, network.drain[link])
        if runs_out(charge, floor, link >= len(network.tail)):
            return False
    return True


@inline
def links_used(pool: Pool, routes: int) -> int:
    """How much of ``pool.links`` the first so many routes take."""
    return pool.routes[routes - 1].end if routes else 0


@inline
def append_route(pool: Pool, count: int, links: Ints, flow: float) -> int:
    """Returns the new number of routes."""
    route = pool.routes[count]
    route.start = links_used(pool, count)
    route.end = route.start + len(links)
    route.flow = flow
    copy = links_of(pool, route)
    for place in range(len(links)):
        copy[place] = links[place]
    return count + 1


@inline
def copy_pool(source: Pool, target: Pool) -> None:
    for commodity in range(len(source.first)):
        target.first[commodity] = source.first[commodity]
    for route in range(source.first[-1]):
        target.routes[route] = source.routes[route]
    for place in range(links_used(source, np.int64(source.first[-1]))):
        target.links[place] = source.links[place]
