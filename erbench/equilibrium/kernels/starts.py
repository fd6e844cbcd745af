"""Where an assignment starts: the design's effect on the links, and the routes carried over."""

from erbench.arrays import Bools, Floats
from erbench.equilibrium.jit import kernel
from erbench.equilibrium.kernels.curves import load
from erbench.equilibrium.kernels.layout import Network, Pool, Records, Traffic
from erbench.equilibrium.kernels.routes import append_route, is_usable, links_of


@kernel
def electrify(drain: Floats, supplies: Records, design: Bools) -> None:
    for link in range(len(drain)):
        supply = supplies[link]
        built = supply.project >= 0 and design[supply.project]
        drain[link] = supply.energy - supply.recharge if built else supply.energy


@kernel
def restore(network: Network, sources: Records, saved: Pool, pool: Pool, traffic: Traffic) -> bool:
    """Start from saved routes and their link times. Returns whether all that carry flow are still usable."""
    load(saved, traffic)
    count, whole = 0, True
    for source in sources:
        for commodity in range(source.start, source.end):
            for route in saved.routes[saved.first[commodity] : saved.first[commodity + 1]]:
                if is_usable(network, source.floor, links_of(saved, route)):
                    count = append_route(pool, count, links_of(saved, route), route.flow)
                elif route.flow > 0.0:
                    whole = False
            pool.first[commodity + 1] = count
    return whole
