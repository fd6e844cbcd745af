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
from erbench.instance.model import Instance
from erbench.oracle.problem import Problem

_MARGIN = 1000 * CHARGE_TOLERANCE  # off the least charge, against rounding; it only relaxes


class Commodity(NamedTuple):
    """Trips from one origin: those of one pair with a range limit, or all that have none."""

    pairs: Ints
    demand: Floats  # for each of those pairs
    range_limited: bool


def commodities(problem: Problem) -> list[Commodity]:
    """All demand, the largest commodity first."""
    pairs = problem.instance.pairs
    limited_share = _range_limited_share(problem.instance)
    limited_demand = limited_share * pairs.demand
    unlimited_demand = (1 - limited_share) * pairs.demand
    found = []
    for pair in np.flatnonzero(limited_share):
        found.append(Commodity(np.array([pair]), limited_demand[[pair]], range_limited=True))
    unlimited = np.flatnonzero(limited_share < 1)
    if len(unlimited):
        by_origin = unlimited[np.argsort(pairs.origin[unlimited], kind="stable")]
        origin_changes = np.flatnonzero(np.diff(pairs.origin[by_origin])) + 1
        for group in np.split(by_origin, origin_changes):
            found.append(Commodity(group, unlimited_demand[group], range_limited=False))
    return sorted(found, key=lambda commodity: -commodity.demand.sum())


def _range_limited_share(instance: Instance) -> Floats:
    """For each pair, the share of its trips whose flow must keep to the range. Cuts see to the others.

    The flows follow simple routes, and know of no stop or fallback. A usable walk holds a simple route that
    loads no link more, but that route need not be usable. So in all three cases the flows ignore range.
    """
    if instance.stations.ids:
        return np.zeros(len(instance.pairs.demand))
    is_simple = instance.by_pair(lambda one: one.vehicle.routes == "simple")
    has_fallback = np.isfinite(instance.pair_penalty)
    keeps_to_range = instance.pair_range_limited & is_simple & ~has_fallback
    return np.where(keeps_to_range, instance.pair_electric_share, 0.0)


class CommodityFlow:
    """Puts the variables of one commodity in a Pyomo block. ``built`` are the master's variables.

    Each variable is a share of the commodity on a link:

    - `share`: all of it that takes the link.
    - `uncharged`: with a range limit, the part that has not charged yet, nor does on this link.
    - `first_charge`: the part that charges for the first time on this link.
    """

    def __init__(self, block: Any, built: Any, problem: Problem, commodity: Commodity) -> None:
        instance = problem.instance
        self._block = block
        self._built = built
        self._commodity = commodity
        self._instance = instance
        self._link_project = problem.link_project
        self._origin = int(instance.pairs.origin[commodity.pairs[0]])
        self._destinations: list[int] = instance.pairs.destination[commodity.pairs].tolist()
        self._vehicle = instance.class_of(commodity.pairs[0])
        self._floor = float(instance.pair_floor[commodity.pairs[0]]) - _MARGIN

        tail = instance.links.tail
        head = instance.links.head
        allowed = ~instance.arcs.closed[: len(tail)] & (tail != head) & (head != self._origin)
        allowed &= instance.nodes.through[tail] | (tail == self._origin)
        if commodity.range_limited:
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
        """Flow is conserved, takes only the new links that are built, and keeps to the range."""
        share = self._block.share
        demand = self._commodity.demand
        # Several classes may share a destination.
        arrivals = np.bincount(self._destinations, demand / demand.sum(), len(self._instance.nodes.ids))
        for node in self._nodes:
            if node != self._origin:
                inflow = _sum(share, self._entering[node])
                outflow = _sum(share, self._leaving[node])
                yield inflow - outflow == float(arrivals[node])
        new_links = self._links[self._instance.new_links[self._links]]
        for link in new_links.tolist():
            yield share[link] <= self._built[int(self._link_project[link])]
        if self._commodity.range_limited:
            self._add_range_variables()
            yield from self._range_constraints()

    def _add_range_variables(self) -> None:
        """Only for the links that a vehicle may reach, or drive, on its initial charge."""
        instance = self._instance
        links = self._links
        charge_at_tail = self._highest_uncharged()[instance.links.tail[links]]
        in_range = charge_at_tail - self._vehicle.link_energy[links] >= self._floor
        self._block.uncharged = pyo.Var(links[in_range].tolist(), bounds=(0, 1))
        may_be_electrified = (self._link_project >= 0) & ~instance.new_links
        may_charge = may_be_electrified | instance.built_links
        chargers = links[np.isfinite(charge_at_tail) & may_charge[links]]
        self._block.first_charge = pyo.Var(chargers.tolist(), bounds=(0, 1))

    def _range_constraints(self) -> Iterator[Any]:
        """The uncharged part is a flow from the origin, which ends on a built link or at the destination."""
        share = self._block.share
        uncharged = self._block.uncharged
        first_charge = self._block.first_charge
        for link in first_charge:
            if self._link_project[link] >= 0:
                yield first_charge[link] <= self._built[int(self._link_project[link])]
        for link in sorted({*uncharged, *first_charge}):
            yield _sum(uncharged, [link]) + _sum(first_charge, [link]) <= share[link]
        from_origin = self._leaving[self._origin]
        if not any(link in uncharged or link in first_charge for link in from_origin):
            yield _sum(share, from_origin) <= 0  # nobody can leave
        for node in self._nodes:
            outflow = _sum(uncharged, self._leaving[node]) + _sum(first_charge, self._leaving[node])
            balance = outflow - _sum(uncharged, self._entering[node])
            has_variables = not isinstance(balance, int)
            if has_variables and node != self._destinations[0]:
                yield balance == (1 if node == self._origin else 0)

    def _highest_uncharged(self) -> Floats:
        """Per node, a cap on the charge of any simple route that gets there without an electric road."""
        instance = self._instance
        tail = instance.links.tail[self._links]
        head = instance.links.head[self._links]
        energy = self._vehicle.link_energy[self._links]
        highest = np.full(len(instance.nodes.ids), -np.inf)
        highest[self._origin] = self._vehicle.battery.initial_charge
        for _ in self._nodes:  # Bellman-Ford; a simple route has fewer links than there are nodes
            steps = zip(highest[tail].tolist(), energy.tolist(), strict=True)
            at_head = np.array([after_arc(self._vehicle.battery, charge, drain) for charge, drain in steps])
            is_higher = (at_head >= self._floor) & (at_head > highest[head])
            if not is_higher.any():
                break
            np.maximum.at(highest, head[is_higher], at_head[is_higher])
        return highest


def _sum(variable: Any, links: list[int]) -> Any:
    """Over those of the links that have this variable. It is the integer 0 if none has."""
    return sum(variable[link] for link in links if link in variable)
