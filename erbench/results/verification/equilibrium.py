"""Checks of stored routes and flows against the definition of an equilibrium."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from erbench.instance.model import Instance
from erbench.results.run_file import StoredEquilibrium
from erbench.results.verification.network import CHARGE_TOLERANCE, Network
from erbench.results.verification.penalties import fallback_penalties
from erbench.results.verification.route_search import OriginSearch
from erbench.results.verification.vehicles import Vehicle, pair_classes, reserve_of, vehicle_of


class VerificationError(Exception):
    """A stored claim is false."""


class Route(NamedTuple):
    pair: int
    electric: bool
    flow: float
    arcs: list[int]
    fallback: bool


def require_equal(what: str, stored: float | None, true: float, slack: float = 1e-9) -> None:
    if stored is None or not math.isclose(stored, true, rel_tol=1e-9, abs_tol=slack):
        raise VerificationError(f"{what} is stored as {stored}, but comes to {true}")


def checked_routes(network: Network, stored: StoredEquilibrium) -> list[Route]:
    """The stored routes, each a usable way from its origin to its destination, which carry all demand."""
    packed, instance = stored.routes.unpack(), network.instance
    arcs, start = packed.links.tolist(), packed.start.tolist()
    columns = packed.pair, packed.electric, packed.flow, stored.routes.on_fallback()
    # With range off and no classes, the electric share is stored as electric, though nothing limits it.
    range_is_off = not instance.classes and not network.vehicles[0].electric_share
    routes = [
        Route(pair, electric and not range_is_off, flow, arcs[start[index] : start[index + 1]], fallback)
        for index, (pair, electric, flow, fallback) in enumerate(
            zip(*(column.tolist() for column in columns), strict=True)
        )
    ]
    demands = instance.pairs.demand.tolist()
    if not (
        all(0 <= route.pair < len(demands) for route in routes)
        and all(0 <= arc < len(network.ids) for arc in set(arcs))
    ):
        raise VerificationError("a route names a pair, a link or a station that the instance does not have")
    carried: dict[tuple[int, bool], float] = defaultdict(float)
    for route in routes:
        if fault := _path_fault(network, route) or _vehicle_fault(network, route):
            raise VerificationError(f"a route {_name(network, route.pair)} {fault}")
        carried[route.pair, route.electric or route.fallback] += route.flow
    for pair, demand in enumerate(demands):
        for electric, share in _shares(vehicle_of(instance, pair)):
            if abs(carried[pair, electric] - share * demand) > 1e-9 * demand:
                raise VerificationError(
                    f"the {'electric' if electric else 'unrestricted'} routes {_name(network, pair)} carry "
                    f"{carried[pair, electric]} trips of a demand of {share * demand}"
                )
    return routes


def _path_fault(network: Network, route: Route) -> str | None:
    """What no vehicle may do."""
    pairs, link_count = network.instance.pairs, network.link_count
    if not 0 <= route.flow < math.inf:
        return f"has a flow of {route.flow}"
    nodes = [int(pairs.origin[route.pair]), *map(network.head.__getitem__, route.arcs)]
    joined = nodes[:-1] == list(map(network.tail.__getitem__, route.arcs))
    if not joined or nodes[-1] != pairs.destination[route.pair]:
        return "does not lead from its origin to its destination"
    if any(map(network.closed.__getitem__, route.arcs)):
        return "uses a closed link"
    if unbuilt := list(filter(network.unbuilt.__getitem__, route.arcs)):
        return f"uses {network.name(unbuilt[0])}, which is not built"
    visits = [nodes[0], *(network.head[arc] for arc in route.arcs if arc < link_count)]
    if not all(map(network.through.__getitem__, visits[1:-1])):
        return "passes through a centroid"
    if vehicle_of(network.instance, route.pair).simple and len(set(visits)) < len(visits):
        return "visits a node twice"
    return None


def _vehicle_fault(network: Network, route: Route) -> str | None:
    """What this route's kind of vehicle may not do."""
    instance = network.instance
    if route.fallback and route.electric:
        return "is stored both as electric and as a fallback"
    if route.electric and not vehicle_of(instance, route.pair).electric_share:
        return "is stored as electric, but its class is conventional"
    if route.fallback and fallback_penalties(instance)[route.pair] == math.inf:
        return "is a fallback, which that pair does not have"
    if max(route.arcs) >= network.link_count:
        if not route.electric:
            return "stops at a station, but is not electric"
        if any(min(neighbours) >= network.link_count for neighbours in pairwise(route.arcs)):
            return "stops twice on one visit to a node"
    if route.electric:
        lowest = network.lowest_charge(route.arcs, pair_classes(instance)[route.pair])
        reserve = reserve_of(instance, route.pair)
        if lowest < reserve - CHARGE_TOLERANCE:
            return f"is not usable: its charge falls to {lowest:.6g} kWh, below the reserve of {reserve:g}"
    return None


def check_totals(
    network: Network, routes: list[Route], stored: StoredEquilibrium, total: float | None
) -> list[float]:
    """Check all that follows from the routes' flows, and return the arcs' times."""
    stored_flows, stored_times = _stored_arcs(network, stored)
    flows = [0.0] * len(network.ids)
    for route in routes:
        for arc in route.arcs:
            flows[arc] += route.flow
    slack = 1e-9 * max(flows, default=0.0)
    times, integrals = [], []
    for arc, flow in enumerate(flows):
        flow_at, time_at = ("flow on", "time on") if arc < network.link_count else ("use of", "time at")
        require_equal(f"the {flow_at} {network.name(arc)}", stored_flows[arc], flow, slack)
        time, integral = network.time_and_integral(arc, flow)
        if network.is_open(arc):
            # From the stored flow: below a power of 1, the least rounding of a zero flow shows in the time.
            expected = network.time_and_integral(arc, max(0.0, stored_flows[arc]))[0]
            require_equal(f"the {time_at} {network.name(arc)}", stored_times[arc], expected)
        elif network.unbuilt[arc] and stored_times[arc] is not None:
            raise VerificationError(f"it has a {time_at} {network.name(arc)}, which is not built")
        times.append(time)
        integrals.append(integral)
    hours, penalty = network.instance.hours_per_time_unit, _penalty(network, routes)
    spent = math.fsum(flow * time for flow, time in zip(flows, times, strict=True) if flow)
    require_equal("the penalty", stored.penalty or 0.0, penalty * hours)
    require_equal("the total travel time", total, (spent + penalty) * hours)
    require_equal("the Beckmann value", stored.beckmann, (math.fsum(integrals) + penalty) * hours)
    return times


def _stored_arcs(network: Network, stored: StoredEquilibrium) -> tuple[list[float], list[float | None]]:
    links, stations = network.link_count, len(network.ids) - network.link_count
    stops, stop_times = stored.stops or [], stored.stop_times or []
    if not len(stored.flows) == len(stored.times) == links:
        raise VerificationError(f"it does not hold a flow and a time for each of the {links} links")
    if not len(stops) == len(stop_times) == stations:
        raise VerificationError(f"it does not hold the stops and a time for each of the {stations} stations")
    return stored.flows + stops, stored.times + stop_times


def _penalty(network: Network, routes: list[Route]) -> float:
    penalties = fallback_penalties(network.instance)
    return math.fsum(route.flow * penalties[route.pair] for route in routes if route.fallback)


def true_gap(network: Network, routes: list[Route], times: list[float], label_limit: int) -> float:
    known: dict[int, float] = {}
    spent = [_penalty(network, routes)]
    for route in routes:
        time = sum(map(times.__getitem__, route.arcs))
        spent.append(route.flow * time)
        if route.electric:
            known[route.pair] = min(time, known.get(route.pair, math.inf))
    least = math.fsum(demand * time for demand, time in _fastest(network, times, known, label_limit))
    return 1 - least / total if (total := math.fsum(spent)) else 0.0


def unserved_demand(network: Network, label_limit: int) -> float:
    fastest = _fastest(network, network.free_flow_time, {}, label_limit)
    return math.fsum(demand for demand, time in fastest if time == math.inf)


def _fastest(
    network: Network, times: list[float], known: Mapping[int, float], label_limit: int
) -> Iterator[tuple[float, float]]:
    """The demand and the fastest allowed time of each pair's electric and unrestricted trips.

    The electric share may take the fallback: the fastest route of any range, plus the penalty.
    """
    instance = network.instance
    penalties = fallback_penalties(instance)
    demands = instance.pairs.demand.tolist()
    for (origin, vehicle_class), groups in _searches(instance).items():
        search = OriginSearch(network, times, origin, label_limit, vehicle_class)
        for reserve, pair_to in groups:
            for electric, share in _shares(search.vehicle):
                if not share:
                    continue
                deadlines = {
                    end: min(known.get(pair, math.inf), search.earliest[end] + penalties[pair])
                    for end, pair in pair_to.items()
                }
                fastest = search.fastest_usable(deadlines, reserve) if electric else search.earliest
                yield from ((share * demands[pair], fastest[end]) for end, pair in pair_to.items())


def _searches(instance: Instance) -> dict[tuple[int, int], list[tuple[float, dict[int, int]]]]:
    """By origin and class, groups of pairs that share a reserve and differ in their destinations."""
    searches: dict[tuple[int, int], list[tuple[float, dict[int, int]]]] = defaultdict(list)
    columns = instance.pairs.origin.tolist(), instance.pairs.destination.tolist(), pair_classes(instance)
    for pair, (origin, end, vehicle_class) in enumerate(zip(*columns, strict=True)):
        reserve = reserve_of(instance, pair)
        groups = searches[origin, vehicle_class]
        for shared_reserve, pair_to in groups:
            if shared_reserve == reserve and end not in pair_to:
                pair_to[end] = pair
                break
        else:
            groups.append((reserve, {end: pair}))
    return searches


def _shares(vehicle: Vehicle) -> tuple[tuple[bool, float], ...]:
    return (True, vehicle.electric_share), (False, 1 - vehicle.electric_share)


def _name(network: Network, pair: int) -> str:
    return f"from {network.instance.pair_name(pair)}"
