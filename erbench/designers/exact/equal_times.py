"""A bound from what every equilibrium has, whatever is built: the routes of a pair take equally long.

A system optimum sends a pair over routes of different times. Flows whose total is only a little higher have
nearly the same link times, so the pair cannot use all those routes. docs/exact.md gives the argument.
"""

from collections.abc import Generator, Iterator

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_diag, bmat, csr_array, hstack, identity

from erbench.arrays import Bools, Floats
from erbench.designers.exact.marginal_network import MarginalNetwork
from erbench.oracle.evaluation import TIE
from erbench.oracle.oracle import Oracle

FIRST_RISE, GROWTHS = 2e-6, (3.0, 1.3)  # relative to the total; and from one rise to the next
STRAY_SHARE = 0.1  # of a pair's demand: so much on unlisted routes would use up the whole rise
MOST_ROUTES = 3000  # listed for one pair
_STEPS = np.geomspace(2**-7, 1, 8)  # where a link's excess is linearised, as shares of its greatest change
_MARGIN = 1.001  # for the LP's tolerances


def equal_time_bound(oracle: Oracle) -> Iterator[None]:
    """Report rising bounds, until no pair refutes the next."""
    if (network := MarginalNetwork.of(oracle)) is None:
        return
    least = network.least_total
    for growth in GROWTHS:
        pairs = np.argsort(network.demand, kind="stable").tolist()
        while pairs:
            rise = growth * max((oracle.trace.lower_bound or 0.0) - least, FIRST_RISE * least)
            if not (0 < rise < least and least + rise < oracle.trace.lowest_total * (1 - TIE)):
                break
            if (yield from _refutes(oracle, network, pairs[-1], rise)):
                oracle.report_bound(least + rise)
            if (oracle.trace.lower_bound or 0.0) < least + rise:
                pairs.pop()


def _refutes(oracle: Oracle, network: MarginalNetwork, pair: int, rise: float) -> Generator[None, None, bool]:
    """Whether the pair's routes cannot take equally long in any flows within the rise."""
    yield
    demand = network.demand[pair]
    stray = rise / (STRAY_SHARE * demand)
    routes = network.routes(pair, stray, MOST_ROUTES)
    if routes is None or routes.shape[0] < 2:
        return False
    time, error = routes @ network.times, np.sqrt(rise * (routes.power(2) @ network.sensitivity(rise)))
    width = float(max(error.min(), error.max() / 50, np.ptp(time) / 50))  # so there are few windows
    if width == 0:
        return False
    windows = np.arange((time - error).min(), (time + error).max() + width, width)
    allowed = (time + error >= windows[:, None]) & (time - error <= windows[:, None] + width)
    excess, tried = _Excess(network, pair, routes, stray, rise), np.zeros((0, len(time)), np.bool_)
    # The fullest windows are the likeliest to succeed, and settle those whose routes they include.
    for window in allowed[np.argsort(-allowed.sum(axis=1), kind="stable")]:
        if window.any() and (window & ~tried).any(axis=1).all():
            yield
            if excess.least(oracle, window) < _MARGIN:
                return False
            tried = np.vstack((tried, window))
    return True


class _Excess:
    """An LP for how far a total lies above the least, in units of the rise, if a pair is kept to some routes.

    Its columns are the pair's listed routes, its stray flow, each origin's other flow, and the changes of the
    links' flows. Flows are in units of the pair's demand.
    """

    def __init__(
        self, network: MarginalNetwork, pair: int, routes: csr_array, stray: float, rise: float
    ) -> None:
        demand, links, origins = network.demand[pair], len(network.times), len(network.origins)
        trip, supply = network.supply_of(pair), network.supplies.copy()
        supply[network.origin_of(pair)] -= trip * demand
        loaded, slopes, widths = network.changes(rise, _STEPS)
        places = np.arange(slopes.size), np.tile(loaded, len(slopes))
        signs = np.repeat([-1.0, 1.0], slopes.size // 2)
        changes = csr_array((signs, places[::-1]), shape=(links, slopes.size))
        flows = hstack([identity(links)] * (origins + 1))
        conserving = block_diag([network.incidence] * (origins + 1))
        starts = csr_array(np.append(-trip, np.zeros(supply.size))[:, None])
        self._rows = bmat(
            [
                [csr_array(np.ones((1, routes.shape[0]))), csr_array([[1.0]]), None, None],
                [None, starts, conserving, None],
                [routes.T.tocsr()[loaded], None, flows.tocsr()[loaded], changes[loaded]],
            ]
        )
        self._sides = np.concatenate(([demand], 0 * trip, supply.ravel(), network.flows[loaded])) / demand
        own = routes @ network.detours[network.origin_of(pair)]
        costs = own, [stray], np.zeros(links), network.detours.ravel(), slopes.ravel()
        self._costs: Floats = np.concatenate(costs) * demand / rise
        self._bounds = np.zeros((len(self._costs), 2))
        self._bounds[:, 1] = np.where(np.isfinite(self._costs), np.inf, 0.0)
        self._bounds[len(self._costs) - slopes.size :, 1] = widths.ravel() / demand
        self._costs = np.minimum(self._costs, 1e6)  # which only relaxes

    def least(self, oracle: Oracle, allowed: Bools) -> float:
        """0 if the LP is not solved."""
        oracle.ledger.add_relaxation()
        self._bounds[: len(allowed), 1] = allowed
        options = {"time_limit": min(oracle.seconds_left, 1e9)}
        result = linprog(self._costs, A_eq=self._rows, b_eq=self._sides, bounds=self._bounds, options=options)
        oracle.checkpoint()
        return float(result.fun) if result.status == 0 else 0.0
