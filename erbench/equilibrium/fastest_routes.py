"""Route searches at link times that the caller fixes, with no assignment."""

import math
from collections.abc import Callable

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.equilibrium.solution import FastestRoutes
from erbench.equilibrium.solver import Solver


def fastest_routes(
    solver: Solver, design: Bools, times: Floats, checkpoint: Callable[[], None]
) -> FastestRoutes:
    """Each pair's fastest usable route, for an electric vehicle if it has any. ``times`` are per arc."""
    numbering = solver.numbering
    # Any bound passes a cutoff of -inf, so the solver stops after its first pricing.
    solver.start(design, cutoff=-math.inf)
    exists = solver.space.network.drain < math.inf
    solver.space.traffic.time[: len(exists)] = np.where(exists, times[numbering.arc], math.inf)
    return priced_routes(solver, solver.run(checkpoint) != "undecided")


def priced_routes(solver: Solver, decided: bool) -> FastestRoutes:
    """What the solver's last route search found."""
    instance = solver.instance
    numbering = solver.numbering
    trips = solver.space.trips
    has_electric_trips = instance.pair_electric_share[numbering.pair] > 0
    chosen = np.flatnonzero((numbering.electric == has_electric_trips) & decided)
    time = np.full(len(instance.pairs.demand), math.nan)
    time[numbering.pair[chosen]] = trips.commodities["fastest"][chosen]
    chosen = chosen[np.isfinite(trips.commodities["fastest"][chosen])]
    served = trips.commodities[chosen]
    routes, _ = solver.gather(
        chosen, served["demand"], served["found_start"], served["found_end"], trips.found
    )
    return FastestRoutes(time, routes)
