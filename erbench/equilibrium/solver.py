"""The solver of one instance: it owns a workspace, and drives the kernels in it."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.equilibrium.error_bound import total_error
from erbench.equilibrium.solution import (
    DEFAULT_GAP,
    DEFAULT_WORK_LIMIT,
    NO_WORK_LIMIT,
    Equilibrium,
    Routes,
    Status,
)
from erbench.instance.model import Instance
from erbench.kernels import layout
from erbench.kernels.assignment import workspace
from erbench.kernels.assignment.entry_points import oracle_kernels, solver_kernels
from erbench.kernels.assignment.equal_equilibrium import TRIAL
from erbench.kernels.assignment.incremental import Screening

STATUS: dict[int, Status] = {
    layout.DONE: "feasible",
    layout.INFEASIBLE: "infeasible",
    layout.UNDECIDED: "undecided",
}

MAX_ROUNDS = 2000  # of column generation, before a design is undecided
TIGHT_GAP = 1e-14  # rounding hides any that is smaller
PATIENCE = 40  # rounds, after which a gap that has not fallen by a tenth is taken to have stalled

Checkpoint = Callable[[], None]  # called every few milliseconds; it raises to end the work
# Prices every commodity in a solver's workspace, and returns DONE or UNDECIDED.
Pricing = Callable[["Solver"], int]


class SavedRoutes(NamedTuple):
    """A saved state: the routes and flows of a design's equilibrium."""

    design: Bools
    pool: layout.Pool

    @property
    def nbytes(self) -> int:
        return int(self.pool.routes.nbytes + self.pool.links.nbytes)


def _fits(routes: layout.Pool, pool: layout.Pool) -> bool:
    return len(routes.routes) <= len(pool.routes) and len(routes.links) <= len(pool.links)


class Solver:
    """Call ``start``, then ``run``, then read the result. Totals are in vehicle-hours.

    With ``marginal`` it finds the system optimum, and with ``ignore_range`` no battery runs out.
    """

    def __init__(
        self,
        instance: Instance,
        gap: float = DEFAULT_GAP,
        work_limit: int = DEFAULT_WORK_LIMIT,
        marginal: bool = False,
        ignore_range: bool = False,
    ) -> None:
        self.instance = instance
        self._kernels = solver_kernels()
        self.space, self.numbering = workspace.lay_out(instance, marginal, ignore_range)
        self._usual_gap = gap
        self._power = instance.arcs.highest_power
        self._hours = instance.hours_per_time_unit
        self._progress = self.space.progress[0]
        self._progress["target_gap"] = gap
        self._progress["work_limit"] = work_limit
        self._progress["round_limit"] = MAX_ROUNDS
        self._has_other_target = False
        self._costly_pricing = instance.range_limited and len(self.space.trips.sources) > layout.LANES
        self._progress["costly_pricing"] = self._costly_pricing
        self._no_routes = workspace.new_pool(len(self.numbering.pair), 0, 0)

    @property
    def total(self) -> float:
        return float(self._progress["total"]) * self._hours

    @property
    def beckmann(self) -> float:
        return float(self._progress["beckmann"]) * self._hours

    @property
    def bound(self) -> float:
        """No assignment has a lower Beckmann value. With marginal times, that is the total."""
        return float(self._progress["bound"]) * self._hours

    @property
    def gap(self) -> float:
        """The relative gap that was reached."""
        return float(self._progress["gap"])

    @property
    def target_gap(self) -> float:
        return float(self._progress["target_gap"])

    @property
    def unserved_demand(self) -> float:
        return float(self._progress["unserved"])

    @property
    def work_left(self) -> int:
        """For the route search of this design, before it is undecided."""
        return int(self._progress["work_limit"] - self._progress["work"])

    def spend(self, work: int) -> None:
        self._progress["work"] += work

    def enlarge(self, need: int) -> None:
        """Enlarge the array that a kernel has asked for with this NEEDS code."""
        self.space = workspace.enlarged(self.space, need)

    def error(self, gap: float) -> float:
        """How far the true total can be from ``total``, if the flows meet this gap."""
        return total_error(self.total, self.beckmann, gap, self._power)

    def start(self, design: Bools, saved: SavedRoutes | None = None, cutoff: float = math.nan) -> None:
        """Start from saved routes, or from cold. The run ends once it is known on which side of ``cutoff``
        the least Beckmann value lies."""
        routes = self._no_routes if saved is None else saved.pool
        # The routes may come from another solver, whose pool has grown further.
        while not _fits(routes, self.space.pool):
            self.enlarge(layout.NEEDS_POOL)
        self._begin(design)
        self._kernels.begin(self.space, design, routes, cutoff / self._hours)
        if saved is not None and self._costly_pricing and math.isnan(cutoff):
            oracle_kernels().screen_pool(self.space, self._screening, saved.design, self._design)

    @cached_property
    def _screening(self) -> Screening:
        return workspace.new_screening(self.space)

    def aim_at(self, gap: float) -> None:
        """Take this target gap in place of the usual one, until the next start."""
        self._progress["target_gap"] = gap
        self._has_other_target = True

    def run(self, checkpoint: Checkpoint | None = None, pricing: Pricing | None = None) -> Status:
        """Solve the design that was started. ``pricing`` takes the place of the kernels' own."""
        while (outcome := self._kernels.assign(self.space, pricing is not None)) not in STATUS:
            if outcome == layout.PAUSED and pricing:
                if pricing(self) == layout.UNDECIDED:
                    return "undecided"
                self._progress["stage"] = layout.JUDGE
            self._resume(outcome, checkpoint)
        return STATUS[outcome]

    def tighten(self, checkpoint: Checkpoint | None = None) -> None:
        """After a feasible run: go on to the tight gap, or as near to it as the solver gets."""
        loose_target = self.target_gap
        self.aim_at(TIGHT_GAP)
        while self.gap > TIGHT_GAP:
            gap = self.gap
            rounds = int(self._progress["rounds"])
            routes = self.save()
            if not self._narrows_gap(checkpoint):
                self._return_to(routes, max(loose_target, 2 * gap), checkpoint)
                self._progress["rounds"] = rounds  # by which `save` tells whether the routes have changed
                break
        # `extend` allows new routes to gain the target less the gap. It counts the gains that make up the
        # gap among them, so the target must be twice the gap.
        self.aim_at(2 * max(TIGHT_GAP, self.gap))

    def _begin(self, design: Bools) -> None:
        self._design = design.copy()
        if self._has_other_target:
            self._progress["target_gap"] = self._usual_gap
            self._has_other_target = False

    def _narrows_gap(self, checkpoint: Checkpoint | None) -> bool:
        """Run for some more rounds. False if the route search reaches its work limit, or the gap stalls."""
        progress = self._progress
        before = self.gap
        last_round = progress["rounds"] + PATIENCE
        progress["work"] = 0
        progress["round_limit"] = last_round
        try:
            if self.run(checkpoint) == "feasible":
                return True
        finally:
            progress["round_limit"] = MAX_ROUNDS
        return bool(progress["rounds"] >= last_round) and self.gap <= 0.9 * before

    def _return_to(self, routes: SavedRoutes, gap: float, checkpoint: Checkpoint | None) -> None:
        """Load flows that met this gap before. Since they were priced then, no work limit applies."""
        work_limit = int(self._progress["work_limit"])
        self._progress["work_limit"] = NO_WORK_LIMIT
        try:
            self.start(self._design, routes)
            self.aim_at(gap)
            self.run(checkpoint)
        finally:
            self._progress["work_limit"] = work_limit

    def extend(self, design: Bools, projects: Ints, checkpoint: Callable[[], None]) -> None:
        """After a feasible run: add to the design each project in turn that opens no faster route."""
        trial = np.zeros(1, TRIAL)
        while (outcome := oracle_kernels().extend(self.space, design, projects, trial)) != layout.DONE:
            self._resume(outcome, checkpoint)

    def _resume(self, outcome: int, checkpoint: Checkpoint | None) -> None:
        """Do what a kernel has interrupted its work for."""
        if outcome != layout.PAUSED:
            self.enlarge(outcome)
        if checkpoint:
            checkpoint()

    @property
    def is_full(self) -> bool:
        """Whether the next start should be cold, to free the memory that saved states hold."""
        return False

    def save(self, status: Status = "feasible", started_from: Any = None) -> Any:
        """A state from which a later design can start, or None if this run has left none."""
        if status != "feasible" or not self._progress["loaded"]:
            return None
        if started_from is not None and self._progress["rounds"] == 0:
            return started_from
        first, routes, links = self.space.pool
        count = int(first[-1])
        # Through bytes, since NumPy copies structured arrays field by field.
        copy = np.frombuffer(bytearray(routes[:count].tobytes()), layout.ROUTE)
        links_used = copy["end"][-1] if count else 0
        return SavedRoutes(self._design, layout.Pool(first.copy(), copy, links[:links_used].copy()))

    def used_pool(self) -> layout.Pool:
        """After a feasible run: the routes with their flows, which the link flows add up."""
        return self.space.pool

    def equilibrium(self, status: Status) -> Equilibrium:
        """The result of the run that ended with this status."""
        stranded = np.zeros(len(self.instance.pairs.demand), np.bool_)
        if status == "infeasible":
            stranded[self.numbering.pair[np.isinf(self.space.trips.commodities["fastest"])]] = True
            return Equilibrium(status, self.unserved_demand, stranded)
        if status == "undecided":
            return Equilibrium(status, 0.0, stranded)
        pool = self.used_pool()
        traffic = self.space.traffic
        routes = pool.routes[: pool.first[-1]]
        commodity = np.repeat(np.arange(len(pool.first) - 1), np.diff(pool.first))
        used = routes["flow"] > 0
        routes = routes[used]
        commodity = commodity[used]
        flows = self.per_arc(traffic.curves["flow"], closed=0.0)
        times = self.per_arc(traffic.time, math.inf)
        if len(self.space.network.optional):  # `extend` may have built some since
            times[self.instance.arcs.absent_under(self._design)] = math.inf
        links = len(self.instance.links.ids)
        penalties = slice(len(self.numbering.arc), None)
        penalty = float(traffic.curves["flow"][penalties] @ traffic.time[penalties])
        used_routes, on_fallback = self.gather(
            commodity, routes["flow"], routes["start"], routes["end"], pool.links
        )
        return Equilibrium(
            status=status,
            unserved_demand=0.0,
            stranded=stranded,
            total_travel_time=self.total,
            beckmann=self.beckmann,
            gap=self.gap,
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
        size = (end - start)[order]
        size[on_fallback] -= 1  # the penalty is no arc of the instance
        commodity = commodity[order]
        start = start[order]
        offsets = np.concatenate(([0], np.cumsum(size)))
        places = np.repeat(start - offsets[:-1], size) + np.arange(offsets[-1])
        is_electric = electric[commodity] & ~on_fallback
        return Routes(pair[commodity], is_electric, flow[order], offsets, arc[links[places]]), on_fallback

    def per_arc(self, values: Floats, closed: float) -> Floats:
        """Values for the kernels' arcs in the instance's numbering, with ``closed`` for those left out."""
        spread = np.full(len(self.instance.arcs.ids), closed)
        spread[self.numbering.arc] = values[: len(self.numbering.arc)]
        return spread
