"""The one oracle: it scores designs, counts the work, enforces the limits and keeps the best."""

import math
import threading
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike

from erbench.arrays import Bools, Floats
from erbench.equilibrium.incremental_solver import IncrementalSolver
from erbench.equilibrium.solution import Equilibrium, FastestRoutes, Status
from erbench.equilibrium.solver import Solver
from erbench.instance.loading import InstanceSource
from erbench.oracle import ledger as charging
from erbench.oracle.bit_sets import as_bits
from erbench.oracle.close_calls import CloseCalls
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.problem import Problem
from erbench.oracle.route_searches import RouteSearches
from erbench.oracle.search_over import SearchOver
from erbench.oracle.settings import Limits, OracleSettings
from erbench.oracle.trace import Trace
from erbench.oracle.warm_start import WarmSolver

MOST_REPEATS = 20_000  # in a row, before a search counts as stuck

_NO_LIMITS, _DEFAULTS = Limits(), OracleSettings()


class Oracle:
    """One run's view of an instance. Threads may share it: their calls take turns.

    - `problem`: the `Problem`.
    - `limits`: the run's `seconds` and `evaluations`, each None if it does not apply.
    - `evaluations`, `relaxations`: how many of each the run has used.
    """

    def __init__(
        self, instance: InstanceSource, limits: Limits = _NO_LIMITS, settings: OracleSettings = _DEFAULTS
    ) -> None:
        self.problem = Problem(instance)
        self.limits = limits
        self.settings = settings
        self.trace = Trace()
        self.evaluations = self.relaxations = self.undecided = 0
        self.busy_seconds = 0.0
        self.checksum = 0  # of the designs evaluated, in order: equal for two runs that searched alike
        # One float per design keeps long runs small: the total, or minus the unserved demand, or NaN.
        self._scores: dict[int, float] = {}
        self._repeats = 0
        self._equilibria = self._new_warm_solver()
        self._held: tuple[int, Status] | None = None  # the design whose result is in that solver
        self._lock = threading.RLock()  # of the solvers and the cache
        self._close_calls: CloseCalls | None = None  # until a proof begins
        self._started = perf_counter()
        self._deadline = self._started + (limits.seconds or math.inf)

    @property
    def best(self) -> Evaluation | None:
        """The best feasible, affordable design so far."""
        return self.trace.best

    @property
    def seconds(self) -> float:
        """Since the run began."""
        return perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        """Until the time limit; inf if there is none."""
        return max(0.0, min(self._deadline - perf_counter(), charging.seconds_left(self)))

    @property
    def progress(self) -> float:
        """How much of the nearer limit is used, from 0 to 1."""
        limits = self.limits
        by_count = self.evaluations / limits.evaluations if limits.evaluations else 0.0
        return min(1.0, max(by_count, self.seconds / limits.seconds if limits.seconds else 0.0))

    def checkpoint(self) -> None:
        """End the search if its time is up. Call this in long stretches without evaluations."""
        charging.check_time(self)
        if perf_counter() >= self._deadline:
            raise SearchOver("seconds")

    def known(self, design: ArrayLike) -> bool:
        """Whether this run has evaluated the design."""
        return as_bits(self.problem.checked(design)) in self._scores

    def evaluate(self, design: ArrayLike) -> Evaluation:
        """Score a design. Only the first time counts as an evaluation."""
        with self._lock:
            self.checkpoint()
            entered = perf_counter()
            try:
                checked = self.problem.checked(design)
                key = as_bits(checked)
                score = self._scores.get(key)
                if score is None:
                    return self._evaluate_new(checked, key)
                self._repeats += 1
                if self._repeats >= MOST_REPEATS:
                    raise SearchOver("repeats")
                return self._describe(checked, score)
            finally:
                self.busy_seconds += perf_counter() - entered

    def equilibrium(self, design: ArrayLike) -> Equilibrium:
        """Evaluate a design, and return its flows, times and routes."""
        self.evaluate(design)
        with self._busy():
            return self._equilibria.solver.equilibrium(self._hold(self.problem.checked(design)))

    def begin_proof(self) -> None:
        """From now on, solve designs near the best so tightly that bounds hold for the true equilibria.

        Each bound that is reported is then lowered by the error that remains in the totals evaluated.
        """
        with self._busy():
            if self._close_calls is None:
                self._close_calls = CloseCalls(self.problem, self.trace)
                self._rescore(self._close_calls.among(self._scores, self.settings.gap))

    def report_bound(self, lower_bound: float) -> None:
        """State that no affordable design has a lower total. With inf, that none is feasible."""
        if math.isnan(lower_bound):
            raise ValueError("A lower bound cannot be NaN.")
        self.checkpoint()
        if self._close_calls and lower_bound < math.inf:
            lower_bound = min(lower_bound, self._close_calls.floor)
        with charging.COUNTING:
            self.trace.add_bound(float(lower_bound), self.evaluations, self.seconds)

    def fastest_routes(self, design: ArrayLike | None, times: ArrayLike | None = None) -> FastestRoutes:
        """Each pair's fastest usable route at fixed link times (free flow by default). None ignores range.

        The times of the stations may follow those of the links. Where the fallback is faster, it is given.
        """
        fixed = self._arc_times(times)
        with self._relaxation():
            checked = None if design is None else self.problem.checked(design)
            return self._route_searches(checked, fixed)

    def system_bound(self, design: ArrayLike, target: float | None = None) -> float:
        """A lower bound on the total of this design and of all its subsets: the system optimum's dual bound.

        It is inf if infeasible and 0 if undecided. With a target, the work stops once its side is known.
        """
        with self._relaxation():
            checked, optima = self.problem.checked(design), self._system_optima
            cutoff = math.nan if target is None else target / self.problem.instance.hours_per_time_unit
            status = optima.solve(checked, as_bits(checked), cutoff)
            if status == "feasible":
                return max(0.0, optima.solver.in_hours("bound"))
            return math.inf if status == "infeasible" else 0.0

    def extend(self, design: ArrayLike, projects: Iterable[int]) -> Bools:
        """Add each of these projects in turn that makes no faster route usable at the design's equilibrium.

        Every design between the two has that same equilibrium. One that is not feasible stays as it is.
        """
        checked = self.problem.checked(design)
        order = np.array([project for project in projects if not checked[project]], np.int64)
        key = as_bits(checked)
        if key not in self._scores:
            self.evaluate(checked)
        with self._relaxation():
            if self._scores[key] >= 0 and self._hold(checked, key) == "feasible":
                self._equilibria.solver.extend(checked, order, self.checkpoint)
            return checked

    def opens_faster_route(self, design: ArrayLike, larger: ArrayLike) -> bool:
        """Whether ``larger`` may make a faster route usable at the equilibrium of ``design``."""
        added = np.flatnonzero(self.problem.checked(larger))
        return not (self.evaluate(design).feasible and self.extend(design, added)[added].all())

    def final_equilibrium(self) -> Equilibrium:
        """The best design solved from cold, outside the limits: the value that a run reports."""
        assert self.best is not None
        solver = self._new_solver()
        # A warm start may have spared the search work that a cold one needs.
        solver.progress["work_limit"] = min(10 * self.settings.work_limit, 2**62)
        solver.start(self.problem.checked(self.best.design))
        checkpoint = partial(charging.check_time, self)
        if (status := solver.run(checkpoint)) == "feasible":
            if self._close_calls and self.trace.proved:
                self._close_calls.sharpen(solver, self.problem.checked(self.best.design), checkpoint)
            return solver.equilibrium(status)
        with self._lock:
            self._deadline = math.inf
            return self._equilibria.solver.equilibrium(self._hold(self.problem.checked(self.best.design)))

    def _arc_times(self, times: ArrayLike | None) -> Floats:
        instance = self.problem.instance
        arcs, links = instance.arcs, len(instance.links.ids)
        given = np.asarray(arcs.free_flow_time if times is None else times, np.float64)
        if given.shape not in ((links,), (len(arcs.ids),)) or not (given >= 0).all():
            raise ValueError(f"Expected {links} link times, none negative or NaN.")
        fixed = np.append(given, arcs.free_flow_time[len(given) :])
        # An equilibrium has no time for what it lacks. Built, that would be empty at first.
        return np.where((fixed == math.inf) & (arcs.unbuilt_drain == math.inf), arcs.free_flow_time, fixed)

    def _new_solver(self, marginal: bool = False) -> Solver:
        return Solver(self.problem.instance, self.settings.gap, self.settings.work_limit, marginal)

    def _new_warm_solver(self, marginal: bool = False) -> WarmSolver:
        instance, settings = self.problem.instance, self.settings
        if instance.arcs.congestible:
            solver = self._new_solver(marginal)
        else:  # marginal times are then the times themselves
            solver = IncrementalSolver(instance, settings.gap, settings.work_limit)
        return WarmSolver(solver, settings.warm_start, self.checkpoint)

    @cached_property
    def _system_optima(self) -> WarmSolver:
        return self._new_warm_solver(marginal=True)

    @cached_property
    def _route_searches(self) -> RouteSearches:
        return RouteSearches(self.problem.instance, self.settings, self.checkpoint)

    @contextmanager
    def _busy(self) -> Iterator[None]:
        with self._lock:
            self.checkpoint()
            entered = perf_counter()
            try:
                yield
            finally:
                self.busy_seconds += perf_counter() - entered

    @contextmanager
    def _relaxation(self) -> Iterator[None]:
        with self._busy():
            charging.charge_relaxation(self)
            yield

    def _hold(self, design: Bools, key: int | None = None) -> Status:
        key = as_bits(design) if key is None else key
        if self._held is None or self._held[0] != key:
            self._held = None
            self._held = key, self._equilibria.solve(design, key, close_calls=self._close_calls)
        return self._held[1]

    def _evaluate_new(self, design: Bools, key: int) -> Evaluation:
        self._check_evaluations()
        status, solver = self._hold(design, key), self._equilibria.solver
        finished = perf_counter()
        if finished >= self._deadline:
            raise SearchOver("seconds")  # a result that comes too late does not count
        if status == "feasible":
            score = solver.in_hours("total")
        elif status == "infeasible":
            score = -solver.unserved_demand
        else:
            score = math.nan
        evaluation = self._describe(design, score)
        with charging.COUNTING:
            self._count(design, status, evaluation)
            if status == "feasible":
                self.trace.add(evaluation, self.evaluations, finished - self._started)
        self._scores[key], self._repeats = score, 0
        return evaluation

    def _check_evaluations(self) -> None:
        if self.evaluations == self.limits.evaluations:
            raise SearchOver("evaluations")
        charging.check_limits(self)

    def _count(self, design: Bools, status: Status, evaluation: Evaluation | None = None) -> None:
        """One more equilibrium. It has no evaluation if it was solved too roughly to score the design."""
        with charging.COUNTING:
            if self.evaluations == self.limits.evaluations:  # another thread was charged meanwhile
                raise SearchOver("evaluations")
            if evaluation is None:
                charging.charge_equilibrium(design, status, self)
            else:
                charging.charge_evaluation(evaluation, self.problem.instance, self.settings.gap, self)
            self.evaluations += 1
            self.undecided += status == "undecided"
            self.checksum = zlib.crc32(design.tobytes(), self.checksum)

    def _rescore(self, designs: list[Bools]) -> None:
        """Choose the best afresh among these designs, whose evaluations were counted before."""
        self._held, self.trace.lowest_total = None, math.inf
        for design in designs:
            key = as_bits(design)
            if self._hold(design, key) == "feasible":
                self._scores[key] = score = self._equilibria.solver.in_hours("total")
                with charging.COUNTING:
                    self.trace.add(self._describe(design, score), self.evaluations, self.seconds)
            else:
                self._scores[key] = math.nan
                self.undecided += 1

    def _describe(self, design: Bools, score: float) -> Evaluation:
        design.flags.writeable = False
        cost = self.problem.cost(design)
        affordable = cost <= self.problem.spending_limit
        if score >= 0:
            return Evaluation(design, "feasible", score, 0.0, cost, affordable)
        if score < 0:
            return Evaluation(design, "infeasible", math.inf, -score, cost, affordable)
        return Evaluation(design, "undecided", math.inf, 0.0, cost, affordable)
