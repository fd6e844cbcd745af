"""A bound from what every equilibrium has, whatever is built: the routes of a pair take equally long.

A system optimum sends a pair over routes of different times. Flows whose total is only a little higher have
nearly the same link times, so the pair cannot use all those routes.

Take the marginal times of the system optimum with everything built, and ignore range. Any flow's total is
then a constant L, plus each trip's *detour* (its marginal time beyond its pair's least), plus each link's
*excess* (how far flow times time lies above its tangent). No term is negative. Their sum is the *rise* above
L, in vehicle-hours. To show that no equilibrium has a rise below s, choose one pair, with demand d:

1. List its routes with a detour below 10 s / d. Flow on any other route loses at least that much.
2. No link's excess passes s, which limits its flow to some X. On a link with the delay r x^p, the square of
   the change in time is then at most c times the excess, where c = 2 p r X^(p-1) / (p + 1). By the
   Cauchy-Schwarz inequality, a route's time is within sqrt(s sum(c)) of its time at the system optimum.
3. Divide the times that the pair may take into windows. In each, only the routes whose times can reach the
   window carry flow.
4. For each window an LP minimises the rise, with the other pairs free and each excess replaced by lines
   below it. If every window gives at least s, no equilibrium is below L + s.

The pairs are tried from the largest down, for rising s. Each vehicle class counts as a pair. Electric and
other vehicles may take different times, so if a pair has both, d is the larger of the two parts.

`MarginalNetwork.of` says where the bound applies. It gains nothing where range alone raises the system
optimum.
"""

from collections.abc import Generator, Iterator

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_diag, bmat, csr_array, hstack, identity

from erbench.arrays import Bools, Floats
from erbench.designers.exact.marginal_network import MarginalNetwork
from erbench.oracle.evaluation import TIE
from erbench.oracle.oracle import Oracle

FIRST_RISE = 2e-6  # relative to the total
GROWTHS = (3.0, 1.3)  # from one rise to the next: in a coarse pass over the pairs, and then in a fine one
UNLISTED_SHARE = 0.1  # of a pair's demand: so much on unlisted routes would use up the whole rise
MOST_ROUTES = 3000  # listed for one pair
_FINEST_DIVISION = 50  # of the routes' times and of their errors into windows
_BREAKPOINTS = np.geomspace(2**-7, 1, 8)  # of a link's excess, as shares of its flow's greatest change
_MARGIN = 1.001  # for the LP's tolerances
_HIGHEST_COST = 1e6  # in the LP; lowering a cost to this only relaxes it


def equal_time_bound(oracle: Oracle) -> Iterator[None]:
    """Report rising bounds, until no pair refutes the next. It yields before each listing and each LP."""
    network = MarginalNetwork.of(oracle)
    if network is None:
        return
    least = network.least_total
    for growth in GROWTHS:
        pairs = np.argsort(network.demand, kind="stable").tolist()  # the largest is last, and tried first
        while pairs:
            proved_rise = (oracle.trace.lower_bound or 0.0) - least
            rise = growth * max(proved_rise, FIRST_RISE * least)
            is_below_incumbent = least + rise < oracle.trace.lowest_total * (1 - TIE)
            if not (0 < rise < least and is_below_incumbent):
                break
            refuted = yield from _refutes(oracle, network, pairs[-1], rise)
            if refuted:
                oracle.report_bound(least + rise)
            if (oracle.trace.lower_bound or 0.0) < least + rise:
                pairs.pop()


def _refutes(oracle: Oracle, network: MarginalNetwork, pair: int, rise: float) -> Generator[None, None, bool]:
    """Whether the pair's routes cannot take equally long in any flows within the rise."""
    yield
    unlisted_detour = rise / (UNLISTED_SHARE * network.demand[pair])
    routes = network.routes(pair, unlisted_detour, MOST_ROUTES)
    if routes is None or routes.shape[0] < 2:
        return False
    windows = _windows(network, routes, rise)
    if windows is None:
        return False
    program = _RiseProgram(network, pair, routes, unlisted_detour, rise)
    refuted = np.zeros((0, routes.shape[0]), np.bool_)
    # A window with many routes is the hardest to refute, and settles all those with only some of its routes.
    fullest_first = np.argsort(-windows.sum(axis=1), kind="stable")
    for window in windows[fullest_first]:
        has_another_route = (window & ~refuted).any(axis=1)  # than each refuted window
        if window.any() and has_another_route.all():
            yield
            if program.least_rise(oracle, window) < _MARGIN:
                return False
            refuted = np.vstack((refuted, window))
    return True


def _windows(network: MarginalNetwork, routes: csr_array, rise: float) -> Bools | None:
    """Divide the times that the pair may take into windows. Each row says which routes can reach one.

    None if all routes have the same time, and it cannot change.
    """
    time = routes @ network.times
    error = np.sqrt(rise * (routes.power(2) @ network.sensitivity(rise)))
    width = float(max(error.min(), error.max() / _FINEST_DIVISION, np.ptp(time) / _FINEST_DIVISION))
    if width == 0:
        return None
    shortest = time - error
    longest = time + error
    starts = np.arange(shortest.min(), longest.max() + width, width)[:, np.newaxis]
    return (longest >= starts) & (shortest <= starts + width)


class _RiseProgram:
    """An LP for how far a total lies above the least, in units of the rise, if a pair is kept to some routes.

    Flows are in units of the pair's demand. The columns are, in order:

    - the pair's flow on each listed route,
    - its flow on all unlisted routes, and then that flow on each link,
    - each origin's other flow on each link,
    - the pieces by which the flow of each congested link differs from that of the system optimum.

    The rows meet the pair's demand, conserve each flow at each node, and add up each congested link's flow.
    """

    def __init__(
        self, network: MarginalNetwork, pair: int, routes: csr_array, unlisted_detour: float, rise: float
    ) -> None:
        demand = network.demand[pair]
        links = len(network.times)
        link_flow_sets = 1 + len(network.origins)
        unit_supply = network.supply_of(pair)
        other_supplies = network.supplies.copy()
        other_supplies[network.origin_of(pair)] -= unit_supply * demand
        congested, slopes, widths = network.excess_pieces(rise, _BREAKPOINTS)
        pieces = slopes.size

        all_routes = csr_array(np.ones((1, routes.shape[0])))
        unlisted_supply = csr_array(np.append(-unit_supply, np.zeros(other_supplies.size))[:, np.newaxis])
        conservation = block_diag([network.incidence] * link_flow_sets)
        link_sums = hstack([identity(links)] * link_flow_sets).tocsr()
        piece_signs = np.repeat([-1.0, 1.0], pieces // 2)
        piece_links = np.tile(congested, len(slopes))
        piece_sums = csr_array((piece_signs, (piece_links, np.arange(pieces))), shape=(links, pieces))
        self._rows = bmat(
            [
                [all_routes, csr_array([[1.0]]), None, None],
                [None, unlisted_supply, conservation, None],
                [routes.T.tocsr()[congested], None, link_sums[congested], piece_sums[congested]],
            ]
        )
        sides = ([demand], np.zeros(len(unit_supply)), other_supplies.ravel(), network.flows[congested])
        self._sides = np.concatenate(sides) / demand

        route_detours = routes @ network.detours[network.origin_of(pair)]
        hours = (route_detours, [unlisted_detour], np.zeros(links), network.detours.ravel(), slopes.ravel())
        costs: Floats = np.concatenate(hours) * demand / rise
        self._bounds = np.zeros((len(costs), 2))
        self._bounds[:, 1] = np.where(np.isfinite(costs), np.inf, 0.0)  # an origin cannot reach every link
        self._bounds[len(costs) - pieces :, 1] = widths.ravel() / demand
        self._costs = np.minimum(costs, _HIGHEST_COST)

    def least_rise(self, oracle: Oracle, allowed: Bools) -> float:
        """With only the allowed ones of the listed routes, as one relaxation. 0 if the LP is not solved."""
        oracle.ledger.add_relaxation()
        self._bounds[: len(allowed), 1] = allowed
        options = {"time_limit": min(oracle.seconds_left, 1e9)}
        result = linprog(self._costs, A_eq=self._rows, b_eq=self._sides, bounds=self._bounds, options=options)
        oracle.checkpoint()
        return float(result.fun) if result.status == 0 else 0.0
