"""The first step in pricing a source: its tree's paths, where they are usable or serve as the fallback."""

import numpy as np

from erbench.arrays import Floats
from erbench.kernels.battery import after_arc, runs_out
from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import Forest, Network, Trips
from erbench.kernels.records import INDEX, NONE, Record
from erbench.kernels.routing.routes import FASTER, accept, deadline
from erbench.kernels.routing.shortest_paths import write_tree_route

NEAR_MISS = 1.02  # times the fallback's time: a walk within this may beat it once the link times have moved
_UNKNOWN = np.inf  # in place of a charge


@inline
def _is_in_range(network: Network, forest: Forest, lane: int, floor: float, node: int) -> bool:
    """Whether the tree's path to a node is usable. Its charges are kept for paths that share its links."""
    unknown = 0
    while forest.charge[node] == _UNKNOWN:
        link = forest.parent[node, lane]
        forest.queue[INDEX(unknown)] = link
        unknown += 1
        node = network.tail[link]
    charge = forest.charge[node]
    while unknown:
        unknown -= 1
        link = forest.queue[INDEX(unknown)]
        charge = after_arc(network.battery, charge, network.drain[link])
        if runs_out(charge, floor, False):
            charge = -np.inf
        forest.charge[network.head[link]] = charge
    return bool(charge > -np.inf)


@routine
def take_tree_routes(
    network: Network, time: Floats, trips: Trips, forest: Forest, lane: int, cursor: Record
) -> bool:
    """Accept the paths that beat the known routes, and mark the commodities that need a label search.

    Returns False if out of room.
    """
    source = trips.sources[forest.sources[lane]]
    has_range_limit = source.floor > -np.inf
    if has_range_limit:
        for node in range(len(forest.charge)):
            forest.charge[node] = _UNKNOWN
        forest.charge[source.origin] = network.battery.initial_charge
    source.wanted = 0
    for commodity in trips.commodities[source.start : source.end]:
        commodity.fastest = commodity.known
        commodity.found_start = 0
        commodity.found_end = 0
        commodity.wanted = False
        node = commodity.destination
        duration = forest.time[node, lane]
        if not (commodity.due and duration < deadline(commodity)):
            continue
        fallback = np.inf if commodity.penalty == NONE else duration + time[commodity.penalty]
        # Most of the label search goes to show that no route beats the fallback, which seldom changes.
        takes_fallback = fallback * FASTER < commodity.known
        skips = takes_fallback and cursor.allowed_gain < 0.0 and not commodity.contested
        source.skipped |= skips
        if skips and not fallback < deadline(commodity):
            continue
        is_usable = not has_range_limit or _is_in_range(network, forest, lane, source.floor, node)
        if is_usable or fallback < deadline(commodity):
            if cursor.found + len(network.nodes) > cursor.found_end:
                return False
            end = write_tree_route(network, forest, lane, source.origin, node, trips.found, cursor.found)
            if is_usable:
                accept(commodity, cursor, end, duration)
            else:
                trips.found[end] = commodity.penalty
                accept(commodity, cursor, end + 1, fallback)
            if cursor.counts_gains:
                cursor.allowed_gain -= commodity.demand * (commodity.known - commodity.fastest)
        if not is_usable and not skips:
            commodity.horizon = deadline(commodity)
            if takes_fallback and cursor.counts_gains:
                commodity.horizon *= NEAR_MISS
            commodity.wanted = True
            source.wanted += 1
    return True
