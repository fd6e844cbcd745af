"""The network near its system optimum with everything built, in hours. Range and zones are ignored.

Any flow's total is ``least_total``, plus each trip's detour at the marginal times, plus each link's excess:
how far its flow times its time lies above the tangent. No term is negative. The *rise* is their sum.
"""

from typing import Self

import numpy as np
from scipy.sparse import csr_array

from erbench.arrays import Floats, Ints
from erbench.designers.bounds.tangent import system_flows, tangent_at
from erbench.instance import link_times
from erbench.instance.distances import least_sums
from erbench.instance.model import Instance
from erbench.oracle.oracle import Oracle

MOST_FLOWS = 20_000  # origins times links
MOST_PAIRS = 100  # with more, each is too small to raise the total
_STEPS_PER_ROUTE = 50  # that listing may take, for each route that it may list


class MarginalNetwork:
    """The open links of an instance, around these flows on its arcs.

    - `flows`, `times`: for each link.
    - `incidence`: for each node and link, 1 at its tail and -1 at its head.
    - `origins`: their nodes.
    - `detours`: for each origin and link, the marginal time that is lost by taking it; inf if out of reach.
    - `supplies`: for each origin and node, the trips that start there less those that end there.
    - `demand`: for each pair, the trips that must take equally long.
    """

    @classmethod
    def of(cls, oracle: Oracle) -> Self | None:
        """At the system optimum. None for an instance that it does not describe, or that is too large."""
        instance = oracle.problem.instance
        if not (_is_described(instance) and _is_small(instance)):
            return None
        flows = system_flows(oracle, np.ones(oracle.problem.size, np.bool_))
        return cls(instance, flows) if flows.any() else None

    def __init__(self, instance: Instance, flows: Floats) -> None:
        arcs = instance.arcs
        pairs = instance.pairs
        nodes = len(instance.nodes.ids)
        is_open = ~arcs.closed
        self._pairs = pairs
        self._tail = arcs.tail[is_open]
        self._head = arcs.head[is_open]
        self.incidence = _incidence(nodes, self._tail, self._head)

        free_flow_time = arcs.free_flow_time[is_open] * instance.hours_per_time_unit
        b = arcs.b[is_open]
        capacity = arcs.capacity[is_open]
        power = arcs.power[is_open]
        self.flows = flows[is_open]
        self.times = free_flow_time + link_times.delay(free_flow_time, b, self.flows / capacity, power)
        # Flows are measured in capacities wherever they are raised to a power, or that would overflow.
        is_congestible = (power > 0) & np.isfinite(capacity)
        self._delay_at_capacity = np.where(is_congestible, free_flow_time * b, 0.0)
        self._capacity = np.where(is_congestible, capacity, 1.0)
        self._power = np.maximum(power, 1.0)

        tangent = tangent_at(instance, flows)
        marginal_times = tangent.times[is_open] * instance.hours_per_time_unit
        self.origins = np.unique(pairs.origin)
        time_to = least_sums(nodes, self._tail, self._head, marginal_times, self.origins)
        is_reached = np.isfinite(time_to)
        time_to = np.where(is_reached, time_to, 0.0)
        detours = np.maximum(0, time_to[:, self._tail] + marginal_times - time_to[:, self._head])
        self.detours = np.where(is_reached[:, self._tail], detours, np.inf)

        origin_rows = np.searchsorted(self.origins, pairs.origin)
        self.least_total = tangent.constant + float(pairs.demand @ time_to[origin_rows, pairs.destination])
        self.supplies = np.zeros_like(time_to)
        np.add.at(self.supplies, (origin_rows, pairs.origin), pairs.demand)
        np.add.at(self.supplies, (origin_rows, pairs.destination), -pairs.demand)
        # Electric and other vehicles may take different times, so only the larger part is held together.
        share = instance.pair_electric_share
        self.demand: Floats = pairs.demand * np.maximum(share, 1 - share)

    def origin_of(self, pair: int) -> int:
        """The place of the pair's origin in `origins`."""
        return int(np.searchsorted(self.origins, self._pairs.origin[pair]))

    def supply_of(self, pair: int) -> Floats:
        """For each node, the supply of one trip of the pair."""
        supply = np.zeros(self.supplies.shape[1])
        supply[self._pairs.origin[pair]] = 1.0
        supply[self._pairs.destination[pair]] = -1.0
        return supply

    def routes(self, pair: int, detour_limit: float, most: int) -> csr_array | None:
        """A row for each walk of the pair with a detour below the limit: how often it takes each link.

        None if there are more than ``most``, or if listing them takes too long.
        """
        origin = self._pairs.origin[pair]
        detours = self.detours[self.origin_of(pair)].tolist()
        tails = self._tail.tolist()
        arriving: list[list[int]] = [[] for _ in range(self.supplies.shape[1])]
        for link, head in enumerate(self._head.tolist()):
            if detours[link] < detour_limit:
                arriving[head].append(link)
        # Depth first, and backwards from the destination.
        walks = []
        waiting: list[tuple[int, float, tuple[int, ...]]] = [(int(self._pairs.destination[pair]), 0.0, ())]
        steps_left = _STEPS_PER_ROUTE * most
        while waiting:
            node, detour, links = waiting.pop()
            steps_left -= 1
            if node == origin:
                walks.append(links)
            if len(walks) > most or len(links) > len(tails) or steps_left < 0:
                return None
            for link in arriving[node]:
                longer = detour + detours[link]
                if longer < detour_limit:
                    waiting.append((tails[link], longer, (*links, link)))
        rows = np.repeat(np.arange(len(walks)), [len(walk) for walk in walks])
        columns = np.concatenate(walks)
        return csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(walks), len(tails)))

    def sensitivity(self, rise: float) -> Floats:
        """Within the rise, the square of a change in a link's time is at most this times its excess."""
        most_flow = np.where(self._delay_at_capacity > 0, self.flows + self._greatest_change(rise), 0.0)
        return 2 * self._slope(most_flow) / (self._power + 1)

    def excess_pieces(self, rise: float, breakpoints: Floats) -> tuple[Ints, Floats, Floats]:
        """A piecewise linear function below each link's excess, which bends at shares of the greatest change.

        Returns the congested links, and the slopes and the widths of the pieces, with a column for each of
        those links. The first half of the rows add flow, and the second half take it away.
        """
        is_congested = (self._delay_at_capacity > 0) & (self.flows > 0)
        greatest_change = np.where(is_congested, self._greatest_change(rise), 0.0)
        starts = np.append(0.0, breakpoints)[:, np.newaxis] * greatest_change
        flows_at_starts = np.vstack((self.flows + starts, np.maximum(self.flows - starts, 0.0)))
        change_of_delay = self._delay(flows_at_starts, self._power) - self._delay(self.flows, self._power)
        slopes = (self._power + 1) * np.abs(change_of_delay)
        widths = np.tile(np.diff(starts, axis=0, append=np.inf), (2, 1))
        congested = np.flatnonzero(is_congested)
        return congested, slopes[:, congested], widths[:, congested]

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


def _is_described(instance: Instance) -> bool:
    """It has congestion, with convex link times, and no fallback or station."""
    arcs = instance.arcs
    is_concave = (arcs.power > 0) & (arcs.power < 1)
    return arcs.congestible and not (is_concave.any() or instance.has_fallback or instance.stations.ids)


def _is_small(instance: Instance) -> bool:
    pairs = instance.pairs
    return len(pairs.demand) <= MOST_PAIRS and len(set(pairs.origin)) * len(instance.arcs.ids) <= MOST_FLOWS


def _incidence(nodes: int, tail: Ints, head: Ints) -> csr_array:
    links = len(tail)
    signs = np.repeat([1.0, -1.0], links)
    rows = np.append(tail, head)
    columns = np.tile(np.arange(links), 2)
    return csr_array((signs, (rows, columns)), shape=(nodes, links))
