"""Exact against heuristic: who proved what and when, and how soon the heuristics had the same design."""

import math

from erbench.report import wording
from erbench.report.analysis import gain, measures
from erbench.report.analysis.exact import Attempt, attempt, best_attempt, exact_designers, seconds_to_match
from erbench.report.analysis.reference import seconds_to_best, total_of
from erbench.report.analysis.score import SHARE
from erbench.report.analysis.study import Case, Study
from erbench.report.document import Section
from erbench.report.sections.method_choice import choice_blocks
from erbench.report.sections.references import own_runs_note
from erbench.report.tables import Column, Table
from erbench.report.wording import number
from erbench.wording import counted

_MOST_ROWS = 120  # of a table that is shown unfolded


def _attempts(study: Study) -> dict[Case, list[Attempt]]:
    exact = exact_designers(study)
    return {c: [attempt(c, name) for name in exact if name in c.samples] for c in study.cases.values()}


def exact_paragraph(study: Study) -> str:
    sentences = []
    every = [one for attempts in _attempts(study).values() for one in attempts]
    for name in exact_designers(study):
        own = [one for one in every if one.run.designer == name]
        seconds = [one.run.seconds for one in own if one.proved]
        text = f"{name} finished its proof on {len(seconds)} of {counted(len(own), 'instance')}"
        if seconds:
            text += f", in {'a median of ' if seconds[1:] else ''}{number(measures.median(seconds), 2)} s"
        if stuck := sum(one.left_start is False and not one.finished for one in own):
            text += f", and on {stuck} that it left open it never improved on its heuristic start"
        sentences.append(f"{text}.")
    return " ".join(sentences)


def exact_section(study: Study) -> Section:
    attempts = _attempts(study)
    blocks = [exact_paragraph(study), *choice_blocks(study), _proofs(attempts), _matches(study, attempts)]
    return Section("Exact against heuristic", blocks)


def _proofs(attempts: dict[Case, list[Attempt]]) -> Table:
    with_gain = any(case.score is SHARE for case in attempts)
    rows = []
    for case, own in attempts.items():
        for one in own:
            run, bound = one.run, one.run.lower_bound
            above = float(measures.gap(total_of(run), bound)) if bound else None
            left = {True: "yes", False: "no", None: wording.MISSING}[one.left_start]
            totals = (run.total_travel_time, bound)
            shares = [gain.share_of(case, total) if case.score is SHARE else None for total in totals]
            rows.append(
                [
                    case.label,
                    run.designer,
                    one.outcome,
                    run.seconds,
                    bound,
                    above,
                    *shares[: 2 * with_gain],
                    left,
                ]
            )
    columns = [
        *map(Column, ("Instance", "Designer", "Outcome")),
        Column("Seconds", number),
        Column("Bound (veh-h)", wording.total, max),
        Column("Design above bound", wording.percent, min),
        *(
            [Column("Design's share", wording.share, max), Column("Bound's share", wording.share, min)]
            * with_gain
        ),
        Column("Left its start"),
    ]
    of_what = f"Shares are of the best known gain over building nothing.{own_runs_note(attempts)}"
    caption = (
        "What each exact designer had proved when it ended or reached its limit. "
        + (f"{of_what} " if with_gain else "")
        + "Exact designers begin from a heuristic's design: where one never left that start, its design is "
        "the heuristic's work, and only the bound is its own."
    )
    return Table("exact", caption, columns, rows, grouped=True, long=len(rows) > _MOST_ROWS)


def _matches(study: Study, attempts: dict[Case, list[Attempt]]) -> Table:
    exact = exact_designers(study)
    heuristics = [name for name in study.designers if name not in exact]
    rows = [
        [
            case.label,
            best.run.designer,
            seconds_to_best(best.run),
            *(seconds_to_match(case, n, best.gap) if n in case.samples else math.inf for n in heuristics),
        ]
        for case, own in attempts.items()
        if heuristics and (best := best_attempt(own))
    ]
    seconds = [Column(title, lambda value: number(value, 2), min) for title in ("Its time", *heuristics)]
    caption = (
        "Seconds until the best exact designer first had its final design, and until each heuristic's median "
        "run had one at least as good. A dash means that half of its runs or more never did."
    )
    columns = [Column("Instance"), Column("Exact designer"), *seconds]
    return Table("exact-against-heuristics", caption, columns, rows, long=len(rows) > _MOST_ROWS, across=True)
