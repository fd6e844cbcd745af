"""One design, solved from cold."""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from time import perf_counter
from typing import TYPE_CHECKING

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.equilibrium.solution import DEFAULT_GAP, DEFAULT_WORK_LIMIT, Equilibrium, Status
from erbench.equilibrium.solver import Pricing, Solver
from erbench.equilibrium.threaded_pricing import ThreadedPricing
from erbench.errors import InputError
from erbench.instance.model import Instance
from erbench.oracle import charging
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.problem import Problem
from erbench.oracle.settings import OracleSettings, require_count

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Assessment:
    instance: Instance = field(repr=False)
    links: list[str]
    electrified: Bools = field(repr=False)
    cost: float
    within_budget: bool
    seconds: float  # the solve alone
    equilibrium: Equilibrium = field(repr=False)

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
        return None if routes is None else _share(routes.flow, routes.electric)

    @property
    def electric_distance_share(self) -> float | None:
        """The share of all vehicle-distance that electric vehicles drive."""
        if (routes := self.equilibrium.routes) is None:
            return None
        length = np.append(self.instance.links.length, np.zeros(len(self.instance.stations.ids)))
        return _share(routes.flow * np.add.reduceat(length[routes.links], routes.start[:-1]), routes.electric)

    def flows_frame(self) -> "pd.DataFrame":
        """One row per link. Flow and time are NaN unless the design is feasible."""
        import pandas as pd

        links, nodes, equilibrium = self.instance.links, self.instance.nodes.ids, self.equilibrium
        return pd.DataFrame(
            {
                "id": links.ids,
                "from": [nodes[node] for node in links.tail],
                "to": [nodes[node] for node in links.head],
                "flow": np.nan if equilibrium.flows is None else equilibrium.flows,
                "time": np.nan if equilibrium.times is None else equilibrium.times,
                "electrified": self.electrified,
            }
        )


def _share(amounts: Floats, chosen: Bools) -> float:
    return float(amounts[chosen].sum() / amounts.sum()) if amounts.any() else 0.0


def evaluate(
    instance: Instance,
    links: Iterable[str] | str = (),
    *,
    gap: float = DEFAULT_GAP,
    pricing: str = "labels",
    threads: int = 1,
    work_limit: int = DEFAULT_WORK_LIMIT,
) -> Assessment:
    """The equilibrium with these links built: their ids, or "all" or "none"."""
    OracleSettings(gap, work_limit)
    require_count("The number of threads", threads)
    if pricing not in ("labels", "milp"):
        raise InputError(f"Pricing is 'labels' or 'milp', not '{pricing}'.")
    problem = Problem(instance)
    if isinstance(links, str) and links in ("all", "none"):
        design = np.full(problem.size, links == "all")
    else:
        design = problem.design([links] if isinstance(links, str) else links)
    electrified = problem.electrified(design)
    if pricing == "milp":
        from erbench.equilibrium.milp_pricing import MilpPricing  # Pyomo is slow to import

    charging.check_limits()
    solver = Solver(instance, gap, work_limit)
    with ThreadPoolExecutor(threads) as executor:
        started = perf_counter()
        method: Pricing | None = None
        if pricing == "milp":
            method = MilpPricing(solver, design)
        elif threads > 1:
            method = ThreadedPricing(solver, executor, threads)
        solver.start(design)
        status = solver.run(charging.check_time, method)
        seconds = perf_counter() - started
    equilibrium, cost, affordable = (
        solver.equilibrium(status),
        problem.cost(design),
        problem.affordable(design),
    )
    total = math.inf if equilibrium.total_travel_time is None else equilibrium.total_travel_time
    design.flags.writeable = False
    evaluation = Evaluation(design, status, total, equilibrium.unserved_demand, cost, affordable)
    charging.charge_evaluation(evaluation, instance, gap)
    return Assessment(instance, problem.links(design), electrified, cost, affordable, seconds, equilibrium)
