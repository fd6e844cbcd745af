"""Stored runs arranged for comparison: by instance, then by designer, each against its reference."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from erbench.arrays import Floats
from erbench.errors import InputError
from erbench.instance.model import Instance
from erbench.oracle.evaluation import TIE
from erbench.oracle.settings import Track
from erbench.report.analysis import measures
from erbench.report.analysis.measures import Steps
from erbench.report.analysis.published import published_for
from erbench.report.analysis.reference import (
    Design,
    Reference,
    best_given,
    design_of,
    find_reference,
    total_of,
    with_published,
)
from erbench.report.analysis.scopes import Scope
from erbench.report.analysis.score import GAP, SHARE, Score, common_score
from erbench.report.escaping import printable
from erbench.results.best_known import Entry, best_known
from erbench.results.collection import Results
from erbench.results.facts import InstanceFacts
from erbench.results.reading import read_results
from erbench.results.run_file import StoredRun
from erbench.results.standing import error_of, require_designers

Effort = Literal["seconds", "evaluations"]
EFFORTS: tuple[Effort, ...] = ("seconds", "evaluations")


@dataclass(frozen=True, eq=False)
class Sample:
    """The runs of one designer on one instance."""

    runs: Sequence[StoredRun]
    gaps: Floats  # inf for a run that failed or found no design
    reference: float

    @property
    def deterministic(self) -> bool:
        return all(run.deterministic for run in self.runs)

    def independent(self, values: Floats) -> Floats:
        """One value per run, but only one in all where the runs are repeats of a deterministic designer."""
        return np.array([values.mean()]) if self.deterministic else values.astype(np.float64)

    def spent(self, effort: Effort) -> Floats:
        """A failed run is charged its limit, so that crashing early never looks efficient."""
        return np.array(
            [
                max(getattr(run, effort), (run.status == "failed") * (getattr(run.limits, effort) or 0))
                for run in self.runs
            ],
            dtype=np.float64,
        )

    @cached_property
    def progress(self) -> dict[Effort, list[Steps]]:
        """The gap of each run's best design so far."""
        progress: dict[Effort, list[Steps]] = {effort: [] for effort in EFFORTS}
        for run, final in zip(self.runs, self.gaps, strict=True):
            trace = np.array(run.trace if math.isfinite(final) else [], dtype=np.float64).reshape(-1, 4)
            # The cold solve has the last word on the final design.
            gaps = np.maximum(measures.gap(trace[:, 2], self.reference), final)
            gaps[-1:] = final
            progress["evaluations"].append(Steps(trace[:, 0], gaps))
            progress["seconds"].append(Steps(trace[:, 1], gaps))
        return progress

    def bounds(self) -> list[Steps]:
        """Each run's lower bound against seconds, as a gap: at most zero."""
        histories = [np.array(run.bounds, dtype=np.float64).reshape(-1, 3) for run in self.runs]
        return [Steps(steps[:, 1], measures.gap(steps[:, 2], self.reference)) for steps in histories]

    @property
    def exact(self) -> bool:
        return any(run.lower_bound is not None or run.status == "infeasible" for run in self.runs)


@dataclass(frozen=True, eq=False)
class Case:
    """One instance, whatever names it goes by, with all runs on it."""

    label: str
    reference: Reference
    samples: Mapping[str, Sample]  # by designer
    scope: Scope | None = None  # None if it is the only case, or its instance is missing

    @property
    def runs(self) -> list[StoredRun]:
        return [run for sample in self.samples.values() for run in sample.runs]

    @cached_property
    def best_run(self) -> StoredRun | None:
        best = best_given([design_of(run) for run in self.runs], self.reference.bound)
        return next((run for run in self.runs if best is not None and design_of(run) == best), None)

    def is_related_to(self, other: "Case") -> bool:
        """Whether the two differ at most in their budgets and kinds of project."""
        return bool(self.scope and other.scope and self.scope.family == other.scope.family)

    def admits(self, design: Design) -> bool:
        """Whether a design of a related case is valid on this one."""
        return self.scope is not None and self.scope.admits(design)

    @cached_property
    def unbuilt(self) -> float | None:
        """The total with nothing built. None if that is not feasible, or no run stored it."""
        stored = [run for run in self.runs if run.unbuilt_total is not None]
        return min(stored, key=lambda run: run.settings.gap).unbuilt_total if stored else None

    @property
    def gain(self) -> float | None:
        """What the reference saves over building nothing, if it saves anything."""
        total = self.reference.total
        return self.unbuilt - total if self.unbuilt and self.unbuilt > total * (1 + TIE) else None

    @cached_property
    def scale(self) -> float:
        """What gaps are divided by: the gain over the reference, but at most 1.

        A gain above the reference means that building nothing is so bad that any design has most of it.
        """
        if self.gain is None or self.gain >= self.reference.total:
            return 1.0
        return self.gain / self.reference.total

    @property
    def score(self) -> Score:
        return SHARE if self.scale < 1 else GAP

    def scaled_gaps(self, designer: str) -> Floats:
        """Of each run. One without a design counts 1, and none counts more."""
        return measures.capped(self.samples[designer].gaps / self.scale)

    def horizon(self, effort: Effort) -> float:
        """The most effort that any run spent."""
        return max(float(sample.spent(effort).max()) for sample in self.samples.values())


@dataclass(frozen=True, eq=False)
class Study:
    results: Results
    cases: Mapping[str, Case]  # by instance digest
    designers: Sequence[str]

    @property
    def runs(self) -> list[StoredRun]:
        return [run for case in self.cases.values() for run in case.runs]

    @property
    def latest_runs(self) -> list[StoredRun]:
        """Those whose machine concerns the reader: beside an archive, the new ones."""
        return [run for run in self.runs if not run.archived] or self.runs

    @property
    def track(self) -> Track:
        """`arrange` admits only one."""
        return self.runs[0].track

    @cached_property
    def newcomers(self) -> list[str]:
        """The designers that are set beside an archive. There are none without an archived rival."""
        new = {run.designer for run in self.results.runs if not run.archived}
        newcomers = [name for name in self.designers if name in new]
        return newcomers if len(newcomers) < len(self.designers) else []

    @cached_property
    def contested(self) -> list[Case]:
        """The cases that may have a design."""
        return [case for case in self.cases.values() if not case.reference.infeasible]

    @cached_property
    def ranked(self) -> list[str]:
        """The designers behind every overall measure, which must all have run on the same cases.

        Where some ran on fewer, this is the largest complete block of designers and cases. A block that
        has the newcomers comes first.
        """
        ran = {name: {case for case in self.contested if name in case.samples} for name in self.designers}
        blocks = [
            ([name for name in ran if ran[name] >= cases], len(cases)) for cases in ran.values() if cases
        ]
        sizes = [
            (len(names) > 1, len(set(names) & set(self.newcomers)), len(names) * cases, len(names))
            for names, cases in blocks
        ]
        return blocks[sizes.index(max(sizes))][0] if blocks else []

    @cached_property
    def compared(self) -> list[Case]:
        """The cases behind every overall measure."""
        return [case for case in self.contested if all(name in case.samples for name in self.ranked)]

    @property
    def baseline(self) -> str | None:
        """One newcomer is the baseline, since the question is then how it stands against each rival."""
        chosen = self.newcomers[0] if len(self.newcomers) == 1 else self.results.baseline
        return chosen if chosen in self.ranked else None

    @cached_property
    def groups(self) -> dict[str, "Study"]:
        """Each group's compared cases, as a study of their own."""
        ungrouped, groups = replace(self.results, groups={}), {}
        for name, digests in self.results.groups.items():
            if cases := {d: self.cases[d] for d in digests if self.cases.get(d) in self.compared}:
                groups[printable(name)] = Study(ungrouped, cases, self.ranked)
        return groups

    def samples(self, designer: str) -> list[Sample]:
        return [case.samples[designer] for case in self.compared]

    @property
    def score(self) -> Score:
        return common_score(case.score for case in self.compared)

    @cached_property
    def scaled_gaps(self) -> Floats:
        """The mean of each ranked designer (columns) on each compared case (rows)."""
        return np.array([[case.scaled_gaps(name).mean() for name in self.ranked] for case in self.compared])

    @property
    def methods(self) -> dict[str, str]:
        """Each designer's name, without its parameters or the label that an experiment gave it."""
        return {run.designer: run.designer_name for run in self.results.runs if run.kind == "run"}

    def best_valid_run(self, case: Case) -> StoredRun | None:
        """The case's own best run, unless one on a related case has a better design that is valid here."""
        own = case.best_run
        to_beat = math.inf if own is None else total_of(own) / (1 + TIE)
        related = [run for other in self.cases.values() if case.is_related_to(other) for run in other.runs]
        better = [
            run
            for run in related
            if (design := design_of(run))
            and not design.rough
            and design.total < to_beat
            and case.admits(design)
        ]
        return min(better, key=total_of, default=own)

    def instance(self, case: Case) -> Instance:
        return self.results.instance(case.runs[0])

    def facts(self, case: Case) -> InstanceFacts:
        return self.results.facts(case.runs[0])


def read_study(sources: Sequence[Path], trusted: Collection[str] = ()) -> Study:
    return arrange(read_results(sources), best_known(), trusted)


def arrange(results: Results, record: Mapping[str, Entry], trusted: Collection[str] = ()) -> Study:
    """The claims of the designers that are ``trusted`` count as proofs."""
    require_designers(results.runs, trusted)
    _require_one_track(results)
    grouped: dict[str, dict[tuple[str, str], StoredRun]] = {}
    for run in results.runs:
        if run.kind == "run":
            grouped.setdefault(run.instance_digest, {}).setdefault((run.designer, run.key), run)
    if not grouped:
        raise InputError(
            "These results hold evaluations of given designs, and no designer's runs to compare."
        )
    designers = list(dict.fromkeys(run.designer for run in results.runs if run.kind == "run"))
    cases: dict[str, Case] = {}
    for digest, by_key in grouped.items():
        runs = with_errors(list(by_key.values()), results)
        label = printable(runs[0].instance)
        if any(case.label == label for case in cases.values()):
            label += f" #{digest[:8]}"
        scope = _scope(runs[0], results) if len(grouped) > 1 else None
        cases[digest] = _case(
            label, runs, designers, find_reference(runs, record.get(digest), trusted), scope
        )
    on_their_own = list(cases.values())
    for digest, case in cases.items():
        runs = case.runs
        reference = find_reference(runs, record.get(digest), trusted, _better_designs(case, on_their_own))
        reference = with_published(reference, published_for(runs[0]))
        cases[digest] = _case(case.label, runs, designers, reference, case.scope)
    return Study(results, cases, designers)


def _scope(run: StoredRun, results: Results) -> Scope | None:
    try:
        return Scope.of(results.facts(run))
    except InputError:  # a missing instance is reported where it is drawn
        return None


def _better_designs(case: Case, cases: Sequence[Case]) -> list[Design]:
    """Those of the other cases that are valid on this one, and beat its own reference."""
    return [
        design._replace(found_on=other.label)
        for other in cases
        if other is not case and case.is_related_to(other)
        for design in [other.reference.best, *map(design_of, other.runs)]
        if design and case.admits(design) and design.total * (1 + TIE) < case.reference.total
    ]


def _require_one_track(results: Results) -> None:
    tracks = Counter(run.track for run in results.runs if run.kind == "run")
    if len(tracks) > 1:
        counts = " and ".join(f"{count:,} of the {track} track" for track, count in tracks.items())
        raise InputError(
            f"Runs of two tracks are never pooled, and these are {counts}. "
            "Give the folders or run files of one track at a time."
        )


def with_errors(runs: list[StoredRun], results: Results) -> list[StoredRun]:
    """Files of model version 1 hold no error bound. It follows from their gap and their instance."""
    if any(run.total_error is None and run.equilibrium for run in runs):
        with suppress(InputError):  # a missing instance is reported where it is drawn
            instance = results.instance(runs[0])
            return [run.model_copy(update={"total_error": error_of(run, instance)}) for run in runs]
    return runs


def _case(
    label: str, runs: list[StoredRun], designers: list[str], reference: Reference, scope: Scope | None
) -> Case:
    totals = np.array([reference.counted_total(run) for run in runs])
    at_reference = measures.gap(totals, reference.total) <= 0
    gaps = np.where(at_reference, 0.0, measures.gap(measures.merge_ties(totals), reference.total))
    samples = {}
    for designer in designers:
        if own := [index for index, run in enumerate(runs) if run.designer == designer]:
            samples[designer] = Sample([runs[index] for index in own], gaps[own], reference.total)
    return Case(label, reference, samples, scope)
