"""The one oracle: it scores designs, counts the work, enforces the limits and keeps the best."""

import math
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike

from erbench.arrays import Bools, Floats
from erbench.equilibrium.solution import NO_WORK_LIMIT, Equilibrium, FastestRoutes, Status
from erbench.equilibrium.solver import Solver
from erbench.instance.loading import InstanceSource
from erbench.oracle.bit_sets import as_bits
from erbench.oracle.close_calls import CloseCalls, sharpen
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.ledger import Ledger, refuse_in_black_box_run
from erbench.oracle.problem import Problem
from erbench.oracle.route_searches import RouteSearches
from erbench.oracle.settings import Limits, OracleSettings, Track, checked_track
from erbench.oracle.warm_start import WarmSolver

MOST_REPEATS = 20_000  # in a row, before a search counts as stuck

_NO_LIMITS = Limits()
_DEFAULTS = OracleSettings()


class Oracle:
    """One run's view of an instance. Threads may share it: their calls take turns.

    - `problem`: the `Problem`.
    - `limits`: the run's `seconds` and `evaluations`, each None if it does not apply.
    """

    def __init__(
        self,
        instance: InstanceSource,
        limits: Limits = _NO_LIMITS,
        settings: OracleSettings = _DEFAULTS,
        *,
        track: str = "open",
    ) -> None:
        self.problem = Problem(instance)
        self.limits = limits
        self.settings = settings
        # One float per design keeps long runs small: the total, or minus the unserved demand, or NaN.
        self._scores: dict[int, float] = {}
        self._repeats = 0
        self._equilibria = WarmSolver.of(self.problem.instance, settings, self.checkpoint)
        self._last_solved: tuple[int, Status] | None = None  # the design whose result is in that solver
        self._lock = threading.RLock()  # of the solvers and the scores
        self._close_calls: CloseCalls | None = None  # until a proof begins
        # The ledger is made last, since it starts the clock.
        self.ledger = Ledger(self.problem.instance, settings.gap, limits, checked_track(track))
        self.trace = self.ledger.trace

    @property
    def track(self) -> Track:
        """The run's: "open", or "black-box", where `equilibrium` and the relaxations raise a `TrackError`."""
        return "open" if self.ledger.black_box_run is None else "black-box"

    @property
    def best(self) -> Evaluation | None:
        """The best feasible, affordable design so far."""
        return self.trace.best

    @property
    def evaluations(self) -> int:
        """How many equilibria the run has used."""
        return self.ledger.evaluations

    @property
    def relaxations(self) -> int:
        """How many relaxations it has used. They take time, but no limit counts them."""
        return self.ledger.relaxations

    @property
    def undecided(self) -> int:
        """How many of the evaluations were undecided."""
        return self.ledger.undecided

    @property
    def checksum(self) -> int:
        """Of the designs evaluated, in order. It is equal for two runs that searched alike."""
        return self.ledger.checksum

    @property
    def seconds(self) -> float:
        """Since the run began."""
        return self.ledger.seconds

    @property
    def busy_seconds(self) -> float:
        """The part of those that was spent in the oracle."""
        return self.ledger.busy_seconds

    @property
    def seconds_left(self) -> float:
        """Until the time limit; inf if there is none."""
        return self.ledger.seconds_left

    @property
    def progress(self) -> float:
        """How much of the nearer limit is used, from 0 to 1."""
        limits = self.limits
        by_count = self.evaluations / limits.evaluations if limits.evaluations else 0.0
        by_time = self.seconds / limits.seconds if limits.seconds else 0.0
        return min(1.0, max(by_count, by_time))

    def checkpoint(self) -> None:
        """End the search if its time is up. Call this in long stretches without evaluations."""
        self.ledger.checkpoint()

    def known(self, design: ArrayLike) -> bool:
        """Whether this run has evaluated the design."""
        return as_bits(self.problem.checked(design)) in self._scores

    def evaluate(self, design: ArrayLike) -> Evaluation:
        """Score a design: a boolean for each project. Only the first time counts as an evaluation."""
        with self._lock:
            # This does what `ledger.busy` does. A context manager would double the time of a repeat.
            self.ledger.checkpoint()
            entered = perf_counter()
            try:
                checked = self.problem.checked(design)
                key = as_bits(checked)
                score = self._scores.get(key)
                if score is None:
                    return self._evaluate_new(checked, key)
                self._repeats += 1
                if self._repeats >= MOST_REPEATS:
                    self.ledger.stop("repeats")
                return self._describe(checked, score)
            finally:
                self.ledger.busy_seconds += perf_counter() - entered

    def equilibrium(self, design: ArrayLike) -> Equilibrium:
        """Evaluate a design, and return its flows, times and routes."""
        self.ledger.require_open_track("oracle.equilibrium")
        checked = self.evaluate(design).design.copy()
        with self._lock, self.ledger.busy():
            status = self._solve(checked, as_bits(checked))
            return self._equilibria.solver.equilibrium(status)

    def begin_proof(self) -> None:
        """From now on, solve designs near the best so tightly that bounds hold for the true equilibria.

        Each bound that is reported is then lowered by the error that remains in the totals evaluated.
        """
        with self._lock, self.ledger.busy():
            if self._close_calls is None:
                self._close_calls = CloseCalls(self.problem, self.trace)
                self._rescore(self._close_calls.among(self._scores, self.settings.gap))

    def report_bound(self, lower_bound: float) -> None:
        """State that no affordable design has a lower total. With inf, that none is feasible."""
        if math.isnan(lower_bound):
            raise ValueError("A lower bound cannot be NaN.")
        self.checkpoint()
        if self._close_calls and lower_bound < math.inf:
            lower_bound = min(lower_bound, self._close_calls.least_true_total)
        self.ledger.add_bound(float(lower_bound))

    def fastest_routes(self, design: ArrayLike | None, times: ArrayLike | None = None) -> FastestRoutes:
        """Each pair's fastest usable route at fixed link times (free flow by default). None ignores range.

        The times of the stations may follow those of the links. Where the fallback is faster, it is given.
        """
        self.ledger.require_open_track("oracle.fastest_routes")
        fixed = self._arc_times(times)
        with self._relaxation():
            checked = None if design is None else self.problem.checked(design)
            return self._route_searches(checked, fixed)

    def system_bound(self, design: ArrayLike, target: float | None = None) -> float:
        """A lower bound on the total of this design and of all its subsets: the system optimum's dual bound.

        It is inf if infeasible and 0 if undecided. With a target, the work stops once its side is known.
        """
        self.ledger.require_open_track("oracle.system_bound")
        with self._relaxation():
            checked = self.problem.checked(design)
            cutoff = math.nan if target is None else target
            status = self._system_optima.solve(checked, as_bits(checked), cutoff)
            if status == "feasible":
                return max(0.0, self._system_optima.solver.bound)
            return math.inf if status == "infeasible" else 0.0

    def extend(self, design: ArrayLike, projects: Iterable[int]) -> Bools:
        """Add each of these projects in turn that makes no faster route usable at the design's equilibrium.

        Every design between the two has that same equilibrium. One that is not feasible stays as it is.
        """
        self.ledger.require_open_track("oracle.extend")
        checked = self.problem.checked(design)
        order = np.array([project for project in projects if not checked[project]], np.int64)
        key = as_bits(checked)
        if key not in self._scores:
            self.evaluate(checked)
        with self._relaxation():
            was_feasible = self._scores[key] >= 0
            if was_feasible and self._solve(checked, key) == "feasible":
                self._equilibria.solver.extend(checked, order, self.checkpoint)
            return checked

    def opens_faster_route(self, design: ArrayLike, larger: ArrayLike) -> bool:
        """Whether ``larger`` may make a faster route usable at the equilibrium of ``design``."""
        self.ledger.require_open_track("oracle.opens_faster_route")
        added = np.flatnonzero(self.problem.checked(larger))
        if not self.evaluate(design).feasible:
            return True
        return not self.extend(design, added)[added].all()

    @property
    def system_optima(self) -> WarmSolver:
        """The solver behind `system_bound`, in which the exact designers read its last flows."""
        self.ledger.require_open_track("oracle.system_optima")
        return self._system_optima

    def final_equilibrium(self) -> Equilibrium:
        """The best design solved from cold, outside the limits: the value that a run reports."""
        refuse_in_black_box_run("oracle.final_equilibrium")
        assert self.best is not None
        instance = self.problem.instance
        design = self.best.design.copy()
        # A warm start may have spared the search work that a cold one needs.
        solver = Solver(instance, self.settings.gap, min(10 * self.settings.work_limit, NO_WORK_LIMIT))
        # This run's limits no longer apply, but those of a run whose designer has called `solve` do.
        checkpoint = Ledger(instance, self.settings.gap).checkpoint
        solver.start(design)
        if solver.run(checkpoint) == "feasible":
            if self._close_calls and self.trace.proved:
                sharpen(solver, solver.target_gap, checkpoint)
            return solver.equilibrium("feasible")
        with self._lock:  # the cold solve has given up, so take the warm one's result
            self.ledger.deadline = math.inf
            status = self._solve(design, as_bits(design))
            return self._equilibria.solver.equilibrium(status)

    def _arc_times(self, times: ArrayLike | None) -> Floats:
        """The times of all arcs, from those of the links or of all arcs that a caller has given."""
        arcs = self.problem.instance.arcs
        links = len(self.problem.instance.links.ids)
        given = np.asarray(arcs.free_flow_time if times is None else times, np.float64)
        if given.shape not in ((links,), (len(arcs.ids),)) or not (given >= 0).all():
            raise ValueError(f"Expected {links} link times, none negative or NaN.")
        fixed = np.append(given, arcs.free_flow_time[len(given) :])
        return arcs.empty_where_absent(fixed)

    @cached_property
    def _system_optima(self) -> WarmSolver:
        return WarmSolver.of(self.problem.instance, self.settings, self.checkpoint, marginal=True)

    @cached_property
    def _route_searches(self) -> RouteSearches:
        return RouteSearches(self.problem.instance, self.settings, self.checkpoint)

    @contextmanager
    def _relaxation(self) -> Iterator[None]:
        with self._lock, self.ledger.busy():
            self.ledger.add_relaxation()
            yield

    def _solve(self, design: Bools, key: int) -> Status:
        """Leave the design's equilibrium in the solver, unless it is there already."""
        if self._last_solved is None or self._last_solved[0] != key:
            self._last_solved = None  # a limit may end the solve halfway
            settle = None
            if self._close_calls:
                settle = partial(self._close_calls.settle, self._equilibria.solver, design, self.checkpoint)
            self._last_solved = (key, self._equilibria.solve(design, key, refine=settle))
        return self._last_solved[1]

    def _evaluate_new(self, design: Bools, key: int) -> Evaluation:
        self.ledger.check_limits()
        status = self._solve(design, key)
        if status == "feasible":
            score = self._equilibria.solver.total
        elif status == "infeasible":
            score = -self._equilibria.solver.unserved_demand
        else:
            score = math.nan
        evaluation = self._describe(design, score)
        self.ledger.add_equilibrium(design, status, evaluation)
        self._scores[key] = score
        self._repeats = 0
        return evaluation

    def _rescore(self, designs: list[Bools]) -> None:
        """Choose the best afresh among these designs, whose evaluations were counted before."""
        self._last_solved = None
        self.trace.lowest_total = math.inf
        for design in designs:
            key = as_bits(design)
            if self._solve(design, key) == "feasible":
                self._scores[key] = self._equilibria.solver.total
                self.ledger.add_design(self._describe(design, self._scores[key]))
            else:
                self._scores[key] = math.nan
                self.ledger.undecided += 1

    def _describe(self, design: Bools, score: float) -> Evaluation:
        """The `Evaluation` that an entry of `_scores` stands for."""
        design.flags.writeable = False
        cost = self.problem.cost(design)
        affordable = cost <= self.problem.spending_limit
        if score >= 0:
            return Evaluation(design, "feasible", score, 0.0, cost, affordable)
        if score < 0:
            return Evaluation(design, "infeasible", math.inf, -score, cost, affordable)
        return Evaluation(design, "undecided", math.inf, 0.0, cost, affordable)
