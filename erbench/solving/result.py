"""The result of one run, and how it is drawn from the run's oracle."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from erbench.designers.base import Designer
from erbench.designers.loading.registry import designer_name
from erbench.equilibrium.solution import Equilibrium
from erbench.oracle.evaluation import TIE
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


def conclude(designer: Designer, oracle: Oracle, stopped_by: str) -> Result:
    name, seconds = designer_name(designer), oracle.seconds
    problem, trace, best = oracle.problem, oracle.trace, oracle.best
    bound, total, equilibrium = trace.lower_bound, None, None
    status: RunStatus = "infeasible" if bound == math.inf else "no_solution"
    if best is not None:
        equilibrium = oracle.final_equilibrium()
        total = equilibrium.total_travel_time
        assert total is not None
        if bound is not None and bound > total * (1 + max(TIE, 100 * oracle.settings.gap)):
            raise RuntimeError(
                f"{name} reported a lower bound of {bound}, but its own design reaches {total}."
            )
        status = "optimal" if trace.proved else "feasible"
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
    )
