"""A solver that starts each design from the routes of the nearest one that it solved lately."""

import math
from collections.abc import Callable

from erbench.arrays import Bools
from erbench.equilibrium.kernels.layout import Pool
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
        self._starts: dict[int, Pool] = {}  # least recently used first

    def solve(
        self, design: Bools, key: int, cutoff: float = math.nan, close_calls: CloseCalls | None = None
    ) -> Status:
        starts, saved = self._starts, None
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
        if self._warm and status == "feasible" and progress["loaded"]:
            starts.pop(key, None)
            routes = starts[key] = (
                saved if saved is not None and progress["rounds"] == 0 else self.solver.save()
            )
            most = min(MOST_STARTS, 1 + MOST_BYTES // (1 + routes.links.nbytes + routes.routes.nbytes))
            while len(starts) > most:
                del starts[next(iter(starts))]
        return status
