"""The network near its system optimum with everything built, in hours. Range and zones are ignored.

Any flow's total is ``least_total``, plus each trip's detour at the marginal times, plus each link's excess:
how far its flow times its time lies above the tangent. No term is negative.
"""

from typing import Self

import numpy as np
from scipy.sparse import csr_array

from erbench.arrays import Floats, Ints
from erbench.designers.bounds.tangent import system_flows, tangent_at
from erbench.instance import link_times
from erbench.instance.distances import least_sums
from erbench.oracle.oracle import Oracle

MOST_FLOWS = 20_000  # origins times links
MOST_PAIRS = 100  # with more, each is too small to raise the total


class MarginalNetwork:
    @classmethod
    def of(cls, oracle: Oracle) -> Self | None:
        """None for an instance that it does not describe, or that is too large."""
        instance = oracle.problem.instance
        arcs, pairs = instance.arcs, instance.pairs
        small = len(pairs.demand) <= MOST_PAIRS and len(set(pairs.origin)) * len(arcs.ids) <= MOST_FLOWS
        plain = not (instance.has_fallback or instance.stations.ids)
        concave = ((arcs.power > 0) & (arcs.power < 1)).any()
        if not (small and plain and arcs.congestible) or concave:
            return None
        flows = system_flows(oracle, np.ones(oracle.problem.size, np.bool_))
        return cls(oracle, flows) if flows.any() else None

    def __init__(self, oracle: Oracle, flows: Floats) -> None:
        instance = oracle.problem.instance
        arcs, hours, self._pairs = instance.arcs, instance.hours_per_time_unit, instance.pairs
        tangent, kept, nodes = tangent_at(instance, flows), ~arcs.closed, len(instance.nodes.ids)
        self._tail, self._head, self._power = arcs.tail[kept], arcs.head[kept], arcs.power[kept]
        self.flows, free, marginal = (
            flows[kept],
            arcs.free_flow_time[kept] * hours,
            tangent.times[kept] * hours,
        )
        b = arcs.b[kept]
        capacity = arcs.capacity[kept]
        self.times = free + link_times.delay(free, b, self.flows / capacity, self._power)
        # Flows are measured in capacities wherever they are raised to a power, or that would overflow.
        rising = (self._power > 0) & np.isfinite(capacity)
        self._delay_at_capacity = np.where(rising, free * b, 0.0)
        self._capacity = np.where(rising, capacity, 1.0)
        self._power = np.maximum(self._power, 1.0)
        links = np.arange(len(free))
        ends = np.append(self._tail, self._head), np.tile(links, 2)
        self.incidence = csr_array((np.repeat([1.0, -1.0], len(links)), ends), shape=(nodes, len(links)))
        self.origins = np.unique(self._pairs.origin)
        reach = least_sums(nodes, self._tail, self._head, marginal, self.origins)
        reached = np.isfinite(reach[:, self._tail])
        reach = np.where(np.isfinite(reach), reach, 0.0)
        lost = np.maximum(0, reach[:, self._tail] + marginal - reach[:, self._head])
        self.detours = np.where(reached, lost, np.inf)  # per origin and link
        rows = np.searchsorted(self.origins, self._pairs.origin)
        self.least_total = tangent.constant + float(self._pairs.demand @ reach[rows, self._pairs.destination])
        self.supplies = np.zeros_like(reach)
        np.add.at(self.supplies, (rows, self._pairs.origin), self._pairs.demand)
        np.add.at(self.supplies, (rows, self._pairs.destination), -self._pairs.demand)
        # Electric and other vehicles may take different times, so only the larger class is held together.
        share = instance.vehicle.electric_share
        self.demand: Floats = self._pairs.demand * max(share, 1 - share)

    def origin_of(self, pair: int) -> int:
        return int(np.searchsorted(self.origins, self._pairs.origin[pair]))

    def supply_of(self, pair: int) -> Floats:
        supply = np.zeros(self.supplies.shape[1])
        supply[[self._pairs.origin[pair], self._pairs.destination[pair]]] = 1.0, -1.0
        return supply

    def routes(self, pair: int, detour: float, most: int) -> csr_array | None:
        """How often each walk with less than this detour takes each link. None if there are too many."""
        detours, origin = self.detours[self.origin_of(pair)].tolist(), self._pairs.origin[pair]
        tails, work = self._tail.tolist(), 50 * most
        arriving: list[list[int]] = [[] for _ in range(self.supplies.shape[1])]
        for link, head in enumerate(self._head.tolist()):
            if detours[link] < detour:
                arriving[head].append(link)
        found = []
        waiting: list[tuple[int, float, tuple[int, ...]]] = [(int(self._pairs.destination[pair]), 0.0, ())]
        while waiting:
            node, lost, links = waiting.pop()
            if node == origin:
                found.append(links)
            if len(found) > most or len(links) > len(tails) or (work := work - 1) < 0:
                return None
            for link in arriving[node]:
                if lost + detours[link] < detour:
                    waiting.append((tails[link], lost + detours[link], (*links, link)))
        places = np.repeat(np.arange(len(found)), list(map(len, found))), np.concatenate(found)
        return csr_array((np.ones(len(places[0])), places), shape=(len(found), len(tails)))

    def _delay(self, flows: Floats, power: Floats) -> Floats:
        return link_times.delay(self._delay_at_capacity, 1.0, flows / self._capacity, power)

    def _slope(self, flows: Floats) -> Floats:
        """The derivative of each link's time at these flows."""
        return self._power * self._delay(flows, self._power - 1) / self._capacity

    def _greatest_change(self, rise: float) -> Floats:
        """No link's flow grows by more, unless its excess passes the rise. Inf where time is constant."""
        curvature = (self._power + 1) * self._slope(self.flows)
        with np.errstate(divide="ignore", over="ignore"):
            by_curvature = np.sqrt(2 * rise / curvature)
            load_from_empty = (rise / (self._delay_at_capacity * self._capacity)) ** (1 / (self._power + 1))
        return np.minimum(by_curvature, load_from_empty * self._capacity)

    def sensitivity(self, rise: float) -> Floats:
        """Within the rise, the square of a change in a link's time is at most this times its excess."""
        most = np.where(self._delay_at_capacity > 0, self.flows + self._greatest_change(rise), 0.0)
        return 2 * self._slope(most) / (self._power + 1)

    def changes(self, rise: float, steps: Floats) -> tuple[Ints, Floats, Floats]:
        """The congested links, and pieces of their excess: a slope that it is not below, and a width.

        The first half of the pieces add flow, and the second half take it away.
        """
        is_loaded = (self._delay_at_capacity > 0) & (self.flows > 0)
        starts = np.append(0.0, steps)[:, None] * np.where(is_loaded, self._greatest_change(rise), 0.0)
        moved = np.vstack((self.flows + starts, np.maximum(self.flows - starts, 0.0)))
        change_of_delay = self._delay(moved, self._power) - self._delay(self.flows, self._power)
        slopes = (self._power + 1) * np.abs(change_of_delay)
        widths = np.tile(np.diff(starts, axis=0, append=np.inf), (2, 1))
        loaded = np.flatnonzero(is_loaded)
        return loaded, slopes[:, loaded], widths[:, loaded]
