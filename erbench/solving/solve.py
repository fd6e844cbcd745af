"""One run: a designer, an instance, a seed and limits."""

import math
from dataclasses import dataclass, field
from numbers import Integral
from typing import Literal, NamedTuple

import numpy as np

from erbench.designers.base import Designer
from erbench.designers.loading.registry import designer_name, make_designer
from erbench.equilibrium.solution import DEFAULT_GAP, DEFAULT_WORK_LIMIT, Equilibrium
from erbench.errors import InputError
from erbench.instance.model import Instance
from erbench.oracle.evaluation import TIE
from erbench.oracle.oracle import Oracle, SearchOver
from erbench.oracle.settings import Limits, OracleSettings
from erbench.oracle.trace import BoundStep, Improvement

DEFAULT_SECONDS = 60.0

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


def solve(
    instance: Instance,
    designer: Designer | str,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    gap: float = DEFAULT_GAP,
    work_limit: int = DEFAULT_WORK_LIMIT,
    warm_start: bool = True,
) -> Result:
    """Run a designer, given as an object or by name. With neither limit it stops after 60 seconds."""
    if isinstance(designer, str):
        designer = make_designer(designer)
    if not isinstance(designer, Designer):
        raise InputError(f"Expected a designer's name or an instance of a Designer class, not {designer!r}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number of at least 0, not {seed!r}.")
    if time_limit is None and max_evaluations is None:
        time_limit = DEFAULT_SECONDS
    rng = np.random.default_rng(seed)
    oracle = Oracle(
        instance, Limits(time_limit, max_evaluations), OracleSettings(gap, work_limit, warm_start)
    )
    try:
        designer.search(oracle, rng)
        stopped_by = "designer"
    except SearchOver as end:
        stopped_by = end.reason
    return _conclude(designer_name(designer), oracle, stopped_by)


def _conclude(name: str, oracle: Oracle, stopped_by: str) -> Result:
    seconds = oracle.seconds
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
