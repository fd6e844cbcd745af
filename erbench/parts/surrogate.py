"""A fast estimate of what a design gains, and the searches that run on it."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from erbench.arrays import Bools, Floats, Ints
from erbench.equilibrium.solution import FastestRoutes
from erbench.errors import InputError
from erbench.kernels.surrogate.entry_points import surrogate_kernels
from erbench.kernels.surrogate.layout import new_trie, new_walk, with_room
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.oracle.problem import Problem
from erbench.parts.parameter_checks import require_number, require_whole
from erbench.parts.passing_traffic import passing

MOST_NODES = 4_000_000  # 320 MB
_INSERTED = 5000  # routes between two checkpoints
_STEP_WORK = 2e6  # trie nodes that the steps between two checkpoints may visit, at a guess
# With many pairs, the smallest make up most of the work and little of the gain, and are left out.
_MANY_PAIRS = 3000
_NEGLECTED = 0.01  # share of the possible gain
_STRANDED = 10  # a pair with no route at all counts as this many times the slowest trip
_AFFORDABLE_SHARE = 0.3  # of the annealer's steps that should end within the budget


class Surrogate:
    """Estimates the *gain* of a design: the vehicle-hours that it saves against building nothing.

    Link times are fixed, and each pair takes the fastest usable route among those that the surrogate knows.
    At first these are the routes with everything built. So it needs no route search, and scores a move in
    microseconds. Without congestion it never overstates a gain, and `learn` brings it close to the truth.
    What it finds counts for nothing until the oracle evaluates it. Making one takes two or three relaxations.

    It holds one design, which is empty at first, and from which moves are measured.

    - `at`: an `Evaluation`, whose equilibrium gives the link times. By default they are those of free flow.
    """

    def __init__(self, oracle: Oracle, rng: np.random.Generator, at: Evaluation | None = None) -> None:
        oracle.ledger.require_open_track("parts.Surrogate")
        if not (at is None or isinstance(at, Evaluation)):
            raise InputError(f"at must be what `oracle.evaluate` returns, not {type(at).__name__}.")
        problem = oracle.problem
        instance = problem.instance
        self._oracle = oracle
        self._kernels = surrogate_kernels()
        self._times = _fixed_times(oracle, at)
        self._trie = new_trie(instance, self._times)
        self._walk = new_walk(_neighbours(problem), problem.spending_limit, seed=int(rng.integers(2**63)))
        self._nodes_per_link = 1 + int(np.bincount(instance.stations.node).max(initial=0))
        self._penalty = 1.0  # for overspending, as a multiple of the best design's gain for its cost

        ideal = oracle.fastest_routes(np.ones(problem.size, np.bool_), self._times)
        unbuilt = oracle.fastest_routes(np.zeros(problem.size, np.bool_), self._times)
        slowest = ideal.time[np.isfinite(ideal.time)].max(initial=0.0)
        self._unbuilt_time = np.where(np.isfinite(unbuilt.time), unbuilt.time, _STRANDED * slowest)
        self._least_saving = _least_saving(self._savings(ideal))
        self._trie.projects["worth"] = self._worth(ideal)
        self._add(ideal)
        # With every road electrified nobody stops, so detours to stations need their own search.
        stations = np.array([bool(project.stations) for project in instance.projects], np.bool_)
        if stations.any() and not stations.all():
            self.learn(stations)

    @property
    def design(self) -> Bools:
        """A copy of the design that it holds, which may be over the budget."""
        return self._trie.design.copy()

    @property
    def gain(self) -> float:
        """The estimated gain of that design."""
        return float(self._trie.state["gain"][0])

    @property
    def best(self) -> Bools:
        """The best affordable design that it has held since the last `move_to`; empty if there was none."""
        return self._walk.best.copy()

    @property
    def best_gain(self) -> float:
        """The estimated gain of `best`, at the time when it was held."""
        return float(self._walk.state["best_gain"][0])

    def move_to(self, design: ArrayLike) -> float:
        """Hold this design, and return its gain. The less it differs from the last, the faster this is."""
        problem = self._oracle.problem
        checked = problem.checked(design)
        self._kernels.move_to(self._trie, checked)
        affordable = problem.affordable(checked)
        self._walk.best[:] = checked if affordable else False
        self._walk.state["best_gain"] = self.gain if affordable else 0.0
        return self.gain

    def gain_of_move(self, projects: ArrayLike) -> float:
        """The change in the gain if all these projects were flipped: built, or dropped if they are built."""
        flipped = self._indices(projects)
        return float(self._measure(flipped, length=len(flipped), moves=1)[0])

    def gains_of_flips(self, projects: ArrayLike) -> Floats:
        """For each of these projects, the change in the gain if it alone were flipped."""
        flipped = self._indices(projects)
        return self._measure(flipped, length=1, moves=len(flipped))

    def corridor(self, money: float | None = None) -> Ints:
        """A *corridor*: the projects that one route lacks to be usable. They are returned, not built.

        The route is drawn by what it would save. The corridor is cut short, or empty, where `money` does not
        reach. By default that is what the design leaves of the budget.
        """
        if money is None:
            money = max(0.0, self._oracle.problem.spending_limit - self._trie.state["cost"][0])
        require_number("money", money)
        if not self._has_routes:
            return np.zeros(0, np.int64)
        length = self._kernels.draw_corridor(self._trie, self._walk, float(money))
        return self._walk.flipped[:length].copy()

    def learn(self, design: ArrayLike) -> None:
        """Get to know the fastest routes of this design, detours included. It takes one relaxation."""
        checked = self._oracle.problem.checked(design)
        if not self._is_full:
            self._add(self._oracle.fastest_routes(checked, self._times))

    def greedy(self, samples: int = 40, start: ArrayLike | None = None) -> Bools:
        """Fill the budget greedily, from `start` or from nothing, and return `best`.

        Each step draws `samples` corridors and single projects, and builds the one that gains most for its
        cost. It ends when none of them fits and gains.
        """
        require_whole("samples", samples)
        self.move_to(np.zeros(len(self._trie.design), np.bool_) if start is None else start)
        self._oracle.checkpoint()
        while self._has_routes and self._kernels.build_corridor(self._trie, self._walk, int(samples)):
            self._oracle.checkpoint()
        return self.best

    def anneal(self, steps: int, temperature: float) -> None:
        """Make so many steps of simulated annealing from the design that it holds.

        A step adds, drops or swaps a project, or exchanges a stretch of road for a corridor. It may overspend
        at a penalty. `temperature` is a multiple of the mean gain of a project of `best`; 0 takes no loss.
        """
        require_whole("steps", steps, least=0)
        require_number("temperature", temperature)
        limit = self._oracle.problem.spending_limit
        if not self._has_routes or limit == 0:
            return
        nodes_per_step = 10 * self._trie.state["nodes"][0] / max(1, len(self._trie.design))
        if self._nodes_per_link > 1:  # a change in the stops reaches the end of every route
            nodes_per_step *= 10
        batch = int(np.clip(_STEP_WORK / nodes_per_step, 20, 500))
        for done in range(0, steps, batch):
            self._oracle.checkpoint()
            count = int(min(batch, steps - done))
            scale = self.best_gain or self._walk.cumulative[-1]
            heat = temperature * scale / max(1, int(self._walk.best.sum()))
            penalty = self._penalty * scale / limit
            affordable = self._kernels.anneal(self._trie, self._walk, count, heat, penalty)
            # Good designs spend nearly everything, so the search is kept about the budget, on both sides.
            factor = 1.1 if affordable < _AFFORDABLE_SHARE * count else 1 / 1.1
            self._penalty = min(max(self._penalty * factor, 0.1), 100.0)

    def cool(
        self, design: ArrayLike, temperatures: Iterable[float], sweeps: int, deadline: float = math.inf
    ) -> Bools:
        """From this design, `anneal` at each temperature in turn, and return `best`.

        Each stage begins with a `learn` of the design reached, and makes `sweeps` steps for each project.
        No sweep begins once `oracle.seconds` has passed the `deadline`.
        """
        require_whole("sweeps", sweeps, least=0)
        self.learn(design)
        self.move_to(design)
        for stage, temperature in enumerate(temperatures):
            if stage > 0:
                self.learn(self._trie.design)
            for _ in range(sweeps):
                if self._oracle.seconds < deadline:
                    self.anneal(len(self._trie.design), temperature)
        return self.best

    @property
    def _is_full(self) -> bool:
        return bool(self._trie.state["nodes"][0] >= MOST_NODES)

    @property
    def _has_routes(self) -> bool:
        """Whether any project is known to gain anything."""
        return len(self._walk.ends) > 0

    def _indices(self, projects: ArrayLike) -> Ints:
        """Checked here, since the kernels check no index."""
        given = np.atleast_1d(projects)
        size = len(self._trie.design)
        are_indices = given.dtype.kind in "iu" and (given >= 0).all() and (given < size).all()
        if given.ndim != 1 or not (are_indices or len(given) == 0):
            raise InputError(f"Expected the numbers of projects, from 0 to {size - 1}, not {projects!r}.")
        return given.astype(np.int64)

    def _measure(self, projects: Ints, length: int, moves: int) -> Floats:
        self._oracle.checkpoint()
        gains = np.zeros(moves)
        self._kernels.measure_moves(self._trie, projects, length, gains)
        return gains

    def _savings(self, found: FastestRoutes) -> Floats:
        """Per route, the vehicle-hours that it saves its pair against building nothing."""
        pair = found.routes.pair
        saved = self._unbuilt_time[pair] - found.time[pair]
        saved[self._oracle.problem.instance.pair_range_limited[pair] & ~found.routes.electric] = 0.0
        saves = saved > 1e-12 * self._unbuilt_time[pair]
        return np.where(saves, saved * self._trie.pairs["weight"][pair], 0.0)

    def _worth(self, ideal: FastestRoutes) -> Floats:
        """The savings on the routes over each project, times the charge that it adds, over its cost."""
        problem = self._oracle.problem
        instance = problem.instance
        on_arc = passing(instance, ideal.routes, self._savings(ideal))
        on_arc += 1e-3 * on_arc.mean() or 1.0  # a project that only detours use is worth something too
        if instance.range_limited:
            supplied = [
                np.minimum(np.append(one.link_recharge, instance.stations.energy), one.battery.capacity)
                for one in instance.fleet
                if one.range_limited
            ]
            on_arc *= np.mean(supplied, axis=0)
        least_cost = 1e-9 * problem.costs.max(initial=0.0) or 1.0  # at which a free project is counted
        return problem.sum_by_project(on_arc) / np.maximum(problem.costs, least_cost)

    def _add(self, found: FastestRoutes) -> None:
        saving = self._savings(found)
        saving[saving < self._least_saving] = 0.0
        pair = np.ascontiguousarray(found.routes.pair, np.int64)
        start = np.ascontiguousarray(found.routes.start, np.int64)
        arcs = np.ascontiguousarray(found.routes.links, np.int64)
        most_nodes = np.where(saving > 0, np.diff(start) * self._nodes_per_link, 0)
        for first in range(0, len(pair), _INSERTED):
            self._oracle.checkpoint()
            if self._is_full:
                break
            batch = slice(first, first + _INSERTED)
            self._trie = with_room(self._trie, int(most_nodes[batch].sum()))
            self._kernels.insert(self._trie, pair[batch], saving[batch], start[first:], arcs)
        nodes = self._trie.nodes[: self._trie.state["nodes"][0]]
        ends = np.flatnonzero(nodes["pair"] >= 0)
        self._walk = self._walk._replace(ends=ends, cumulative=np.cumsum(nodes["saving"][ends]))


def _fixed_times(oracle: Oracle, at: Evaluation | None) -> Floats:
    """Per arc: those of this design's equilibrium, or else of free flow."""
    arcs = oracle.problem.instance.arcs
    if at is None or not (at.feasible and arcs.congestible):
        return arcs.free_flow_time
    times = oracle.equilibrium(at.design).arc_times
    return arcs.free_flow_time if times is None else arcs.empty_where_absent(times)


def _neighbours(problem: Problem) -> list[Ints]:
    """The projects that share a node with each. A station can also move along one link."""
    adjacency = problem.adjacency
    near = [
        adjacency.within_one_link(index) if project.stations else adjacency.touching(index)
        for index, project in enumerate(problem.projects)
    ]
    return [np.array(projects, np.int64) for projects in near]


def _least_saving(savings: Floats) -> float:
    """Routes that save less than this are left out."""
    if len(savings) <= _MANY_PAIRS:
        return 0.0
    rising = np.sort(savings)
    return float(rising[np.searchsorted(np.cumsum(rising), _NEGLECTED * rising.sum())])
