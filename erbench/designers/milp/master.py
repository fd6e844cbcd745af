"""The master problem: the least total travel time of any flow that an affordable design could carry.

The total is at least that of the delay model (`bounds/delay_model.py`), and at least that of the flows. The
flows relax the problem in four ways:

- They need not be in equilibrium. The equilibrium is one of the flows allowed.
- A link's flow times its time is replaced by tangents (outer approximation). That product is convex for every
  power of at least 0, so it lies above them.
- Vehicles must reach a built link or their destination on their initial charge, and later charge is ignored.
  Every usable simple route does so. Reach allows for grades, the battery's capacity and the pair's reserve.
  With walks, stations or a fallback, the flows ignore range (`flows.py`).
- Demand beyond `max_flows` flow variables counts at its free-flow time. No trip is faster than that, and to
  leave it out slows nobody.

No flow is modelled if the network has more links than `max_flows`, or if there is no congestion and every
trip has a fallback. Only the cuts then guide the search.
"""

import math
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import pyomo.environ as pyo

from erbench.arrays import Bools, Floats
from erbench.designers.bounds.delay_model import DelayModel, Row
from erbench.designers.bounds.exclusion_cuts import Cut
from erbench.designers.milp.flows import Commodity, CommodityFlow, commodities
from erbench.highs import NO_HEURISTICS, Program
from erbench.instance import link_times
from erbench.oracle.oracle import Oracle
from erbench.oracle.problem import Problem

_SCALED_TOTAL = 1e3  # the first bound in the objective's units, far above HiGHS's absolute tolerances
_SAFETY = 1 - 1e-7  # HiGHS's bounds are lowered by this factor, for its relative tolerances
_FIRST_LOADS = (0.3, 0.5, 0.7, 0.85, 1.0, 1.2, 1.5, 2.0, 3.0)  # flow over capacity at the first tangents
_STEEPEST = 1e7  # a tangent with a larger slope would ruin the LP's numerics; leaving it out only relaxes
_FIRST_NODE_LIMIT = 200  # of a search; it doubles whenever a search reaches it
_WORTHWHILE = 0.01  # cuts for each pair are added if violated by this share of the gap


class Master:
    """A model of the instance with at most ``max_flows`` flow variables. ``bound`` sets its scale.

    Its variables are:

    - `built`: for each project.
    - `flow`: for each link, as a share of all trips.
    - `time`: for each link, its flow times its travel time.
    - `delay`: for each group of the delay model.
    - `total`: the objective.
    """

    def __init__(self, oracle: Oracle, max_flows: int, bound: float) -> None:
        problem = oracle.problem
        instance = problem.instance
        self.tightened = False  # whether cuts for each pair have removed the last solution
        self._oracle = oracle
        self._links = instance.links
        self._trips = float(instance.pairs.demand.sum())
        self._hours_per_unit = (bound or 1.0) / _SCALED_TOTAL  # of the objective
        # What it adds to the objective if all trips take one unit of time more.
        self._time_weight = self._trips * instance.hours_per_time_unit / self._hours_per_unit
        self._node_limit = _FIRST_NODE_LIMIT
        self._cuts: list[Cut] = []
        self._exhausted = False  # whether the cuts leave no design
        self._delays = DelayModel(oracle)

        modelled = _modelled_commodities(problem, max_flows)
        links = np.flatnonzero(~instance.closed).tolist() if modelled else []
        unmodelled_demand = instance.pairs.demand.copy()
        for commodity in modelled:
            unmodelled_demand[commodity.pairs] -= commodity.demand
        unmodelled_time = float(unmodelled_demand @ oracle.fastest_routes(None).time)

        self._model = model = self._new_model(links, unmodelled_time * self._time_weight / self._trips)
        self._columns = [*model.built.values(), *model.delay.values()]  # those of the delay model
        model.commodity = pyo.Block(range(len(modelled)))
        oracle.checkpoint()
        self._program = Program(model, oracle.checkpoint, mip_pscost_minreliable=0, **NO_HEURISTICS)
        oracle.checkpoint()
        self._add_flows(modelled, links)
        most_flow = 1 - float(unmodelled_demand.sum()) / self._trips
        self._add(tangent for link in links for tangent in self._first_tangents(link, most_flow))

    def exclude(self, cuts: Iterable[Cut]) -> None:
        """Remove the designs of these cuts from the model."""
        built = self._model.built
        for cut in cuts:
            self._oracle.checkpoint()
            self._cuts.append(cut)
            dropped = [1 - built[project] for project in np.flatnonzero(cut.least).tolist()]
            added = [built[project] for project in np.flatnonzero(~cut.most).tolist()]
            if dropped or added:
                self._program.add([sum(dropped + added) >= 1])
            else:
                self._exhausted = True

    def excludes(self, design: Bools) -> bool:
        """Whether a cut has removed the design."""
        return any((cut.least <= design).all() and (design <= cut.most).all() for cut in self._cuts)

    def solve(self, bound: float, target: float, whole: bool) -> tuple[Floats | None, float]:
        """Look for a solution below the target, given the bound so far, and tighten the model where it is.

        Returns the share of each project that it builds, or None if none is found, and a bound on the designs
        that are not excluded. Unless ``whole``, projects may be built in part, which takes only one LP.
        """
        self.tightened = False
        if self._exhausted or bound >= target:
            return None, target
        self._model.target = target / self._hours_per_unit
        outcome = self._program.solve(
            0.9 * self._oracle.seconds_left,  # a bound that comes after the time limit would not count
            solve_relaxation=not whole,
            # The search need not be exact while the bounds are far apart: each round removes a design anyway.
            mip_rel_gap=min(0.01, (1 - bound / target) / 10),
            mip_max_nodes=self._node_limit,
        )
        if whole and outcome.status == "failed":
            raise RuntimeError("HiGHS could not solve the master problem.")
        if whole and outcome.status == "stopped":
            self._node_limit = min(2 * self._node_limit, 2**30)
        new_bound = min(target, outcome.bound * self._hours_per_unit * _SAFETY)
        if not outcome.has_solution:
            return None, new_bound
        values = np.array(self._program.values(self._columns))
        self._add_tangents_at_solution()
        self._separate(values, gap=target - max(bound, new_bound), stabilise=not whole)
        return values[: len(self._model.built)], new_bound

    def _new_model(self, links: list[int], unmodelled_total: float) -> pyo.ConcreteModel:
        """All but the commodities and the cuts. The last argument is in the objective's units."""
        problem = self._oracle.problem
        affordable_alone = problem.costs <= problem.spending_limit
        model = pyo.ConcreteModel()
        model.built = pyo.Var(
            range(problem.size),
            domain=pyo.Binary,
            bounds=lambda _, project: (0, 1 if affordable_alone[project] else 0),
        )
        model.flow = pyo.Var(links, bounds=(0, 1))
        model.time = pyo.Var(links, bounds=(0, None))
        model.target = pyo.Param(mutable=True, initialize=math.inf)
        model.total = pyo.Var(bounds=(0, model.target))
        model.objective = pyo.Objective(expr=model.total)
        model.by_flows = pyo.Constraint(expr=model.total >= unmodelled_total + sum(model.time.values()))

        most_delays = (self._delays.most_delay / self._hours_per_unit).tolist()
        model.delay = pyo.Var(range(len(most_delays)), bounds=(0, 1))
        delays = sum(most * model.delay[group] for group, most in enumerate(most_delays))
        least_total = self._delays.least_total / self._hours_per_unit
        model.by_delays = pyo.Constraint(expr=model.total >= least_total + delays)
        self._oracle.checkpoint()

        dearest = problem.costs[affordable_alone].max(initial=0.0)
        if dearest > 0:
            projects = np.flatnonzero(affordable_alone).tolist()
            spending = sum(problem.costs[project] / dearest * model.built[project] for project in projects)
            model.budget = pyo.Constraint(expr=spending <= problem.spending_limit / dearest)
        if problem.size:  # HiGHS is told only of the variables that appear in some row
            model.every_project = pyo.Constraint(expr=sum(model.built.values()) >= 0)
        return model

    def _add_flows(self, modelled: list[Commodity], links: list[int]) -> None:
        model = self._model
        flows: dict[int, Any] = dict.fromkeys(links, 0.0)
        for block, commodity in zip(model.commodity.values(), modelled, strict=True):
            self._add(CommodityFlow(block, model.built, self._oracle.problem, commodity).constraints())
            share_of_trips = float(commodity.demand.sum()) / self._trips
            for link, share in block.share.items():
                flows[link] += share_of_trips * share
        self._add(model.flow[link] == flows[link] for link in links)

    def _separate(self, values: Floats, gap: float, stabilise: bool) -> None:
        """Add the cuts for each pair that the solution violates, if they could close enough of the gap."""
        enough = _WORTHWHILE * min(gap, float(self._delays.most_delay.sum()))
        rows = self._delays.separate(values, max(enough, 0.0), searches=3, stabilise=stabilise)
        if any(len(row.columns) == 0 for row in rows):  # an empty cover: no design serves some pair
            self._exhausted = True
        self._add((self._relation(row) for row in rows if len(row.columns)), batch=20)
        self.tightened = bool(rows)

    def _relation(self, row: Row) -> Any:
        terms = zip(row.columns.tolist(), row.coefficients.tolist(), strict=True)
        return sum(coefficient * self._columns[column] for column, coefficient in terms) >= row.least

    def _add_tangents_at_solution(self) -> None:
        """A new tangent wherever the last solution understates a link's time."""
        model = self._model
        flows = self._program.values(model.flow.values())
        times = self._program.values(model.time.values())
        tangents = []
        for link, flow, time in zip(model.flow, flows, times, strict=True):
            true_time, slope = self._time_and_slope(link, max(flow, 0.0))
            if true_time - time > 1e-7 * _SCALED_TOTAL:
                while slope > _STEEPEST and flow > 1e-9:  # take the tangent at a lower flow instead
                    flow *= 0.9
                    _, slope = self._time_and_slope(link, flow)
                tangents += self._tangent(link, flow)
        self._add(tangents)

    def _first_tangents(self, link: int, most_flow: float) -> list[Any]:
        links = self._links
        flows = [0.0]
        is_congestible = links.free_flow_time[link] * links.b[link] * links.power[link] > 0
        if is_congestible:
            capacity = links.capacity[link]
            flows += sorted({min(load * capacity / self._trips, most_flow) for load in _FIRST_LOADS})
        return [tangent for flow in flows for tangent in self._tangent(link, flow)]

    def _tangent(self, link: int, flow: float) -> list[Any]:
        """The link's time lies above its tangent at this flow. The list is empty if that is too steep."""
        time, slope = self._time_and_slope(link, flow)
        if not slope <= _STEEPEST:  # or it is NaN
            return []
        return [self._model.time[link] >= time + slope * (self._model.flow[link] - flow)]

    def _time_and_slope(self, link: int, flow: float) -> tuple[float, float]:
        """The true value of the link's `time` variable at this `flow`, and its derivative."""
        links = self._links
        power = links.power[link]
        free_flow_time = float(self._time_weight * links.free_flow_time[link])
        if free_flow_time == 0:
            return 0.0, 0.0
        load = flow * self._trips / links.capacity[link]
        # As multiples of the free-flow time. Python's floats overflow to inf without a warning.
        delay = float(link_times.delay(1.0, links.b[link], load, power))
        marginal = link_times.marginal_time(1.0, delay, float(power))
        return free_flow_time * float(flow) * (1 + delay), free_flow_time * marginal

    def _add(self, relations: Iterable[Any], batch: int = 200) -> None:
        """In batches, so that building a large model cannot overrun the time limit."""
        relations = iter(relations)
        while self._program.add(islice(relations, batch)):
            self._oracle.checkpoint()


def _modelled_commodities(problem: Problem, max_flows: int) -> list[Commodity]:
    """The largest commodities, as far as the flow variables go. Each needs one for every link."""
    if problem.everyone_has_a_fallback and not problem.congested:
        return []  # the delay model is then exact, and flows would add nothing
    return commodities(problem)[: max_flows // len(problem.instance.links.ids)]
