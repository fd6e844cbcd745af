"""The result of one run, and how it is drawn from the run's oracle."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from erbench.designers.base import Designer
from erbench.designers.loading.registry import designer_name, is_built_in
from erbench.equilibrium.solution import Equilibrium
from erbench.oracle.error_bound import highest_power, total_error
from erbench.oracle.evaluation import OPTIMALITY_TOLERANCE, TIE
from erbench.oracle.oracle import Oracle
from erbench.oracle.trace import BoundStep, Improvement

RunStatus = Literal["optimal", "feasible", "infeasible", "no_solution"]


class FrontPoint(NamedTuple):
    cost: float
    total_travel_time: float
    links: list[str]


@dataclass(frozen=True)
class Result:
    designer: str
    status: RunStatus
    total_travel_time: float | None  # of the best design, solved again from cold
    lower_bound: float | None
    cost: float | None
    links: list[str]
    evaluations: int
    seconds: float
    stopped_by: str  # "designer", "seconds", "evaluations" or "repeats"
    relaxations: int
    undecided: int
    oracle_seconds: float
    checksum: int = field(repr=False)  # of the designs evaluated, in order
    trace: list[Improvement] = field(repr=False)
    bounds: list[BoundStep] = field(repr=False)
    front: list[FrontPoint] = field(repr=False)  # includes designs over the budget
    equilibrium: Equilibrium | None = field(repr=False)
    # The bound, and a status of optimal or infeasible, are only the word of a designer that is not built in.
    claimed: bool = False
    total_error: float | None = None  # the total of the design's true equilibrium is within this of the total


def conclude(designer: Designer, oracle: Oracle, stopped_by: str) -> Result:
    name, seconds = designer_name(designer), oracle.seconds
    problem, trace, best = oracle.problem, oracle.trace, oracle.best
    bound, total, error, equilibrium = trace.lower_bound, None, None, None
    claimed = bound is not None and not is_built_in(designer)
    status: RunStatus = "infeasible" if bound == math.inf else "no_solution"
    if best is not None:
        equilibrium = oracle.final_equilibrium()
        total, beckmann, gap = equilibrium.total_travel_time, equilibrium.beckmann, equilibrium.gap
        assert total is not None
        assert beckmann is not None
        assert gap is not None
        error = total_error(total, beckmann, gap, highest_power(problem.instance))
        # A bound taken from the search's own total for this design is no contradiction.
        if bound is not None and bound > max(total + error, best.total_travel_time) * (1 + TIE):
            raise RuntimeError(
                f"{name} reported a lower bound of {bound}, but its own design reaches {total}."
            )
        # A claim is as exact as its designer made it. A proof must hold for the true equilibrium.
        holds = claimed or total + error <= (bound or 0.0) * (1 + OPTIMALITY_TOLERANCE)
        status = "optimal" if trace.proved and holds else "feasible"
        bound = None if bound is None else min(bound, total)
    return Result(
        designer=name,
        status=status,
        total_travel_time=total,
        lower_bound=None if bound == math.inf else bound,
        cost=None if best is None else best.cost,
        links=[] if best is None else problem.links(best.design),
        evaluations=oracle.evaluations,
        seconds=seconds,
        stopped_by=stopped_by,
        relaxations=oracle.relaxations,
        undecided=oracle.undecided,
        oracle_seconds=oracle.busy_seconds,
        checksum=oracle.checksum,
        trace=trace.improvements,
        bounds=trace.bounds,
        front=[FrontPoint(e.cost, e.total_travel_time, problem.links(e.design)) for e in trace.front],
        equilibrium=equilibrium,
        claimed=claimed,
        total_error=error,
    )
