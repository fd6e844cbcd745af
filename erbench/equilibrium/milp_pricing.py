"""The paper's pricing: one SUPF program for each pair, in place of the label search."""

import math

import numpy as np

from erbench.arrays import Bools
from erbench.equilibrium import workspace
from erbench.equilibrium.kernels import layout
from erbench.equilibrium.kernels.pricing import FASTER
from erbench.equilibrium.solver import Solver
from erbench.equilibrium.supf import Supf


class MilpPricing:
    def __init__(self, solver: Solver, electrified: Bools) -> None:
        self._supf = Supf(solver.instance, electrified)
        self._kernel_link = np.zeros(len(electrified), layout.INDEX)
        self._kernel_link[solver.numbering.link] = np.arange(len(solver.numbering.link))

    def __call__(self, solver: Solver) -> int:
        time, pool = solver.space.traffic.time, solver.space.pool
        times, used = solver.per_link(time, closed=math.inf), 0
        for index, commodity in enumerate(solver.space.trips.commodities):
            routes = pool.routes[pool.first[index] : pool.first[index + 1]]
            known = min(
                (time[pool.links[start:end]].sum() for start, end, _ in routes.tolist()), default=math.inf
            )
            commodity["fastest"], commodity["found_start"], commodity["found_end"] = known, used, used
            links = self._supf.fastest(
                int(solver.numbering.pair[index]), times, bool(solver.numbering.electric[index])
            )
            if links is not None and times[links].sum() < known * FASTER:
                while used + len(links) > len(solver.space.trips.found):
                    solver.space = workspace.enlarged(solver.space, layout.NEEDS_FOUND)
                solver.space.trips.found[used : used + len(links)] = self._kernel_link[links]
                used += len(links)
                commodity["fastest"], commodity["found_end"] = times[links].sum(), used
        return layout.DONE
