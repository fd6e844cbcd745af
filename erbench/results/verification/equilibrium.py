"""Checks of stored routes and flows against the definition of an equilibrium."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from erbench.results.run_file import StoredEquilibrium
from erbench.results.verification.network import CHARGE_TOLERANCE, Network
from erbench.results.verification.route_search import OriginSearch


class VerificationError(Exception):
    """A stored claim is false."""


class Route(NamedTuple):
    pair: int
    electric: bool
    flow: float
    links: list[int]


def require_equal(what: str, stored: float | None, true: float, slack: float = 1e-9) -> None:
    if stored is None or not math.isclose(stored, true, rel_tol=1e-9, abs_tol=slack):
        raise VerificationError(f"{what} is stored as {stored}, but comes to {true}")


def checked_routes(network: Network, stored: StoredEquilibrium) -> list[Route]:
    """The stored routes, each a usable way from its origin to its destination, which carry all demand."""
    packed, instance = stored.routes.unpack(), network.instance
    links, start = packed.links.tolist(), packed.start.tolist()
    routes = [
        Route(pair, electric and instance.range_limited, flow, links[start[index] : start[index + 1]])
        for index, (pair, electric, flow) in enumerate(
            zip(packed.pair.tolist(), packed.electric.tolist(), packed.flow.tolist(), strict=True)
        )
    ]
    demands = instance.pairs.demand.tolist()
    if not (
        all(0 <= route.pair < len(demands) for route in routes)
        and all(0 <= link < len(network.tail) for link in set(links))
    ):
        raise VerificationError("a route names a pair or a link that the instance does not have")
    carried: dict[tuple[int, bool], float] = defaultdict(float)
    for route in routes:
        if fault := _route_fault(network, route):
            raise VerificationError(f"a route {_name(network, route.pair)} {fault}")
        carried[route.pair, route.electric] += route.flow
    for pair, demand in enumerate(demands):
        for electric, share in _shares(network):
            if abs(carried[pair, electric] - share * demand) > 1e-9 * demand:
                raise VerificationError(
                    f"the {'electric' if electric else 'unrestricted'} routes {_name(network, pair)} carry "
                    f"{carried[pair, electric]} trips of a demand of {share * demand}"
                )
    return routes


def _route_fault(network: Network, route: Route) -> str | None:
    instance = network.instance
    if not 0 <= route.flow < math.inf:
        return f"has a flow of {route.flow}"
    nodes = [int(instance.pairs.origin[route.pair]), *map(network.head.__getitem__, route.links)]
    joined = nodes[:-1] == list(map(network.tail.__getitem__, route.links))
    if not joined or nodes[-1] != instance.pairs.destination[route.pair]:
        return "does not lead from its origin to its destination"
    if any(map(network.closed.__getitem__, route.links)):
        return "uses a closed link"
    if not all(map(network.through.__getitem__, nodes[1:-1])):
        return "passes through a centroid"
    if network.simple and len(set(nodes)) < len(nodes):
        return "visits a node twice"
    if route.electric:
        lowest, reserve = network.lowest_charge(route.links), instance.pair_reserve[route.pair]
        if lowest < reserve - CHARGE_TOLERANCE:
            return f"is not usable: its charge falls to {lowest:.6g} kWh, below the reserve of {reserve:g}"
    return None


def check_totals(
    network: Network, routes: list[Route], stored: StoredEquilibrium, total: float | None
) -> list[float]:
    """Check all that follows from the routes' flows, and return the link times."""
    ids, hours = network.instance.links.ids, network.instance.hours_per_time_unit
    if not len(stored.flows) == len(stored.times) == len(ids):
        raise VerificationError(f"it does not hold a flow and a time for each of the {len(ids)} links")
    flows = [0.0] * len(ids)
    for route in routes:
        for link in route.links:
            flows[link] += route.flow
    slack = 1e-9 * max(flows, default=0.0)
    times, integrals = [], []
    for link, flow in enumerate(flows):
        require_equal(f"the flow on link {ids[link]}", stored.flows[link], flow, slack)
        time, integral = network.time_and_integral(link, flow)
        if not network.closed[link]:
            # From the stored flow: below a power of 1, the least rounding of a zero flow shows in the time.
            expected = network.time_and_integral(link, max(0.0, stored.flows[link]))[0]
            require_equal(f"the time on link {ids[link]}", stored.times[link], expected)
        times.append(time)
        integrals.append(integral)
    spent = math.fsum(flow * time for flow, time in zip(flows, times, strict=True) if flow)
    require_equal("the total travel time", total, spent * hours)
    require_equal("the Beckmann value", stored.beckmann, math.fsum(integrals) * hours)
    return times


def true_gap(network: Network, routes: list[Route], times: list[float], label_limit: int) -> float:
    known: dict[int, float] = {}
    spent = []
    for route in routes:
        time = sum(map(times.__getitem__, route.links))
        spent.append(route.flow * time)
        if route.electric:
            known[route.pair] = min(time, known.get(route.pair, math.inf))
    least = math.fsum(demand * time for demand, time in _fastest(network, times, known, label_limit))
    return 1 - least / total if (total := math.fsum(spent)) else 0.0


def unserved_demand(network: Network, label_limit: int) -> float:
    times = network.instance.links.free_flow_time.tolist()
    return math.fsum(demand for demand, time in _fastest(network, times, {}, label_limit) if time == math.inf)


def _fastest(
    network: Network, times: list[float], known: Mapping[int, float], label_limit: int
) -> Iterator[tuple[float, float]]:
    """The demand and the fastest allowed time of each pair's electric and unrestricted trips."""
    pairs = network.instance.pairs
    ends, demands = pairs.destination.tolist(), pairs.demand.tolist()
    groups: dict[int, dict[float, list[int]]] = defaultdict(lambda: defaultdict(list))
    for pair, reserve in enumerate(network.instance.pair_reserve.tolist()):
        groups[int(pairs.origin[pair])][reserve].append(pair)
    for origin, by_reserve in groups.items():
        search = OriginSearch(network, times, origin, label_limit)
        for reserve, group in by_reserve.items():
            for electric, share in _shares(network):
                if not share:
                    continue
                deadlines = {ends[pair]: known.get(pair, math.inf) for pair in group}
                fastest = search.fastest_usable(deadlines, reserve) if electric else search.earliest
                yield from ((share * demands[pair], fastest[ends[pair]]) for pair in group)


def _shares(network: Network) -> tuple[tuple[bool, float], ...]:
    electric = network.instance.vehicle.electric_share if network.instance.range_limited else 0.0
    return (True, electric), (False, 1 - electric)


def _name(network: Network, pair: int) -> str:
    nodes, pairs = network.instance.nodes.ids, network.instance.pairs
    return f"from {nodes[pairs.origin[pair]]} to {nodes[pairs.destination[pair]]}"
