"""A solver that starts each design from the routes of the nearest one that it solved lately."""

import math
from collections.abc import Callable
from typing import Any

from erbench.arrays import Bools
from erbench.equilibrium.solution import Status
from erbench.equilibrium.solver import Solver
from erbench.oracle.close_calls import CloseCalls

MOST_STARTS = 24
MOST_BYTES = 100_000_000


class WarmSolver:
    def __init__(self, solver: Solver, warm: bool, checkpoint: Callable[[], None]) -> None:
        self.solver = solver
        self._gap = float(solver.progress["target_gap"])
        self._warm = warm
        self._checkpoint = checkpoint
        self._starts: dict[int, Any] = {}  # least recently used first

    def solve(
        self, design: Bools, key: int, cutoff: float = math.nan, close_calls: CloseCalls | None = None
    ) -> Status:
        starts, saved = self._starts, None
        if self.solver.is_full:
            starts.clear()
        if starts:
            distances = [(key ^ other).bit_count() for other in reversed(starts)]
            nearest = list(starts)[-1 - distances.index(min(distances))]
            saved = starts[nearest] = starts.pop(nearest)
        progress = self.solver.progress
        if close_calls:
            progress["target_gap"] = self._gap  # the last close call left a tighter one
        self.solver.start(design, saved, cutoff)
        status = self.solver.run(self._checkpoint)
        if close_calls and status == "feasible":
            close_calls.settle(self.solver, design, self._checkpoint)
        if self._warm and (state := self.solver.save(status, saved)) is not None:
            starts.pop(key, None)
            starts[key] = state
            most = min(MOST_STARTS, 1 + MOST_BYTES // (1 + state.nbytes))
            while len(starts) > most:
                del starts[next(iter(starts))]
        return status
