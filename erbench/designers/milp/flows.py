"""The master's traffic: a flow for each commodity, which must reach a built link before its charge runs out.

Any mix of usable routes satisfies these constraints, so usability is relaxed and never tightened.
What happens after the first charge is left to the cuts: a flow of charge beside each commodity would be
tighter, but slows HiGHS by more than it gains.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from erbench.arrays import Floats, Ints
from erbench.instance.battery import CHARGE_TOLERANCE, after_arc
from erbench.oracle.problem import Problem

_MARGIN = 1000 * CHARGE_TOLERANCE  # off the least charge, against rounding; it only relaxes


class Commodity(NamedTuple):
    """Trips from one origin: those of one pair with a range limit, or all that have none."""

    pairs: Ints
    demand: Floats
    limited: bool


def commodities(problem: Problem) -> list[Commodity]:
    """All demand, the largest commodity first."""
    instance = problem.instance
    pairs = instance.pairs
    # A walk holds a simple route that loads no link more, but need not be usable. So for walks the flows
    # ignore range, which then enters through the cuts alone. So they do where a stop or the fallback helps.
    modelled = instance.range_limited and instance.vehicle.routes == "simple" and not instance.stations.ids
    share = instance.vehicle.electric_share * modelled * np.isinf(instance.pair_penalty)
    found = [
        Commodity(pair, share[pair] * pairs.demand[pair], True)
        for pair in np.flatnonzero(share)[:, np.newaxis]
    ]
    if len(free := np.flatnonzero(share < 1)):
        order = free[np.argsort(pairs.origin[free], kind="stable")]
        for group in np.split(order, np.flatnonzero(np.diff(pairs.origin[order])) + 1):
            found.append(Commodity(group, (1 - share[group]) * pairs.demand[group], False))
    return sorted(found, key=lambda commodity: -commodity.demand.sum())


class CommodityFlow:
    """The variables of one commodity, in a block of their own. ``block.share`` is its share on each link."""

    def __init__(self, block: Any, built: Any, problem: Problem, commodity: Commodity) -> None:
        self._block, self._built, self._problem, self._commodity = block, built, problem, commodity
        self._instance = instance = problem.instance
        self._origin = int(instance.pairs.origin[commodity.pairs[0]])
        self._destinations: list[int] = instance.pairs.destination[commodity.pairs].tolist()
        self._floor = float(instance.pair_floor[commodity.pairs[0]]) - _MARGIN

        tail, head = instance.links.tail, instance.links.head
        allowed = ~instance.arcs.closed[: len(tail)] & (tail != head) & (head != self._origin)
        allowed &= instance.nodes.through[tail] | (tail == self._origin)
        if commodity.limited:
            allowed &= tail != self._destinations[0]
        self._links = np.flatnonzero(allowed)
        self._leaving: dict[int, list[int]] = defaultdict(list)
        self._entering: dict[int, list[int]] = defaultdict(list)
        for link in self._links.tolist():
            self._leaving[int(tail[link])].append(link)
            self._entering[int(head[link])].append(link)
        self._nodes = sorted(self._leaving.keys() | self._entering.keys())
        block.share = pyo.Var(self._links.tolist(), bounds=(0, 1))

    def constraints(self) -> Iterator[Any]:
        share, demand = self._block.share, self._commodity.demand
        arrivals = dict(zip(self._destinations, (demand / demand.sum()).tolist(), strict=True))
        for node in self._nodes:
            if node != self._origin:
                inflow, outflow = _sum(share, self._entering[node]), _sum(share, self._leaving[node])
                yield inflow - outflow == arrivals.get(node, 0.0)
        for link in self._links[self._instance.new_links[self._links]].tolist():
            yield share[link] <= self._built[int(self._problem.link_project[link])]
        if self._commodity.limited:
            yield from self._first_charge()

    def _first_charge(self) -> Iterator[Any]:
        """Vehicles that have not charged yet stay within reach of the origin, until a built link."""
        block, instance, project = self._block, self._instance, self._problem.link_project
        level = self._highest_uncharged()[instance.links.tail[self._links]]
        near = self._links[level - instance.link_energy[self._links] >= self._floor]
        block.uncharged = pyo.Var(near.tolist(), bounds=(0, 1))
        charging = (project >= 0) & ~instance.new_links | instance.built_links
        chargers = self._links[np.isfinite(level) & charging[self._links]]
        block.first = pyo.Var(chargers.tolist(), bounds=(0, 1))
        for link in block.first:
            if project[link] >= 0:
                yield block.first[link] <= self._built[int(project[link])]
        for link in sorted({*block.uncharged, *block.first}):
            yield _sum(block.uncharged, [link]) + _sum(block.first, [link]) <= block.share[link]
        if not any(link in block.uncharged or link in block.first for link in self._leaving[self._origin]):
            yield _sum(block.share, self._leaving[self._origin]) <= 0  # nobody can leave
        for node in self._nodes:
            onward = _sum(block.uncharged, self._leaving[node]) + _sum(block.first, self._leaving[node])
            balance = onward - _sum(block.uncharged, self._entering[node])
            if node != self._destinations[0] and not isinstance(balance, int):
                yield balance == int(node == self._origin)

    def _highest_uncharged(self) -> Floats:
        """Per node, a cap on the charge of any simple route that gets there without an electric road."""
        instance, links = self._instance, self._links
        tail, head, energy = (
            instance.links.tail[links],
            instance.links.head[links],
            instance.link_energy[links],
        )
        level = np.full(len(instance.nodes.ids), -np.inf)
        level[self._origin] = instance.battery.initial_charge
        for _ in self._nodes:  # Bellman-Ford; a simple route has fewer links than there are nodes
            steps = zip(level[tail].tolist(), energy.tolist(), strict=True)
            after = np.array([after_arc(instance.battery, charge, drain) for charge, drain in steps])
            better = (after >= self._floor) & (after > level[head])
            if not better.any():
                break
            np.maximum.at(level, head[better], after[better])
        return level


def _sum(variable: Any, links: list[int]) -> Any:
    return sum(variable[link] for link in links if link in variable)
