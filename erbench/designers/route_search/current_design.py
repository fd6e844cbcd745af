"""What the equilibrium of a feasible design says about its routes and projects."""

from functools import cached_property

import numpy as np

from erbench.arrays import Floats
from erbench.equilibrium.solution import Equilibrium
from erbench.oracle.bit_sets import as_bits
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.routes.fixed_route import FixedRoute
from erbench.parts.routes.set_cover import SetCover, unusable

_MOST_ROUTES = 100  # the most routes taken from one route search


class CurrentDesign:
    """A feasible design without its idle projects.

    Dropping projects only takes routes away, so while the used routes stay usable the equilibrium stands.
    """

    def __init__(
        self, oracle: Oracle, set_cover: SetCover, evaluation: Evaluation, equilibrium: Equilibrium
    ) -> None:
        assert equilibrium.routes is not None
        assert equilibrium.arc_times is not None
        self._oracle, self._set_cover, self._cache = oracle, set_cover, set_cover.cache
        self._routes, self.times, self.evaluation = equilibrium.routes, equilibrium.arc_times, evaluation
        assert equilibrium.on_fallback is not None
        self._on_fallback = equilibrium.on_fallback
        # The trips that `fastest_routes` speaks of: those of the electric share, if there is one.
        watched = (
            self._routes.electric | self._on_fallback | (oracle.problem.instance.vehicle.electric_share == 0)
        )
        self._used = np.flatnonzero(watched & (self._routes.flow > 0))
        self._fixed_routes = self._cache.fixed_routes(self._routes, self._used)
        used = zip(self._fixed_routes, self._routes.flow[self._used].tolist(), strict=True)
        self.flows = {route: flow for route, flow in used if route.projects}
        if self._cache.optional:  # the trips with no range limit may rely on new links too
            others = np.flatnonzero(~watched)
            rest = zip(
                self._cache.fixed_routes(self._routes, others),
                self._routes.flow[others].tolist(),
                strict=True,
            )
            self.flows |= {route: flow for route, flow in rest if route.projects}
        self.built = set_cover.prune(self.flows, as_bits(evaluation.design))
        self.losses: dict[int, float] = {}

    def carries_over(self, evaluation: Evaluation) -> bool:
        """Move to a design that ties, if it keeps the used routes usable. That needs no new equilibrium."""
        built = as_bits(evaluation.design)
        if unusable(self.flows, built, self.built & ~built):
            return False
        if built != self.built:
            self.built = self._set_cover.prune(self.flows, built)
        return True

    @cached_property
    def pair_times(self) -> Floats:
        routes, used = self._routes, self._used
        times = np.add.reduceat(self.times[routes.links], routes.start[:-1])[used]
        times += np.where(
            self._on_fallback[used], self._oracle.problem.instance.pair_penalty[routes.pair[used]], 0
        )
        size = len(self._cache.reserve)
        spent = np.bincount(routes.pair[used], routes.flow[used] * times, size)
        return spent / np.maximum(np.bincount(routes.pair[used], routes.flow[used], size), 1e-300)

    def reliance(self, project: int) -> float:
        """The flow on the routes that cannot do without this project."""
        self._oracle.checkpoint()
        broken = unusable(self.flows, self.built & ~(1 << project), 1 << project)
        return sum([self.flows[route] for route in broken])

    def loss(self, project: int) -> float:
        """The time that drivers would lose without this project if link times stayed as they are.

        A stranded trip counts double, not infinitely: a cheaper project may yet serve it.
        """
        fastest = self._oracle.fastest_routes(self._cache.design(self.built & ~(1 << project)), self.times)
        delay = np.fmin(fastest.time - self.pair_times, self.pair_times)
        return max(float(self._oracle.problem.instance.pairs.demand @ delay), 0.0)

    @cached_property
    def marginal_times(self) -> Floats:
        """What one more vehicle on a link costs everyone."""
        links = self._oracle.problem.instance.arcs
        open_ = np.isfinite(self.times)
        delay = np.subtract(self.times, links.free_flow_time, out=np.zeros_like(self.times), where=open_)
        return self.times + links.power * np.maximum(delay, 0)

    @cached_property
    def harm(self) -> dict[FixedRoute, float]:
        """The share of each used route's marginal time that its pair's best route for society would save."""
        routes, used = self._routes, self._used
        own = np.add.reduceat(self.marginal_times[routes.links], routes.start[:-1])[used]
        least = self._oracle.fastest_routes(None, self.marginal_times).time[routes.pair[used]]
        return dict(zip(self._fixed_routes, (1 - least / np.maximum(own, 1e-300)).tolist(), strict=True))

    def detour(self, pair: int, projects: int) -> FixedRoute | None:
        """The pair's best route for society among those that these projects make usable."""
        routes = self._oracle.fastest_routes(self._cache.design(projects), self.marginal_times).routes
        return next(iter(self._cache.fixed_routes(routes, np.flatnonzero(routes.pair == pair))), None)

    def faster_routes(self, offer: int, rng: np.random.Generator) -> dict[FixedRoute, float]:
        """Faster routes that the offered projects would open, each with the time that it would save."""
        fastest = self._oracle.fastest_routes(self._cache.design(self.built | offer), self.times)
        pairs = fastest.routes.pair
        saving = (self.pair_times - fastest.time)[pairs]
        chosen = np.flatnonzero(saving > 1e-6 * self.pair_times[pairs])
        saving *= self._oracle.problem.instance.pairs.demand[pairs]
        if len(chosen) > _MOST_ROUTES:
            chosen = chosen[np.argsort(rng.exponential(size=len(chosen)) / saving[chosen])[:_MOST_ROUTES]]
        found = zip(self._cache.fixed_routes(fastest.routes, chosen), saving[chosen].tolist(), strict=True)
        return {route: saved for route, saved in found if route.remedies(self.built)}
