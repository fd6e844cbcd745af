"""The solver for instances without congestion, where each trip simply takes its fastest route."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.equilibrium.solution import DEFAULT_GAP, DEFAULT_WORK_LIMIT, Equilibrium, Status
from erbench.equilibrium.solver import STATUS, Pricing, Solver
from erbench.instance.model import Instance
from erbench.kernels import layout
from erbench.kernels.assignment.entry_points import oracle_kernels
from erbench.kernels.assignment.incremental import CHOICE
from erbench.kernels.records import INDEX, Records

# Saved states share one store of routes, which only grows. Beyond this many arcs it is begun afresh.
LEAST_STORE = 2**22
STORE_PER_COMMODITY = 400
LARGE_STORE = 2**25  # where the commodities ask for more than this, a quarter of that must do


class Choices(NamedTuple):
    """A saved state: each commodity's fastest route under a design."""

    design: Bools
    routes: Records  # per commodity

    @property
    def nbytes(self) -> int:
        return int(self.routes.nbytes)


class IncrementalSolver(Solver):
    """From saved choices, it searches only for the pairs that the change of design can affect."""

    def __init__(
        self, instance: Instance, gap: float = DEFAULT_GAP, work_limit: int = DEFAULT_WORK_LIMIT
    ) -> None:
        super().__init__(instance, gap, work_limit)
        self._oracle_kernels = oracle_kernels()
        self._no_choices = np.zeros(len(self.numbering.pair), CHOICE)
        self._no_choices["time"] = math.inf
        wanted = STORE_PER_COMMODITY * len(self._no_choices)
        allowed = max(LEAST_STORE, min(wanted, LARGE_STORE), wanted // 4)
        self._most_stored = min(2**31, allowed)
        self._cursor = self.space.search.cursor[0]
        self.space.traffic.time[:] = self.space.traffic.curves["free"]
        self._progress["loaded"] = True
        self._empty_store()

    def fix_times(self, times: Floats) -> None:
        """Take these times, one for each arc of the instance, in place of free flow. Start from cold next."""
        traffic = self.space.traffic
        optional = self.space.network.optional
        own = times[self.numbering.arc]
        traffic.time[: len(own)] = own
        traffic.curves["free"][: len(own)] = own
        traffic.curves["rise"] = 0.0
        optional["free"] = own[optional["arc"]]

    def _empty_store(self) -> None:
        self._cursor["found"] = 0
        self._cursor["found_end"] = len(self.space.trips.found)

    @property
    def is_full(self) -> bool:
        return bool(self._cursor["found"] > self._most_stored)

    def start(self, design: Bools, saved: Any = None, cutoff: float = math.nan) -> None:
        """A cold start makes all saved choices void."""
        cold = saved is None
        if cold:
            self._empty_store()
            saved = Choices(design, self._no_choices)
        self._begin(design)
        # Through bytes, since NumPy copies structured arrays field by field.
        self._choices = saved.routes.view(np.uint8).copy().view(CHOICE)
        self._oracle_kernels.screen(
            self.space, self._screening, self._choices, saved.design, self._design, cold
        )

    def run(self, checkpoint: Callable[[], None] | None = None, pricing: Pricing | None = None) -> Status:
        price = self._oracle_kernels.price
        while True:
            space = self.space
            outcome = price(space.network, space.traffic.time, space.trips, space.search, self.work_left)
            if outcome == layout.DONE:
                return STATUS[self._oracle_kernels.choose(space, self._choices)]
            if outcome == layout.UNDECIDED:
                return "undecided"
            self._resume(outcome, checkpoint)

    def save(self, status: Status = "feasible", started_from: Any = None) -> Choices | None:
        return None if status == "undecided" else Choices(self._design, self._choices)

    def extend(self, design: Bools, projects: Ints, checkpoint: Callable[[], None]) -> None:
        original = Choices(self._design, self._choices)
        latest = original
        try:
            for project in projects.tolist():
                checkpoint()
                design[project] = True
                self.start(design, latest)
                decided = self.run(checkpoint) == "feasible"
                design[project] = decided and np.array_equal(self._choices["time"], original.routes["time"])
                if design[project]:
                    latest = Choices(self._design, self._choices)
        finally:
            self.start(original.design, original)
            self.run()

    def publish_routes(self) -> None:
        """Put the choices where a pricing pass leaves its routes."""
        commodities = self.space.trips.commodities
        choices = self._choices
        commodities["fastest"] = choices["time"]
        commodities["found_start"] = choices["start"]
        commodities["found_end"] = choices["end"]

    def used_pool(self) -> layout.Pool:
        trips = self.space.trips
        choices = self._choices
        routes = np.zeros(len(choices), layout.ROUTE)
        routes["start"] = choices["start"]
        routes["end"] = choices["end"]
        routes["flow"] = trips.commodities["demand"]
        pool = layout.Pool(np.arange(len(choices) + 1, dtype=INDEX), routes, trips.found)
        self.space = self.space._replace(pool=pool)
        self._oracle_kernels.load_pool(pool, self.space.traffic)
        return pool

    def equilibrium(self, status: Status) -> Equilibrium:
        self.publish_routes()
        return super().equilibrium(status)
