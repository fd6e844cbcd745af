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
from erbench.kernels.assignment import workspace
from erbench.kernels.assignment.incremental import CHOICE
from erbench.kernels.records import INDEX, Records

# Saved states share one store of routes, which only grows. Beyond this many arcs it is begun afresh.
LEAST_STORE, STORE_PER_COMMODITY = 2**22, 400


class Choices(NamedTuple):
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
        self._screening = workspace.new_screening(self.space)
        self._nothing = np.zeros(len(self.numbering.pair), CHOICE)
        self._nothing["time"] = math.inf
        self._most_stored = min(2**31, max(LEAST_STORE, STORE_PER_COMMODITY * len(self._nothing)))
        self._sources = max(1, 20_000 // (1 + len(self.numbering.arc)))  # searched between two checkpoints
        self._cursor = self.space.search.cursor[0]
        self.space.traffic.time[:] = self.space.traffic.curves["free"]
        self._progress["loaded"] = True
        self._forget()

    def fix_times(self, times: Floats) -> None:
        """Take these times, one for each arc of the instance, in place of free flow. Start from cold next."""
        traffic, optional, own = self.space.traffic, self.space.network.optional, times[self.numbering.arc]
        traffic.time[: len(own)] = traffic.curves["free"][: len(own)] = own
        traffic.curves["rise"], optional["free"] = 0.0, own[optional["arc"]]

    def _forget(self) -> None:
        self._cursor["found"], self._cursor["found_end"] = 0, len(self.space.trips.found)

    @property
    def is_full(self) -> bool:
        return bool(self._cursor["found"] > self._most_stored)

    def start(self, design: Bools, saved: Any = None, cutoff: float = math.nan) -> None:
        """A cold start makes all saved choices void."""
        if cold := saved is None:
            self._forget()
            saved = Choices(design, self._nothing)
        self._begin(design)
        # Through bytes, since NumPy copies structured arrays field by field.
        self._choices = saved.routes.view(np.uint8).copy().view(CHOICE)
        self._cursor["source"] = self._cursor["work"] = 0
        self.kernels.screen(self.space, self._screening, self._choices, saved.design, self._design, cold)

    def run(self, checkpoint: Callable[[], None] | None = None, pricing: Pricing | None = None) -> Status:
        search = self.kernels.search_stale
        while (outcome := search(self.space, self._screening, self._choices, self._sources)) not in STATUS:
            if outcome != layout.PAUSED:
                self.space = workspace.enlarged(self.space, outcome)
            if checkpoint:
                checkpoint()
        return STATUS[outcome]

    def save(self, status: Status = "feasible", started_from: Any = None) -> Choices | None:
        return None if status == "undecided" else Choices(self._design, self._choices)

    def extend(self, design: Bools, projects: Ints, checkpoint: Callable[[], None]) -> None:
        held = latest = Choices(self._design, self._choices)
        try:
            for project in projects.tolist():
                checkpoint()
                design[project] = True
                self.start(design, latest)
                decided = self.run(checkpoint) == "feasible"
                design[project] = decided and np.array_equal(self._choices["time"], held.routes["time"])
                if design[project]:
                    latest = Choices(self._design, self._choices)
        finally:
            self.start(held.design, held)
            self.run()

    def publish_routes(self) -> None:
        """Put the choices where a pricing pass leaves its routes."""
        commodities, choices = self.space.trips.commodities, self._choices
        commodities["fastest"] = choices["time"]
        commodities["found_start"], commodities["found_end"] = choices["start"], choices["end"]

    def used_pool(self) -> layout.Pool:
        trips, choices = self.space.trips, self._choices
        routes = np.zeros(len(choices), layout.ROUTE)
        routes["start"], routes["end"] = choices["start"], choices["end"]
        routes["flow"] = trips.commodities["demand"]
        pool = layout.Pool(np.arange(len(choices) + 1, dtype=INDEX), routes, trips.found)
        self.space = self.space._replace(pool=pool)
        self.kernels.load_pool(pool, self.space.traffic)
        return pool

    def equilibrium(self, status: Status) -> Equilibrium:
        self.publish_routes()
        return super().equilibrium(status)
