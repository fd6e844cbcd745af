"""Route searches at fixed link times, which build on each other for as long as the times stay the same."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.equilibrium.fastest_routes import fastest_routes, priced_routes
from erbench.equilibrium.incremental_solver import IncrementalSolver
from erbench.equilibrium.solution import FastestRoutes
from erbench.equilibrium.solver import Solver
from erbench.instance.model import Instance
from erbench.oracle.bit_sets import as_bits
from erbench.oracle.settings import OracleSettings
from erbench.oracle.warm_start import WarmSolver

FEW_PAIRS = 1000  # up to here, a whole search costs no more than finding out what has changed


class RouteSearches:
    """Answers `Oracle.fastest_routes` with the solver that suits the call, each made when first needed."""

    def __init__(self, instance: Instance, settings: OracleSettings, checkpoint: Callable[[], None]) -> None:
        self._instance = instance
        self._settings = settings
        self._checkpoint = checkpoint
        self._times: Floats | None = None

    def __call__(self, design: Bools | None, times: Floats) -> FastestRoutes:
        """A design of None ignores range, and has all the new links."""
        if design is None:
            everything = np.ones(len(self._instance.projects), np.bool_)
            return fastest_routes(self._ignoring_range, everything, times, self._checkpoint)
        if len(self._instance.pairs.demand) <= FEW_PAIRS:
            return fastest_routes(self._from_scratch, design, times, self._checkpoint)
        solver = self._incremental
        if self._times is None or not np.array_equal(times, self._times):
            solver.fix_times(times)
            self._times = times
            self._warm = WarmSolver(solver, self._settings.warm_start, self._checkpoint)
        status = self._warm.solve(design, as_bits(design))
        solver.publish_routes()
        return priced_routes(solver, status != "undecided")

    @cached_property
    def _from_scratch(self) -> Solver:
        return Solver(self._instance, self._settings.gap, self._settings.work_limit)

    @cached_property
    def _ignoring_range(self) -> Solver:
        return Solver(self._instance, self._settings.gap, self._settings.work_limit, ignore_range=True)

    @cached_property
    def _incremental(self) -> IncrementalSolver:
        return IncrementalSolver(self._instance, self._settings.gap, self._settings.work_limit)
