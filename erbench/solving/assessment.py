"""One design, solved from cold."""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from time import perf_counter

import numpy as np

from erbench.arrays import Bools
from erbench.equilibrium.solution import DEFAULT_GAP, DEFAULT_WORK_LIMIT, Equilibrium, Status
from erbench.equilibrium.solver import Pricing, Solver
from erbench.equilibrium.threaded_pricing import ThreadedPricing
from erbench.errors import InputError
from erbench.instance.loading import InstanceSource
from erbench.instance.model import Instance
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.ledger import Ledger, refuse_in_black_box_run
from erbench.oracle.problem import Problem
from erbench.oracle.settings import OracleSettings, require_count
from erbench.solving.class_outcomes import share_of, vehicle_distances
from erbench.solving.energy import conventional_distance
from erbench.solving.equilibrium_frames import EquilibriumFrames
from erbench.summary import Rows, Summarised, as_line
from erbench.wording import amount, and_more

STRANDED_PAIRS_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(EquilibriumFrames, Summarised):
    """What `evaluate` returns. Totals are in vehicle-hours, and None unless the design is feasible.

    - `status`: "feasible", "infeasible", or "undecided" if the route search reached its work limit.
    - `total_travel_time`, `beckmann`, `gap`: the objective, the Beckmann value and the relative gap reached.
    - `unserved_demand`: the trips that have no usable route.
    - `links`, `cost`, `within_budget`: the ids of the links and stations that are built, and their cost.
    - `seconds`: of the solve alone.
    - `energy`: the kWh that each link, and then each station, delivers if vehicles take all that they can.
    - `conventional_distance_saved`: against building nothing, which it solves. None without a fallback.
    - `instance`, `equilibrium`.
    """

    instance: Instance
    links: list[str]
    electrified: Bools
    cost: float
    within_budget: bool
    seconds: float  # the solve alone
    equilibrium: Equilibrium
    settings: OracleSettings = field(default_factory=OracleSettings)

    @property
    def status(self) -> Status:
        return self.equilibrium.status

    @property
    def total_travel_time(self) -> float | None:
        return self.equilibrium.total_travel_time

    @property
    def beckmann(self) -> float | None:
        return self.equilibrium.beckmann

    @property
    def gap(self) -> float | None:
        return self.equilibrium.gap

    @property
    def unserved_demand(self) -> float:
        return self.equilibrium.unserved_demand

    @property
    def penalty(self) -> float | None:
        """The part of the total that is fallback penalties, in vehicle-hours."""
        return self.equilibrium.penalty

    @property
    def electric_trip_share(self) -> float | None:
        """The share of all trips that electric vehicles make."""
        routes = self.equilibrium.routes
        return None if routes is None else share_of(routes.flow, routes.electric)

    @property
    def electric_distance_share(self) -> float | None:
        """The share of all vehicle-distance that electric vehicles drive."""
        routes = self.equilibrium.routes
        return None if routes is None else share_of(vehicle_distances(self.instance, routes), routes.electric)

    @cached_property
    def conventional_distance_saved(self) -> float | None:
        """The vehicle-distance that is no longer conventional, against building nothing, which it solves.

        None without a fallback, or unless both designs are feasible.
        """
        instance, routes = self.instance, self.equilibrium.routes
        if routes is None or not instance.has_fallback:
            return None
        if not self.links:
            return 0.0
        unbuilt = evaluate(instance, gap=self.settings.gap, work_limit=self.settings.work_limit)
        if (before := unbuilt.equilibrium.routes) is None:
            return None
        return conventional_distance(instance, before) - conventional_distance(instance, routes)

    def __repr__(self) -> str:
        figures = {"total_travel_time": self.total_travel_time, "cost": self.cost}
        return as_line(self, instance=self.instance.name, status=self.status, **figures)

    def summary_rows(self) -> Rows:
        instance, equilibrium = self.instance, self.equilibrium
        rows = [("Instance", instance.name), ("Status", equilibrium.status)]
        if equilibrium.status == "feasible":
            rows.append(("Total travel time", f"{equilibrium.total_travel_time:,.2f} vehicle-hours"))
            if instance.has_fallback:
                rows.append(("Fallback penalty", f"{self.penalty:,.2f} vehicle-hours of that total"))
            trips, distance = self.electric_trip_share, self.electric_distance_share
            rows += [
                ("Electric", f"{trips:.1%} of trips, {distance:.1%} of vehicle-distance"),
                ("Beckmann value", f"{equilibrium.beckmann:,.2f} vehicle-hours"),
                ("Relative gap", f"{equilibrium.gap:.1e}"),
            ]
        elif equilibrium.stranded.any():
            rows += [
                ("Unserved demand", f"{equilibrium.unserved_demand:,.1f} trips"),
                ("Stranded pairs", self._stranded_pairs()),
            ]
        stations = len(set(self.links).intersection(instance.stations.ids))
        rows.append(
            ("Links built", f"{len(self.links) - stations:,} of {instance.candidates.sum():,} candidates")
        )
        if sites := instance.candidate_station_count:
            rows.append(("Stations built", f"{stations:,} of {sites:,} candidates"))
        side = "within" if self.within_budget else "over"
        return [
            *rows,
            ("Cost", f"{amount(self.cost)}, {side} the budget of {instance.budget_text}"),
            ("Seconds", f"{self.seconds:.3g}"),
        ]

    def _stranded_pairs(self) -> str:
        stranded = self.equilibrium.stranded.nonzero()[0]
        shown = stranded[:STRANDED_PAIRS_SHOWN]
        names = ", ".join(map(self.instance.pair_name, shown))
        return names + and_more(len(stranded) - len(shown))


def evaluate(
    instance: InstanceSource,
    links: Iterable[str] | str = (),
    *,
    gap: float = DEFAULT_GAP,
    pricing: str = "labels",
    threads: int = 1,
    work_limit: int = DEFAULT_WORK_LIMIT,
) -> Assessment:
    """The equilibrium with these links built: their ids, or "all" or "none".

    - `instance`: an `Instance`, a built-in name or a path.
    - `gap`, `work_limit`: as in `solve`.
    - `pricing`: "milp" finds routes with the source paper's far slower program, as a cross-check.
    - `threads`: how many share the route search. The result is the same.
    """
    refuse_in_black_box_run("erbench.evaluate")
    settings = OracleSettings(gap, work_limit)
    require_count("The number of threads", threads)
    if pricing not in ("labels", "milp"):
        raise InputError(f"Pricing is 'labels' or 'milp', not '{pricing}'.")
    problem = Problem(instance)
    instance = problem.instance
    if isinstance(links, str) and links in ("all", "none"):
        design = np.full(problem.size, links == "all")
    else:
        design = problem.design([links] if isinstance(links, str) else links)
    electrified = problem.electrified(design)
    if pricing == "milp":
        from erbench.equilibrium.milp_pricing import MilpPricing  # Pyomo is slow to import

    ledger = Ledger(instance, gap)  # through which an active run pays
    ledger.check_limits()
    solver = Solver(instance, gap, work_limit)
    with ThreadPoolExecutor(threads) as executor:
        started = perf_counter()
        method: Pricing | None = None
        if pricing == "milp":
            method = MilpPricing(solver, design)
        elif threads > 1:
            method = ThreadedPricing(solver, executor, threads)
        solver.start(design)
        status = solver.run(ledger.checkpoint, method)
        seconds = perf_counter() - started
    equilibrium = solver.equilibrium(status)
    cost = problem.cost(design)
    affordable = problem.affordable(design)
    total = math.inf if equilibrium.total_travel_time is None else equilibrium.total_travel_time
    design.flags.writeable = False
    evaluation = Evaluation(design, status, total, equilibrium.unserved_demand, cost, affordable)
    ledger.add_equilibrium(design, status, evaluation)
    return Assessment(
        instance, problem.links(design), electrified, cost, affordable, seconds, equilibrium, settings
    )
