"""A solver that starts each design from the routes of the nearest one that it solved lately."""

import math
from collections.abc import Callable
from typing import Any, Self

from erbench.arrays import Bools
from erbench.equilibrium.incremental_solver import IncrementalSolver
from erbench.equilibrium.solution import Status
from erbench.equilibrium.solver import Checkpoint, Solver
from erbench.instance.model import Instance
from erbench.kernels.assignment.entry_points import oracle_kernels
from erbench.oracle.settings import OracleSettings

MOST_STARTS = 24
MOST_BYTES = 100_000_000


class WarmSolver:
    """A design's key is its set of projects as bits. Two are the nearer, the fewer bits differ."""

    def __init__(self, solver: Solver, warm: bool, checkpoint: Checkpoint) -> None:
        oracle_kernels()  # now, so that no clock pays for loading them
        self.solver = solver
        self._warm = warm
        self._checkpoint = checkpoint
        self._starts: dict[int, Any] = {}  # by key, the least recently used first

    @classmethod
    def of(
        cls, instance: Instance, settings: OracleSettings, checkpoint: Checkpoint, marginal: bool = False
    ) -> Self:
        """With the solver that suits the instance. With ``marginal`` it finds system optima."""
        if instance.arcs.congestible:
            solver = Solver(instance, settings.gap, settings.work_limit, marginal)
        else:  # marginal times are then the times themselves
            solver = IncrementalSolver(instance, settings.gap, settings.work_limit)
        return cls(solver, settings.warm_start, checkpoint)

    def solve(
        self, design: Bools, key: int, cutoff: float = math.nan, refine: Callable[[], None] | None = None
    ) -> Status:
        """``refine`` may solve a feasible design further, before its routes are kept for later starts."""
        saved = self._nearest_start(key)
        self.solver.start(design, saved, cutoff)
        status = self.solver.run(self._checkpoint)
        if refine and status == "feasible":
            refine()
        if self._warm:
            self._keep(key, self.solver.save(status, saved))
        return status

    def _nearest_start(self, key: int) -> Any:
        starts = self._starts
        if self.solver.is_full:
            starts.clear()
        if not starts:
            return None
        newest_first = list(reversed(starts))
        distances = [(key ^ other).bit_count() for other in newest_first]
        nearest = newest_first[distances.index(min(distances))]
        starts[nearest] = starts.pop(nearest)  # now the most recently used
        return starts[nearest]

    def _keep(self, key: int, state: Any) -> None:
        if state is None:
            return
        starts = self._starts
        starts.pop(key, None)
        starts[key] = state
        most = min(MOST_STARTS, 1 + MOST_BYTES // (1 + state.nbytes))
        while len(starts) > most:
            del starts[next(iter(starts))]
