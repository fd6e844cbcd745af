"""The paper's pricing: one SUPF program for each pair, in place of the label search."""

import math
from collections.abc import Iterator

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.equilibrium.route_milp import RouteMilp
from erbench.equilibrium.solver import Solver
from erbench.kernels import layout
from erbench.kernels.records import INDEX, NONE
from erbench.kernels.routing.routes import FASTER


class MilpPricing:
    def __init__(self, solver: Solver, design: Bools) -> None:
        self._supf = RouteMilp(solver.instance, design)
        self._kernel_arc = np.zeros(len(solver.instance.arcs.ids), INDEX)
        self._kernel_arc[solver.numbering.arc] = np.arange(len(solver.numbering.arc))

    def __call__(self, solver: Solver) -> int:
        time = solver.space.traffic.time
        times = solver.per_arc(time, closed=math.inf)
        used = 0
        for index, commodity in enumerate(solver.space.trips.commodities):
            known = commodity["known"]
            commodity["fastest"] = known
            commodity["found_start"] = used
            commodity["found_end"] = used
            choices = self._choices(solver, index, times)
            links = min(choices, key=lambda route: time[route].sum(), default=None)
            if links is not None and time[links].sum() < known * FASTER:
                while used + len(links) > len(solver.space.trips.found):
                    solver.enlarge(layout.NEEDS_FOUND)
                solver.space.trips.found[used : used + len(links)] = links
                used += len(links)
                commodity["fastest"] = time[links].sum()
                commodity["found_end"] = used
        return layout.DONE

    def _choices(self, solver: Solver, commodity: int, times: Floats) -> Iterator[Ints]:
        """The fastest usable route and the fallback, where there is one, in the kernels' numbering."""
        pair = int(solver.numbering.pair[commodity])
        electric = bool(solver.numbering.electric[commodity])
        if (route := self._supf.fastest(pair, times, electric)) is not None:
            yield self._kernel_arc[route]
        penalty = solver.space.trips.commodities[commodity]["penalty"]
        if penalty != NONE and (route := self._supf.fastest(pair, times, False)) is not None:
            yield np.append(self._kernel_arc[route], penalty)
