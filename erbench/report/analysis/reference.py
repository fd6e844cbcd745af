"""What the runs on one instance are measured against: a proved optimum, or the best known and a bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from erbench.oracle.evaluation import TIE
from erbench.report import wording
from erbench.results.best_known import Entry
from erbench.results.run_file import StoredRun


class Design(NamedTuple):
    total: float
    cost: float
    links: Sequence[str]


@dataclass(frozen=True)
class Reference:
    best: Design | None
    bound: float | None  # inf if no affordable design is feasible
    proved: bool
    recorded: Entry | None
    refuted: tuple[str, ...]  # whose bounds or proofs a known design contradicts

    @property
    def total(self) -> float:
        return math.inf if self.best is None else self.best.total

    @property
    def infeasible(self) -> bool:
        return self.proved and self.best is None

    @property
    def kind(self) -> str:
        if self.best is None:
            return "proved infeasible" if self.proved else "no design known"
        return "proved optimum" if self.proved else "best known"

    @property
    def beats_record(self) -> bool:
        if self.recorded is None:
            return False
        recorded = self.recorded.total_travel_time
        return self.total * (1 + TIE) < (math.inf if recorded is None else recorded)

    def describe(self) -> str:
        text = self.kind if self.best is None else f"{self.kind} {wording.total(self.total)}"
        if self.proved:
            return text
        return f"{text}, " + ("no bound" if self.bound is None else f"bound {wording.total(self.bound)}")


def design_of(run: StoredRun) -> Design | None:
    if run.status not in ("optimal", "feasible") or run.total_travel_time is None:
        return None
    return Design(run.total_travel_time, run.cost or 0.0, run.links)


def total_of(run: StoredRun) -> float:
    design = design_of(run)
    return math.inf if design is None else design.total


def seconds_to_best(run: StoredRun) -> float | None:
    """When a run first reached its final total. Cheaper designs that tie with it may have come later."""
    if design_of(run) is None or not run.trace:
        return None
    tied = run.trace[-1].total_travel_time * (1 + TIE)
    return next(step.seconds for step in run.trace if step.total_travel_time <= tied)


def best_of(designs: Sequence[Design | None]) -> Design | None:
    """The cheapest of the designs that tie for the least total."""
    found = [design for design in designs if design is not None]
    least = min((design.total for design in found), default=math.inf)
    return min(
        (d for d in found if d.total <= least * (1 + TIE)), key=lambda d: (d.cost, d.total), default=None
    )


def find_reference(runs: Sequence[StoredRun], recorded: Entry | None) -> Reference:
    designs = [design_of(run) for run in runs]
    # A proof of optimality is a bound at the design's total, and one of infeasibility an infinite bound.
    claims = [
        (run.designer, total_of(run) if run.status in ("optimal", "infeasible") else run.lower_bound)
        for run in runs
        if run.status != "failed"
    ]
    if recorded is not None:
        total = math.inf if recorded.total_travel_time is None else recorded.total_travel_time
        designs.append(Design(total, recorded.cost or 0.0, recorded.links) if total < math.inf else None)
        claims.append(("the best-known record", total if recorded.proved else recorded.lower_bound))
    best = best_of(designs)
    total = math.inf if best is None else best.total
    bounds = [(source, bound) for source, bound in claims if bound is not None]
    # One tie for the proof and one for the choice among tied designs.
    refuted = tuple(dict.fromkeys(source for source, bound in bounds if bound > total * (1 + 2 * TIE)))
    bound = max((min(bound, total) for source, bound in bounds if source not in refuted), default=None)
    return Reference(best, bound, bound is not None and bound >= total * (1 - TIE), recorded, refuted)
