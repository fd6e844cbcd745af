"""What the equilibrium of a feasible design says about its routes and projects."""

from functools import cached_property

import numpy as np

from erbench import Equilibrium, Evaluation, Oracle
from erbench.parts import FixedRoute, SetCover, as_bits

_MOST_ROUTES = 100  # the most routes taken from one route search


class CurrentDesign:
    """A feasible design without its idle projects. Sets of projects are the bits of integers.

    Dropping projects only takes routes away, so while the used routes stay usable the equilibrium stands.
    """

    def __init__(
        self, oracle: Oracle, set_cover: SetCover, evaluation: Evaluation, equilibrium: Equilibrium
    ) -> None:
        assert equilibrium.routes is not None
        assert equilibrium.arc_times is not None
        assert equilibrium.on_fallback is not None
        self.evaluation = evaluation
        self._oracle = oracle
        self._instance = oracle.problem.instance
        self._sets = set_cover
        self._times = equilibrium.arc_times
        self._on_fallback = equilibrium.on_fallback
        routes = equilibrium.routes
        self._routes = routes
        # The trips that `fastest_routes` speaks of: those of the electric share, if there is one.
        watched = routes.electric | self._on_fallback | (self._instance.pair_electric_share[routes.pair] == 0)
        self._watched = np.flatnonzero(watched)
        self._fixed_routes = set_cover.fixed_routes(routes, self._watched)
        # The used routes that need some project, with their flows.
        self.flows = _needing_projects(self._fixed_routes, routes.flow[self._watched])
        if self._instance.new_links.any():  # the trips with no range limit may rely on new links too
            others = np.flatnonzero(~watched)
            self.flows |= _needing_projects(set_cover.fixed_routes(routes, others), routes.flow[others])
        self.built = set_cover.prune(self.flows, as_bits(evaluation.design))
        self.losses: dict[int, float] = {}  # by project, as the moves have estimated them

    def carries_over(self, evaluation: Evaluation) -> bool:
        """Move to a design that ties, if it keeps the used routes usable. That needs no new equilibrium."""
        built = as_bits(evaluation.design)
        if self._sets.unusable(self.flows, built, over=self.built & ~built):
            return False
        if built != self.built:
            self.built = self._sets.prune(self.flows, built)
        return True

    @cached_property
    def pair_times(self) -> np.ndarray:
        """The mean time of each pair's trips, with any fallback penalty."""
        pair = self._routes.pair[self._watched]
        flow = self._routes.flow[self._watched]
        penalty = np.where(self._on_fallback[self._watched], self._instance.pair_penalty[pair], 0)
        times = self._route_times(self._times) + penalty
        pairs = len(self._instance.pairs.demand)
        return np.bincount(pair, flow * times, pairs) / np.maximum(np.bincount(pair, flow, pairs), 1e-300)

    def reliance(self, project: int) -> float:
        """The flow on the routes that cannot do without this project."""
        self._oracle.checkpoint()
        bit = 1 << project
        broken = self._sets.unusable(self.flows, self.built & ~bit, over=bit)
        return sum([self.flows[route] for route in broken])

    def loss(self, project: int) -> float:
        """The time that drivers would lose without this project if link times stayed as they are.

        A stranded trip counts double, not infinitely: a cheaper project may yet serve it.
        """
        without = self._sets.design(self.built & ~(1 << project))
        fastest = self._oracle.fastest_routes(without, self._times)
        delay = np.fmin(fastest.time - self.pair_times, self.pair_times)
        return max(float(self._instance.pairs.demand @ delay), 0.0)

    @cached_property
    def harm(self) -> dict[FixedRoute, float]:
        """The share of each used route's marginal time that its pair's best route for society would save."""
        own = self._route_times(self._marginal_times)
        best_for_society = self._oracle.fastest_routes(None, self._marginal_times)
        least = best_for_society.time[self._routes.pair[self._watched]]
        shares = 1 - least / np.maximum(own, 1e-300)
        return dict(zip(self._fixed_routes, shares.tolist(), strict=True))

    def detour(self, pair: int, projects: int) -> FixedRoute | None:
        """The pair's best route for society among those that these projects make usable."""
        routes = self._oracle.fastest_routes(self._sets.design(projects), self._marginal_times).routes
        found = self._sets.fixed_routes(routes, np.flatnonzero(routes.pair == pair))
        return found[0] if found else None

    def faster_routes(self, offer: int, rng: np.random.Generator) -> dict[FixedRoute, float]:
        """Faster routes that the offered projects would open, each with the time that it would save."""
        fastest = self._oracle.fastest_routes(self._sets.design(self.built | offer), self._times)
        pairs = fastest.routes.pair
        saving_per_trip = (self.pair_times - fastest.time)[pairs]
        saving = saving_per_trip * self._instance.pairs.demand[pairs]
        chosen = np.flatnonzero(saving_per_trip > 1e-6 * self.pair_times[pairs])
        if len(chosen) > _MOST_ROUTES:
            # A sample without replacement, weighted by the saving.
            keys = rng.exponential(size=len(chosen)) / saving[chosen]
            chosen = chosen[np.argsort(keys)[:_MOST_ROUTES]]
        found = zip(self._sets.fixed_routes(fastest.routes, chosen), saving[chosen].tolist(), strict=True)
        return {route: saved for route, saved in found if route.remedies(self.built)}

    @cached_property
    def _marginal_times(self) -> np.ndarray:
        return self._oracle.problem.marginal_times(self._times)

    def _route_times(self, arc_times: np.ndarray) -> np.ndarray:
        routes = self._routes
        return np.add.reduceat(arc_times[routes.links], routes.start[:-1])[self._watched]


def _needing_projects(routes: list[FixedRoute], flows: np.ndarray) -> dict[FixedRoute, float]:
    return {route: flow for route, flow in zip(routes, flows.tolist(), strict=True) if route.projects}
