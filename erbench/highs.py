"""A Pyomo model held open in HiGHS, to be changed and solved again and again."""

import io
import math
import threading
from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple

import highspy  # noqa: F401  (Pyomo would import it at the first solve, on a run's clock)
import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

# On small programs HiGHS's primal heuristics take longer than the search that they are meant to shorten.
NO_HEURISTICS: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_LIMITS = (TerminationCondition.maxTimeLimit, TerminationCondition.iterationLimit)
_POLL_SECONDS = 0.05
_CANCEL_SECONDS = 0.3  # some stages of HiGHS look neither at the clock nor for a request to stop


class Outcome(NamedTuple):
    status: Literal["optimal", "infeasible", "stopped", "failed"]  # stopped by a limit; failed numerically
    has_solution: bool
    bound: float  # on the objective, from below; -inf if there is none yet


class _ThreadedHighs(Highs):
    """Pyomo's interface, with each solve in a new thread.

    HiGHS sizes a pool for each thread that calls it, and refuses any later solve there that asks for another
    size. So the user's solves and ours must not meet. The caller also stays free for Ctrl-C and time limits.
    """

    checkpoint: Callable[[], None] | None = None

    def set_instance(self, model: pyo.ConcreteModel) -> None:
        super().set_instance(model)
        # Options wait for the first solve. Until then HiGHS would print a warning for each tiny coefficient.
        self._solver_model.setOptionValue("output_flag", False)

    def _solve(self) -> Any:
        highs, ended, errors = self._solver_model, threading.Event(), []
        for option, value in self._active_config.solver_options.items():
            highs.setOptionValue(option, value)
        highs.HandleUserInterrupt = True

        def run() -> None:
            try:
                highs.run()
            except Exception as error:
                errors.append(error)
            finally:
                ended.set()

        thread = threading.Thread(target=run, daemon=True)
        try:
            thread.start()
            while not ended.wait(_POLL_SECONDS):
                if self.checkpoint:
                    self.checkpoint()
        except BaseException:
            highs.cancelSolve()
            if ended.wait(_CANCEL_SECONDS):
                thread.join()
            raise
        thread.join()
        if errors:
            raise errors[0]
        return self._postsolve(io.StringIO())


class Program:
    """A minimisation whose objective is bounded below.

    Between solves, parameters may change and constraints may come and go through ``add`` and ``remove``.
    Pyomo is told to look for nothing else, since its search for changes takes longer than a small solve.
    ``checkpoint`` is called while HiGHS works. If it raises, the solve is cancelled and the program is spent.
    """

    def __init__(
        self, model: pyo.ConcreteModel, checkpoint: Callable[[], None] | None = None, **options: Any
    ) -> None:
        model.added = pyo.ConstraintList()
        self._model = model
        self._clock = 0.0
        self._solver = _ThreadedHighs()
        self._solver.checkpoint = checkpoint
        config = self._solver.config
        config.load_solutions = config.raise_exception_on_nonoptimal_result = False
        for update in config.auto_updates:
            config.auto_updates[update] = update == "update_parameters"
        self._options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0} | options
        self._solver.set_instance(model)

    def add(self, relations: Iterable[Any]) -> list[Any]:
        constraints = [self._model.added.add(relation) for relation in relations]
        self._solver.add_constraints(constraints)
        return constraints

    def remove(self, constraints: list[Any]) -> None:
        self._solver.remove_constraints(constraints)
        for constraint in constraints:
            del self._model.added[constraint.index()]

    def solve(self, seconds: float = math.inf, *, warm: bool = False, **options: Any) -> Outcome:
        """With ``warm``, the present values of the integer variables are offered as a first solution.

        HiGHS remembers ``options``, so one that is passed once must be passed every time.
        """
        if options.get("solve_relaxation"):
            seconds += self._clock  # HiGHS holds an LP, unlike a MILP, to the time of all solves together
        results = self._solver.solve(
            self._model,
            warmstart_discrete_vars=warm,
            solver_options=self._options | options | {"time_limit": max(float(seconds), 0.0)},
        )
        self._clock = results.timing_info.highs_time
        self._solution = results.solution_loader
        ending = results.termination_condition
        if ending in (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded):
            return Outcome("infeasible", False, math.inf)
        optimal = ending == TerminationCondition.convergenceCriteriaSatisfied
        if not optimal and ending not in _LIMITS:
            return Outcome("failed", False, -math.inf)
        bound = results.objective_bound
        return Outcome(
            "optimal" if optimal else "stopped",
            results.solution_status != SolutionStatus.noSolution,
            bound if bound is not None and math.isfinite(bound) else -math.inf,
        )

    def values(self, variables: Iterable[Any]) -> list[float]:
        """From the last solution. Read them before the model changes."""
        variables = list(variables)
        found = self._solution.get_vars(variables)
        return [found[variable] for variable in variables]
