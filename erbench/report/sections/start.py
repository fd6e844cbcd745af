"""What the designers add to their start, and the instances on which the start leaves nothing to add."""

import math
from collections.abc import Sequence

import numpy as np

from erbench.report.analysis import measures, start
from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.study import Case, Study
from erbench.report.document import Section
from erbench.report.tables import Column, Table
from erbench.report.wording import listed, share
from erbench.wording import counted

TITLE = "Added to the start"
_MOST_ROWS = 30  # of a table that is shown unfolded


def start_paragraph(study: Study) -> str:
    sentences = []
    if (alone := start.start_alone(study.compared)) is not None:
        sentences.append(
            f"Before any search, the start has a mean {study.score.name} of {study.score.text(alone)}."
        )
    added = {name: start.added_to_start(study.compared, name) for name in study.ranked}
    means = {name: estimate.mean for name, estimate in added.items() if estimate is not None}
    if means:
        most = max(means, key=means.__getitem__)
        least = min(means, key=means.__getitem__)
        closed = share(means[most])
        if share(means[least]) != closed:
            closed = f"between {share(means[least])} ({least}) and {closed} ({most})"
        closers = "The heuristics close" if len(means) > 1 else f"{most} closes"
        sentences.append(f"{closers} {closed} of the distance from the start to the best known.")
    if solved := [f"{c.label} ({_solved(c)})" for c in study.contested if start.solved_by_start(c)]:
        sentences.append(
            f"The start alone solves {listed(solved, most=4)}, and such runs cannot tell heuristics apart."
        )
    return " ".join(sentences)


def _solved(case: Case) -> str:
    gaps = start.all_start_gaps(case)
    return f"{np.count_nonzero(gaps == 0)} of {counted(len(gaps), 'run')}"


def start_section(study: Study, ranking: Sequence[RankedDesigner]) -> Section:
    cases = [case for case in study.contested if len(start.all_start_gaps(case))]
    if not cases:
        return Section(TITLE, [])
    order = [row.designer for row in ranking]
    marking = {
        n for case in cases for n, own in case.samples.items() if not np.isnan(start.start_gaps(own)).all()
    }
    starting = [name for name in dict.fromkeys([*order, *study.designers]) if name in marking]
    introduction = (
        "A run's start is the design that erbench constructs for it, before the designer's own search "
        "begins. A run adds 0% if it ends there, and 100% if it closes the distance to the best known. "
        "Runs without a start, or whose start is infeasible or already the best known, are left out. "
        "So are exact designers, whose start may include a heuristic search."
    )
    return Section(TITLE, [introduction, _overall(study, order), _per_instance(cases, starting)])


def _overall(study: Study, order: Sequence[str]) -> Table:
    rows = []
    for name in order:
        if estimate := start.added_to_start(study.compared, name):
            instances = sum(len(start.closed_shares(sample)) > 0 for sample in study.samples(name))
            rows.append([name, estimate, instances])
    columns = [Column("Designer"), Column("Adds to the start", share, max), Column("Instances", str)]
    caption = (
        "The mean share of the distance from the start to the best known that a run closes, with 95% "
        "bootstrap intervals, over the instances on which the designer's start leaves any."
    )
    return Table("start", caption, columns, rows)


def _per_instance(cases: Sequence[Case], designers: Sequence[str]) -> Table:
    rows = []
    for case in cases:
        closed = [_mean_closed(case, name) for name in designers]
        rows.append([case.label, _median_start(case), _solved(case), *closed])
    columns = [
        Column("Instance"),
        Column("Median start", str),
        Column("Solved by the start", str),
        *(Column(name, share, max) for name in designers),
    ]
    caption = "How good the start is on each instance, and the mean share that each designer adds to it."
    return Table("start-per-instance", caption, columns, rows, long=len(rows) > _MOST_ROWS, across=True)


def _median_start(case: Case) -> str:
    gap = measures.median(start.all_start_gaps(case))
    if math.isinf(gap):
        return "infeasible"
    return f"{case.score.text(gap / case.scale)} {'of the gain' if case.score.rises else 'gap'}"


def _mean_closed(case: Case, designer: str) -> float | None:
    if designer not in case.samples:
        return None
    shares = start.closed_shares(case.samples[designer])
    return float(shares.mean()) if len(shares) else None
