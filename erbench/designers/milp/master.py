"""The master problem: the least total travel time of any flow that an affordable design could carry."""

import math
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import pyomo.environ as pyo

from erbench.arrays import Bools, Floats
from erbench.designers.bounds.delay_model import DelayModel, Row
from erbench.designers.bounds.exclusion_cuts import Cut
from erbench.designers.milp.flows import CommodityFlow, commodities
from erbench.highs import NO_HEURISTICS, Program
from erbench.instance import link_times
from erbench.oracle.oracle import Oracle

_TOTAL = 1e3  # the objective is scaled to about this, far above HiGHS's absolute tolerances
_FIRST_LOADS = (0.3, 0.5, 0.7, 0.85, 1.0, 1.2, 1.5, 2.0, 3.0)  # flow over capacity at the first tangents
_STEEPEST = 1e7  # a tangent with a larger slope would ruin the LP's numerics; leaving it out only relaxes
_NODES = 200
_WORTHWHILE = 0.01  # cuts for each pair are added if violated by this share of the gap


class Master:
    def __init__(self, oracle: Oracle, max_flows: int, bound: float) -> None:
        self._oracle = oracle
        problem = oracle.problem
        instance = problem.instance
        self._links = instance.links
        self._trips = float(instance.pairs.demand.sum())  # link flows are shares of this
        self._hours = (bound or 1.0) / _TOTAL  # vehicle-hours in one unit of the objective
        self._weight = self._trips * instance.hours_per_time_unit / self._hours
        self._nodes = _NODES
        self._cuts: list[Cut] = []
        self._exhausted = False
        self._delays = DelayModel(oracle)
        self.tightened = False  # whether cuts for each pair have removed the last solution

        everyone = commodities(problem)
        # Without congestion, flows say nothing of trips with a fallback that the delays do not.
        useful = instance.arcs.congestible or not problem.everyone_has_a_fallback
        modelled = everyone[: useful * max_flows // len(instance.links.ids)]
        roads = np.flatnonzero(~instance.closed).tolist() if modelled else []
        left_out = instance.pairs.demand.copy()
        for commodity in modelled:
            left_out[commodity.pairs] -= commodity.demand
        constant = float(left_out @ oracle.fastest_routes(None).time) * self._weight / self._trips

        self._model = model = pyo.ConcreteModel()
        fits = problem.costs <= problem.spending_limit
        model.built = pyo.Var(range(problem.size), domain=pyo.Binary, bounds=lambda _, p: (0, int(fits[p])))
        model.flow = pyo.Var(roads, bounds=(0, 1))
        model.time = pyo.Var(roads, bounds=(0, None))
        model.target = pyo.Param(mutable=True, initialize=math.inf)
        model.total = pyo.Var(bounds=(0, model.target))
        model.objective = pyo.Objective(expr=model.total)
        model.summed = pyo.Constraint(expr=model.total >= constant + sum(model.time.values()))
        model.delay = pyo.Var(range(len(self._delays.hours)), bounds=(0, 1))
        lost = zip((self._delays.hours / self._hours).tolist(), model.delay.values(), strict=True)
        least = self._delays.least_total / self._hours
        model.delayed = pyo.Constraint(expr=model.total >= least + sum(most * delay for most, delay in lost))
        self._columns = [*model.built.values(), *model.delay.values()]
        oracle.checkpoint()
        dearest = problem.costs[fits].max(initial=0.0) or 1.0
        spending = sum(problem.costs[p] / dearest * model.built[p] for p in np.flatnonzero(fits).tolist())
        if problem.costs[fits].any():
            model.budget = pyo.Constraint(expr=spending <= problem.spending_limit / dearest)
        # Every project appears in this one row at least, or HiGHS would not know it.
        if problem.size:
            model.known = pyo.Constraint(expr=sum(model.built.values()) >= 0)
        model.commodity = pyo.Block(range(len(modelled)))
        oracle.checkpoint()
        self._program = Program(model, oracle.checkpoint, mip_pscost_minreliable=0, **NO_HEURISTICS)

        oracle.checkpoint()
        loads: dict[int, Any] = dict.fromkeys(roads, 0.0)
        for block, commodity in zip(model.commodity.values(), modelled, strict=True):
            self._add(CommodityFlow(block, model.built, problem, commodity).constraints())
            for link, share in block.share.items():
                loads[link] += float(commodity.demand.sum()) / self._trips * share
        self._add(model.flow[link] == loads[link] for link in roads)
        most = 1 - float(left_out.sum()) / self._trips
        self._add(relation for link in roads for relation in self._first_tangents(link, most))

    def exclude(self, cuts: Iterable[Cut]) -> None:
        built = self._model.built
        for cut in cuts:
            self._oracle.checkpoint()
            self._cuts.append(cut)
            ways_out = [1 - built[project] for project in np.flatnonzero(cut.least).tolist()]
            ways_out += [built[project] for project in np.flatnonzero(~cut.most).tolist()]
            if ways_out:
                self._program.add([sum(ways_out) >= 1])
            else:
                self._exhausted = True

    def excludes(self, design: Bools) -> bool:
        return any((cut.least <= design).all() and (design <= cut.most).all() for cut in self._cuts)

    def solve(self, bound: float, target: float, whole: bool) -> tuple[Floats | None, float]:
        """How much of each project to build, if a solution is found, and a bound on the designs not excluded.

        Unless ``whole``, projects may be built in part, which takes one LP and no search.
        """
        self.tightened = False
        if self._exhausted or bound >= target:
            return None, target
        model, program = self._model, self._program
        model.target = target / self._hours
        outcome = program.solve(
            0.9 * self._oracle.seconds_left,  # a bound that comes after the time limit would not count
            solve_relaxation=not whole,
            # The search need not be exact while the bounds are far apart: each round removes a design anyway.
            mip_rel_gap=min(0.01, (1 - bound / target) / 10),
            mip_max_nodes=self._nodes,
        )
        if whole and outcome.status == "failed":
            raise RuntimeError("HiGHS could not solve the master problem.")
        if whole and outcome.status == "stopped":
            self._nodes = min(2 * self._nodes, 2**30)
        rest = min(target, outcome.bound * self._hours * (1 - 1e-7))
        if not outcome.has_solution:
            return None, rest
        values = np.array(program.values(self._columns))
        self._refine()
        enough = _WORTHWHILE * min(target - max(bound, rest), float(self._delays.hours.sum()))
        rows = self._delays.separate(values, max(enough, 0.0), searches=3, steady=not whole)
        self._exhausted |= any(len(row.columns) == 0 for row in rows)  # no project can serve some pair
        self._add((self._relation(row) for row in rows if len(row.columns)), batch=20)
        self.tightened = bool(rows)
        return values[: len(model.built)], rest

    def _relation(self, row: Row) -> Any:
        terms = zip(row.columns.tolist(), row.coefficients.tolist(), strict=True)
        return sum(factor * self._columns[column] for column, factor in terms) >= row.least

    def _refine(self) -> None:
        """Outer approximation: a new tangent wherever the last solution understates a link's time."""
        model, program = self._model, self._program
        flows, times = program.values(model.flow.values()), program.values(model.time.values())
        tangents = []
        for link, flow, time in zip(model.flow, flows, times, strict=True):
            height, slope = self._curve(link, max(flow, 0.0))
            if height - time > 1e-7 * _TOTAL:
                while slope > _STEEPEST and flow > 1e-9:
                    flow *= 0.9
                    slope = self._curve(link, flow)[1]
                tangents += self._tangent(link, flow)
        self._add(tangents)

    def _first_tangents(self, link: int, most: float) -> list[Any]:
        links = self._links
        flows = [0.0]
        if links.free_flow_time[link] * links.b[link] * links.power[link] > 0:
            flows += sorted({min(load * links.capacity[link] / self._trips, most) for load in _FIRST_LOADS})
        return [relation for flow in flows for relation in self._tangent(link, flow)]

    def _tangent(self, link: int, flow: float) -> list[Any]:
        """Flow times travel time is convex for every power, so it lies above each of its tangents."""
        height, slope = self._curve(link, flow)
        if not slope <= _STEEPEST:
            return []
        return [self._model.time[link] >= height + slope * (self._model.flow[link] - flow)]

    def _curve(self, link: int, flow: float) -> tuple[float, float]:
        """The link's part of the objective at this flow, and its slope."""
        links = self._links
        power = links.power[link]
        free = float(self._weight * links.free_flow_time[link])
        if free == 0:
            return 0.0, 0.0
        load = flow * self._trips / links.capacity[link]
        # As multiples of the free-flow time. Python's floats overflow to inf without a warning.
        delay = float(link_times.delay(1.0, links.b[link], load, power))
        marginal = link_times.marginal_time(1.0, delay, float(power))
        return free * float(flow) * (1 + delay), free * marginal

    def _add(self, relations: Iterable[Any], batch: int = 200) -> None:
        """In batches, so that building a large model cannot overrun the time limit."""
        relations = iter(relations)
        while self._program.add(islice(relations, batch)):
            self._oracle.checkpoint()
