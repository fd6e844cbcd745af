"""What each exact designer achieved, and how soon the heuristics had as good a design."""

from typing import NamedTuple

import numpy as np

from erbench.oracle.evaluation import TIE
from erbench.report.analysis import anytime, measures
from erbench.report.analysis.reference import design_of, seconds_to_best
from erbench.report.analysis.study import Case, Study
from erbench.results.run_file import StoredRun
from erbench.results.standing import is_claimed, stated_bound


class Attempt(NamedTuple):
    """An exact designer's best run on one instance."""

    run: StoredRun
    gap: float

    @property
    def finished(self) -> bool:
        return self.run.status in ("optimal", "infeasible")

    @property
    def proved(self) -> bool:
        return self.finished and not is_claimed(self.run)

    @property
    def outcome(self) -> str:
        run = self.run
        if self.finished:
            return f"{'proved' if self.proved else 'claimed'} {run.status}"
        if run.status == "failed":
            return "failed"
        return ("open" if design_of(run) else "no design") + (", bound claimed" if is_claimed(run) else "")

    @property
    def left_start(self) -> bool | None:
        """Whether it improved on its heuristic start. None if it marked none, or has no design."""
        run = self.run
        if run.start_evaluations is None or design_of(run) is None or not run.trace:
            return None
        tied = run.trace[-1].total_travel_time * (1 + TIE)
        return all(s.total_travel_time > tied for s in run.trace if s.evaluations <= run.start_evaluations)


def exact_designers(study: Study) -> list[str]:
    """Those that reported a bound on any instance."""
    proving = {name for case in study.cases.values() for name, sample in case.samples.items() if sample.exact}
    return [name for name in study.designers if name in proving]


def attempt(case: Case, designer: str) -> Attempt:
    sample = case.samples[designer]
    attempts = (Attempt(run, float(gap)) for run, gap in zip(sample.runs, sample.gaps, strict=True))
    return min(attempts, key=lambda a: (not a.finished, a.gap, -(stated_bound(a.run) or 0.0), a.run.seconds))


def best_attempt(attempts: list[Attempt]) -> Attempt | None:
    """The one with the lowest total, and of those the first to find it."""
    found = [one for one in attempts if seconds_to_best(one.run) is not None]
    return min(found, key=lambda one: (one.gap, seconds_to_best(one.run)), default=None)


def seconds_to_match(case: Case, heuristic: str, gap: float) -> float:
    """The median time to a design with at most this gap; inf if half the runs or more found none."""
    return measures.median(anytime.hits(case.samples[heuristic], "seconds", np.array([gap]))[:, 0])
