"""A fast estimate of what a design gains: link times are fixed, and drivers choose among known routes only.

Without congestion it never overstates the gain, and nears it as it learns the routes that a design opens.
It calls no route search but the oracle's, and what it finds counts for nothing until the oracle evaluates it.
"""

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.equilibrium.solution import FastestRoutes
from erbench.kernels.compiling import kernels
from erbench.kernels.surrogate.layout import new_trie, new_walk, with_room
from erbench.oracle.oracle import Oracle

MOST_NODES = 4_000_000  # about 200 MB
_INSERTED = 5000  # routes between two checkpoints
_STEP_WORK = 2e6  # trie nodes that the steps between two checkpoints may visit, at a guess
# With many pairs, the smallest make up most of the work and little of the gain, and are left out.
_MANY_PAIRS, _NEGLECTED = 3000, 0.01
_STRANDED = 10  # a pair with no route at all counts as this many times the slowest trip


class Surrogate:
    """Gains are in vehicle-hours, against building nothing. ``times`` are per arc; free flow by default."""

    def __init__(self, oracle: Oracle, rng: np.random.Generator, times: Floats | None = None) -> None:
        problem = oracle.problem
        instance = problem.instance
        self._oracle, self._times, self._kernels = oracle, times, kernels()
        self._trie = new_trie(instance)
        self._walk = new_walk(instance, problem.spending_limit, int(rng.integers(2**63)))
        self._weight = instance.pairs.demand * instance.hours_per_time_unit
        self._price = 1.0  # of overspending, as a multiple of the best design's gain for its cost
        ideal = oracle.fastest_routes(np.ones(problem.size, np.bool_), times)
        base = oracle.fastest_routes(np.zeros(problem.size, np.bool_), times).time
        slowest = ideal.time[np.isfinite(ideal.time)].max(initial=0.0)
        self._base = np.where(np.isfinite(base), base, _STRANDED * slowest)
        savings = np.sort(self._savings(ideal))
        small = np.searchsorted(np.cumsum(savings), _NEGLECTED * savings.sum())
        self._least_saving = savings[small] if len(savings) > _MANY_PAIRS else 0.0
        self._trie.projects["worth"] = self._worth(ideal)
        self._add(ideal)
        # With every road electrified nobody stops, so routes by way of stations need their own search.
        stations = np.array([bool(project.stations) for project in instance.projects], np.bool_)
        if stations.any() and not stations.all():
            self.learn(stations)

    @property
    def has_routes(self) -> bool:
        """Whether any project is known to gain anything."""
        return len(self._walk.ends) > 0

    @property
    def design(self) -> Bools:
        """Where the search stands. It may be over the budget."""
        return self._trie.design.copy()

    @property
    def gain(self) -> float:
        return float(self._trie.state["gain"][0])

    @property
    def best(self) -> Bools:
        """The best affordable design since the last ``restart``."""
        return self._walk.best.copy()

    @property
    def best_gain(self) -> float:
        return float(self._walk.state["best_gain"][0])

    def learn(self, design: Bools) -> None:
        """Get to know the fastest routes of this design."""
        if self._trie.state["nodes"][0] < MOST_NODES:
            self._add(self._oracle.fastest_routes(design, self._times))

    def restart(self, design: Bools) -> None:
        """Go on from this affordable design, as the best so far."""
        self._kernels.move_to(self._trie, np.array(design, np.bool_))
        self._walk.best[:], self._walk.state["best_gain"] = design, self.gain

    def build_corridor(self, samples: int) -> bool:
        """Build the best of so many corridors and single projects. False if none fits and gains."""
        self._oracle.checkpoint()
        return self.has_routes and self._kernels.build_corridor(self._trie, self._walk, samples)

    def anneal(self, steps: int, temperature: float) -> None:
        """The temperature is a multiple of the best design's gain for each of its projects."""
        limit = self._oracle.problem.spending_limit
        visited = 10 * self._trie.state["nodes"][0] / max(1, len(self._trie.design))
        at_once = int(np.clip(_STEP_WORK / visited, 20, 500))
        for done in range(0, steps if self.has_routes and limit > 0 else 0, at_once):
            self._oracle.checkpoint()
            count, gain = min(at_once, steps - done), self.best_gain or self._walk.cumulative[-1]
            heat = temperature * gain / max(1, int(self._walk.best.sum()))
            affordable = self._kernels.anneal(self._trie, self._walk, count, heat, self._price * gain / limit)
            # Good designs spend nearly everything, so the search is kept about the budget, on both sides.
            self._price = min(max(self._price * (1.1 if affordable < 0.3 * count else 1 / 1.1), 0.1), 100.0)

    def _savings(self, found: FastestRoutes) -> Floats:
        pair = found.routes.pair
        saved = self._base[pair] - found.time[pair]
        if self._oracle.problem.instance.range_limited:
            saved *= found.routes.electric
        return np.where(saved > 1e-12 * self._base[pair], saved * self._weight[pair], 0.0)

    def _worth(self, ideal: FastestRoutes) -> Floats:
        """The savings on the routes over each project, times the charge that it adds, over its cost."""
        problem, routes = self._oracle.problem, ideal.routes
        instance = problem.instance
        on_route = np.repeat(self._savings(ideal), np.diff(routes.start))
        on_arc = np.bincount(routes.links, on_route, len(instance.arcs.ids)).astype(np.float64)
        on_arc += 1e-3 * on_arc.mean() or 1.0  # a project that only detours use is worth something too
        supplied = np.append(instance.link_recharge, instance.stations.energy)
        if instance.range_limited:
            on_arc *= np.minimum(supplied, instance.vehicle.battery)
        per_project = np.bincount(instance.arcs.project + 1, on_arc, problem.size + 1)[1:]
        return per_project / np.maximum(problem.costs, 1e-9 * problem.costs.max(initial=0.0) or 1.0)

    def _add(self, found: FastestRoutes) -> None:
        routes, saving = found.routes, self._savings(found)
        saving[saving < self._least_saving] = 0.0
        used, arcs = int(self._trie.state["nodes"][0]), int(np.diff(routes.start)[saving > 0].sum())
        if used + arcs > len(self._trie.nodes):
            self._trie = with_room(self._trie, min(2 * used + arcs, used + MOST_NODES))
        whole = (
            np.ascontiguousarray(column, np.int64) for column in (routes.pair, routes.start, routes.links)
        )
        pair, start, links = whole
        for first in range(0, len(pair), _INSERTED):
            self._oracle.checkpoint()
            last = first + _INSERTED
            self._kernels.insert(
                self._trie, pair[first:last], saving[first:last], start[first : last + 1], links
            )
        nodes = self._trie.nodes[: self._trie.state["nodes"][0]]
        ends = np.flatnonzero(nodes["pair"] >= 0)
        self._walk = self._walk._replace(ends=ends, cumulative=np.cumsum(nodes["saving"][ends]))
