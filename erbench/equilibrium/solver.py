"""The solver of one instance: it owns a workspace, and drives the kernels in it."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.equilibrium.solution import DEFAULT_GAP, DEFAULT_WORK_LIMIT, Equilibrium, Routes, Status
from erbench.instance.model import Instance
from erbench.kernels import layout
from erbench.kernels.assignment import workspace
from erbench.kernels.compiling import kernels

STATUS: dict[int, Status] = {
    layout.DONE: "feasible",
    layout.INFEASIBLE: "infeasible",
    layout.UNDECIDED: "undecided",
}

SLICE_WORK = 500_000  # sources times arcs that are priced between two checkpoints

# Prices every commodity in a solver's workspace, and returns DONE or UNDECIDED.
Pricing = Callable[["Solver"], int]


class Solver:
    """Call ``start``, then ``run``, then read the result. With ``marginal`` it finds the system optimum."""

    def __init__(
        self,
        instance: Instance,
        gap: float = DEFAULT_GAP,
        work_limit: int = DEFAULT_WORK_LIMIT,
        marginal: bool = False,
        ignore_range: bool = False,
    ) -> None:
        self.instance = instance
        self.kernels = kernels()
        self.space, self.numbering = workspace.lay_out(instance, marginal, ignore_range)
        self.progress = self.space.progress[0]
        self.progress["target_gap"], self.progress["work_limit"] = gap, work_limit
        self._no_routes = workspace.new_pool(len(self.numbering.pair), 0, 0)
        # Come back to Python every few milliseconds, where time limits and Ctrl-C are noticed.
        self._rounds = max(1, 500_000 // (1 + len(self.space.trips.sources) * len(self.numbering.arc)))
        self._slice = max(1, SLICE_WORK // (1 + len(self.numbering.arc)))  # sources, where one round is long

    def start(self, design: Bools, saved: layout.Pool | None = None, cutoff: float = math.nan) -> None:
        """Start from saved routes, or from cold."""
        routes = self._no_routes if saved is None else saved
        # The routes may come from another solver, whose pool has grown further.
        while len(routes.routes) > len(self.space.pool.routes) or len(routes.links) > len(
            self.space.pool.links
        ):
            self.space = workspace.enlarged(self.space, layout.NEEDS_POOL)
        self._design = design.copy()
        self.kernels.begin(self.space, design, routes, cutoff)

    def run(self, checkpoint: Callable[[], None] | None = None, pricing: Pricing | None = None) -> Status:
        if checkpoint and not pricing and len(self.space.trips.sources) > 4 * self._slice:
            pricing = partial(Solver._price_in_slices, checkpoint=checkpoint)
        while (outcome := self.kernels.assign(self.space, 0 if pricing else self._rounds)) not in STATUS:
            if outcome != layout.PAUSED:
                self.space = workspace.enlarged(self.space, outcome)
            elif pricing:
                if pricing(self) == layout.UNDECIDED:
                    return "undecided"
                self.progress["stage"] = layout.JUDGE
            if checkpoint:
                checkpoint()
        return STATUS[outcome]

    def _price_in_slices(self, checkpoint: Callable[[], None]) -> int:
        """The kernel's own pricing, which on a large network would take seconds without a pause."""
        sources, left = (
            len(self.space.trips.sources),
            int(self.progress["work_limit"] - self.progress["work"]),
        )
        self.space.search.cursor[0] = (0, 0, 0, len(self.space.trips.found), 0)
        while (cursor := self.space.search.cursor[0])["source"] < sources:
            cursor["end"] = min(sources, cursor["source"] + self._slice)
            network, trips, search, traffic, pool, *_ = self.space
            outcome = self.kernels.price(network, traffic.time, trips, pool, search, left)
            if outcome == layout.UNDECIDED:
                return outcome
            if outcome != layout.DONE:
                self.space = workspace.enlarged(self.space, outcome)
            checkpoint()
        self.progress["work"] += cursor["work"]
        return layout.DONE

    def extend(self, design: Bools, projects: Ints, checkpoint: Callable[[], None]) -> None:
        """After a feasible run: add to the design each project in turn that opens no faster route."""
        while len(projects):
            outcome, tried = self.kernels.extend(self.space, design, projects[: self._rounds])
            if outcome != layout.DONE:
                self.space = workspace.enlarged(self.space, outcome)
            projects = projects[tried:]
            checkpoint()

    def in_hours(self, quantity: str) -> float:
        return float(self.progress[quantity]) * self.instance.hours_per_time_unit

    @property
    def unserved_demand(self) -> float:
        return float(self.progress["unserved"])

    @property
    def is_full(self) -> bool:
        """Whether the next start should be cold, to free the memory that saved states hold."""
        return False

    def save(self, status: Status = "feasible", started_from: Any = None) -> Any:
        """A state from which a later design can start, or None if this run has left none."""
        if status != "feasible" or not self.progress["loaded"]:
            return None
        if started_from is not None and self.progress["rounds"] == 0:
            return started_from
        first, routes, links = self.space.pool
        count = int(first[-1])
        # Through bytes, since NumPy copies structured arrays field by field.
        copy = np.frombuffer(bytearray(routes[:count].tobytes()), layout.ROUTE)
        return layout.Pool(first.copy(), copy, links[: routes[count - 1][1] if count else 0].copy())

    def used_pool(self) -> layout.Pool:
        """After a feasible run: the routes with their flows, which the link flows add up."""
        return self.space.pool

    def equilibrium(self, status: Status) -> Equilibrium:
        stranded = np.zeros(len(self.instance.pairs.demand), np.bool_)
        if status == "infeasible":
            stranded[self.numbering.pair[np.isinf(self.space.trips.commodities["fastest"])]] = True
            return Equilibrium(status, self.unserved_demand, stranded)
        if status == "undecided":
            return Equilibrium(status, 0.0, stranded)
        pool, traffic = self.used_pool(), self.space.traffic
        routes = pool.routes[: pool.first[-1]]
        commodity = np.repeat(np.arange(len(pool.first) - 1), np.diff(pool.first))
        used = routes["flow"] > 0
        routes, commodity = routes[used], commodity[used]
        flows, times = self.per_arc(traffic.curves["flow"], closed=0.0), self.per_arc(traffic.time, math.inf)
        if len(self.space.network.optional):  # `extend` may have built some since
            times[self.instance.arcs.drain(self._design) == math.inf] = math.inf
        links, penalties = len(self.instance.links.ids), slice(len(self.numbering.arc), None)
        penalty = float(traffic.curves["flow"][penalties] @ traffic.time[penalties])
        used_routes, on_fallback = self.gather(
            commodity, routes["flow"], routes["start"], routes["end"], pool.links
        )
        return Equilibrium(
            status=status,
            unserved_demand=0.0,
            stranded=stranded,
            total_travel_time=self.in_hours("total"),
            beckmann=self.in_hours("beckmann"),
            gap=float(self.progress["gap"]),
            flows=flows[:links],
            times=times[:links],
            routes=used_routes,
            penalty=penalty * self.instance.hours_per_time_unit,
            on_fallback=on_fallback,
            stops=flows[links:],
            stop_times=times[links:],
        )

    def gather(
        self, commodity: Ints, flow: Floats, start: Ints, end: Ints, links: Ints
    ) -> tuple[Routes, Bools]:
        """Routes from slices of a kernel's arcs, in the instance's numbering and the order of its pairs.

        Also returns which of them are the fallback.
        """
        arc, pair, electric = self.numbering
        order = np.argsort(self.numbering.pair[commodity], kind="stable")
        on_fallback = links[end[order] - 1] >= len(arc)
        commodity, start, size = commodity[order], start[order], (end - start)[order] - on_fallback
        offsets = np.concatenate(([0], np.cumsum(size)))
        places = np.repeat(start - offsets[:-1], size) + np.arange(offsets[-1])
        is_electric = electric[commodity] & ~on_fallback
        return Routes(pair[commodity], is_electric, flow[order], offsets, arc[links[places]]), on_fallback

    def per_arc(self, values: Floats, closed: float) -> Floats:
        spread = np.full(len(self.instance.arcs.ids), closed)
        spread[self.numbering.arc] = values[: len(self.numbering.arc)]
        return spread
