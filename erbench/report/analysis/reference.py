"""What the runs on one instance are measured against: a proved optimum, or the best known and a bound."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from erbench.oracle.evaluation import OPTIMALITY_TOLERANCE, TIE
from erbench.report import wording
from erbench.report.analysis.published import Published
from erbench.results.best_known import Entry
from erbench.results.run_file import StoredRun
from erbench.results.standing import is_claimed, is_rough, is_trusted, stated_bound

RECORD = "the best-known record"


class Design(NamedTuple):
    total: float
    cost: float
    links: Sequence[str]
    error: float = 0.0  # the true total is within this of the total
    rough: bool = False  # solved to a loose gap
    published: bool = False  # only its total is known
    found_on: str = ""  # the instance, if that was one with another budget or other kinds of project


class Claim(NamedTuple):
    """The highest bound that a designer states without a proof."""

    run: StoredRun
    bound: float  # inf for infeasibility
    refuted: bool
    trusted: bool  # the user asked to have it count as a proof

    def describe(self) -> str:
        if self.bound == math.inf:
            return "claimed infeasible"
        return f"claimed {'optimum' if self.run.status == 'optimal' else 'bound'} {wording.total(self.bound)}"


@dataclass(frozen=True)
class Reference:
    best: Design | None
    bound: float | None  # inf if no affordable design is feasible
    proved: bool
    recorded: Entry | None
    refuted: tuple[str, ...]  # whose bounds or proofs a known design contradicts
    claims: tuple[Claim, ...] = ()
    published: Published | None = None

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
    def origin(self) -> str:
        """The first that applies of "proof", "publication", "scenario", "record" and "runs", if any."""
        if self.proved or self.best is None:
            return "proof" if self.proved else ""
        if self.published and self.published.compared_with(self.total) == "same":
            return "publication"
        if self.best.found_on:
            return "scenario"
        return "record" if self.recorded and not self.beats_record else "runs"

    @property
    def from_runs_alone(self) -> bool:
        """No proof, record or publication says how good the best run is."""
        recorded = self.recorded is not None and self.recorded.total_travel_time is not None
        return not (self.proved or recorded or self.published)

    @property
    def beats_record(self) -> bool:
        if self.recorded is None or (self.best and (self.best.published or self.best.found_on)):
            return False
        recorded = self.recorded.total_travel_time
        return self.total * (1 + TIE) < (math.inf if recorded is None else recorded)

    def counted_total(self, run: StoredRun) -> float:
        """A rough total below the reference is off by about that much, and is counted as that much above."""
        total = total_of(run)
        return 2 * self.total - total if total < self.total and is_rough(run) else total

    def describe(self) -> str:
        text = self.kind if self.best is None else f"{self.kind} {wording.total(self.total)}"
        if self.best and self.best.found_on:
            text += f", found on {self.best.found_on}"
        if self.proved:
            return text
        return f"{text}, " + ("no bound" if self.bound is None else f"bound {wording.total(self.bound)}")


def design_of(run: StoredRun) -> Design | None:
    if run.status not in ("optimal", "feasible") or run.total_travel_time is None:
        return None
    return Design(run.total_travel_time, run.cost or 0.0, run.links, run.total_error or 0.0, is_rough(run))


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


def best_given(designs: Sequence[Design | None], bound: float | None) -> Design | None:
    """The best design, leaving out those that may owe their low total to an inexact equilibrium."""
    found = [design for design in designs if design is not None]
    possible = [d for d in found if d.total * (1 + OPTIMALITY_TOLERANCE) >= (bound or 0.0)] or found
    precise = min((d.total for d in possible if not d.rough), default=math.inf)
    return best_of([d for d in possible if not d.rough or d.total + d.error < precise])


def find_reference(
    runs: Sequence[StoredRun],
    recorded: Entry | None,
    trusted: Collection[str] = (),
    borrowed: Sequence[Design] = (),
) -> Reference:
    """`borrowed` are designs from other instances that are valid on this one."""
    designs = [*map(design_of, runs), *borrowed]
    stated = [(run, bound) for run in runs if (bound := stated_bound(run)) is not None]
    bounds = [(run.designer, bound) for run, bound in stated]
    if recorded is not None:
        total = math.inf if recorded.total_travel_time is None else recorded.total_travel_time
        if total < math.inf:
            designs.append(Design(total, recorded.cost or 0.0, recorded.links, recorded.total_error or 0.0))
        bounds.append((RECORD, total if recorded.proved else recorded.lower_bound or 0.0))
    # The optimum is certainly no higher than this.
    ceiling = min((d.total + d.error for d in designs if d), default=math.inf) * (1 + OPTIMALITY_TOLERANCE)
    refuted = tuple(dict.fromkeys(source for source, bound in bounds if bound > ceiling))
    proofs = [(source, bound) for source, bound in bounds[len(stated) :] if bound]
    claims: dict[str, Claim] = {}
    for run, bound in sorted(stated, key=lambda item: item[1]):
        if not is_claimed(run) or is_trusted(run, trusted):
            proofs.append((run.designer, bound))
        if is_claimed(run):
            believed = is_trusted(run, trusted) and run.designer not in refuted
            claims[run.designer] = Claim(run, bound, run.designer in refuted, believed)
    highest = max((bound for source, bound in proofs if source not in refuted), default=None)
    best = best_given(designs, highest)
    total = math.inf if best is None else best.total
    highest = None if highest is None else min(highest, total)
    proved = highest is not None and highest >= total * (1 - TIE)
    return Reference(best, highest, proved, recorded, refuted, tuple(claims.values()))


def with_published(reference: Reference, published: Published | None) -> Reference:
    """A published total is the reference if it is lower beyond its tolerance, and no proof rules it out."""
    if published is None:
        return reference
    best, highest = reference.best, published.total + published.tolerance
    if (reference.bound or 0.0) <= highest < reference.total and not reference.proved:
        total = max(published.total, reference.bound or 0.0)
        best = Design(total, 0.0, (), published.tolerance, published=True)
    return replace(reference, best=best, published=published)
