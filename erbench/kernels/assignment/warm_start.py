"""Where an assignment starts: the design's effect on the links, and the routes carried over."""

import numpy as np

from erbench.arrays import Bools
from erbench.kernels.assignment.link_times import load, refresh
from erbench.kernels.battery import drain_under
from erbench.kernels.jit import inline, kernel
from erbench.kernels.layout import PRICE, Network, Pool, Traffic, Workspace
from erbench.kernels.routing.routes import append_route, is_usable, links_of


@inline
def apply_design(network: Network, traffic: Traffic, design: Bools) -> None:
    for arc in range(len(network.drain)):
        network.drain[arc] = drain_under(design, network.supplies[arc])
    for optional in network.optional:
        traffic.curves[optional.arc].free = np.inf if network.drain[optional.arc] == np.inf else optional.free
        refresh(traffic, optional.arc)


@inline
def _keep_usable(space: Workspace, saved: Pool) -> bool:
    """Copy the saved routes that are still usable. Returns whether all that carry flow are."""
    count = 0
    whole = True
    for source in space.trips.sources:
        for commodity in range(source.start, source.end):
            for route in saved.routes[saved.first[commodity] : saved.first[commodity + 1]]:
                if is_usable(space.network, source.floor, links_of(saved, route)):
                    count = append_route(space.pool, count, links_of(saved, route), route.flow)
                elif route.flow > 0.0:
                    whole = False
            space.pool.first[commodity + 1] = count
    return whole


@kernel
def begin(space: Workspace, design: Bools, saved: Pool, cutoff: float) -> None:
    """Start from saved routes and their link times. With none, drop the stored trees and ng-sets too."""
    warm = saved.first[-1] > 0
    for source in space.trips.sources:
        if not warm:
            source.tree_size = 0
        if not warm or source.ng_count > space.network.cycle_rules.most_inherited:
            source.ng_count = 0
    apply_design(space.network, space.traffic, design)
    load(saved, space.traffic)
    progress = space.progress[0]
    progress.loaded = _keep_usable(space, saved) and warm
    progress.stage = PRICE
    progress.rounds = 0
    progress.work = 0
    progress.cutoff = cutoff
