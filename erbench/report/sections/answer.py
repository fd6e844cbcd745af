"""The sentences with which a report opens: who wins, by how much, in what time, and how surely."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from erbench.report import wording
from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.reference import Reference
from erbench.report.analysis.standings import Standings
from erbench.report.analysis.study import Study
from erbench.report.failures import Failures
from erbench.report.sections.exact import exact_paragraph
from erbench.report.sections.gain import gain_paragraph
from erbench.report.sections.groups import groups_paragraph
from erbench.report.sections.references import origins_sentence, published_paragraph
from erbench.report.sections.verdict import limits_of_the_tests, verdict
from erbench.report.wording import listed, number, percent
from erbench.wording import counted


def scope(study: Study) -> str:
    runs = counted(sum(len(case.runs) for case in study.cases.values()), "run")
    return f"{runs} of {counted(len(study.designers), 'designer')} on {counted(len(study.cases), 'instance')}"


def answer(standings: Standings, failures: Failures) -> list[str]:
    """A paragraph that fails is left out, and added to `failures`."""
    study = standings.study
    if no_contest := failures.attempt("the first finding", lambda: _no_contest(study)):
        return [no_contest]
    makers: dict[str, Callable[[], str]] = {
        "the gain": lambda: gain_paragraph(study),
        "the winner": lambda: verdict(
            study, standings.ranking[0].designer, standings.across, standings.within
        ),
        "gaps and times": lambda: _gaps_and_times(study, standings.ranking),
        "the groups": lambda: groups_paragraph(study),
        "the exact designers": lambda: exact_paragraph(study),
        "the references": lambda: f"{_proofs(study)} {origins_sentence(study)}",
        "published totals": lambda: published_paragraph(study),
        "the limits of the tests": lambda: limits_of_the_tests(study, standings.across, standings.within),
    }
    paragraphs = [failures.attempt(f"the finding on {topic}", make) for topic, make in makers.items()]
    return [paragraph.strip() for paragraph in paragraphs if paragraph]


def _no_contest(study: Study) -> str:
    if not study.compared:
        return "No affordable design serves everyone, and this is proved. There is nothing to rank."
    if not any(np.isfinite(sample.gaps).any() for name in study.ranked for sample in study.samples(name)):
        return "No run that is compared found a feasible design within the budget, so no winner is named."
    return ""


def _gaps_and_times(study: Study, ranking: Sequence[RankedDesigner]) -> str:
    """In order of mean gap, which is what it quotes. The ranking is by mean rank, and can differ."""
    by_gap = sorted(ranking, key=lambda row: round(row.gap.mean, 12))
    sentences = [_quality(study, by_gap)]
    if ranking[0] is not by_gap[0]:
        sentences.append(f"By mean rank, which orders the tables, {ranking[0].designer} is first.")
    return " ".join([*sentences, _time(by_gap)])


def _quality(study: Study, by_gap: Sequence[RankedDesigner]) -> str:
    first = by_gap[0]
    proved = [case.reference.proved for case in study.compared]
    target = "proved optimum" if all(proved) else "optimum or best known" if any(proved) else "best known"
    gap = f"a mean gap of {percent(first.gap.mean)} to the {target}"
    level = [row.designer for row in by_gap if round(row.gap.mean, 12) == round(first.gap.mean, 12)]
    behind = by_gap[len(level) :]
    if len(level) > 1:
        text = f"{listed(level)} share the lead, with {gap}."
    else:
        claim = "leads, with" if behind else "has"
        success = f"which it reaches in {wording.rate(first.success.mean)} of its runs"
        text = f"In these runs {first.designer} {claim} {gap}, {success}."
    if behind:
        last = f", and last is {_with_gap(behind[-1])}" if behind[1:] else ""
        text += f" Next is {_with_gap(behind[0])}{last}."
    return text


def _with_gap(row: RankedDesigner) -> str:
    share = row.feasible.mean
    missing = (
        "" if share == 1 else f" (no design in {wording.rate(1 - share)} of its runs, which counts as 100%)"
    )
    return (
        f"{row.designer} at {percent(row.gap.mean)}{missing}"
        if share
        else f"{row.designer} with no design at all"
    )


def _time(by_gap: Sequence[RankedDesigner]) -> str:
    clauses = [
        f"{row.designer} finds its best design after {number(row.seconds_to_best, 2)} s "
        f"and stops after {number(row.seconds, 2)} s"
        for row in by_gap[:2]
        if math.isfinite(row.seconds_to_best)
    ]
    return f"In the median, {'; '.join(clauses)}." if clauses else ""


def _above_bound(reference: Reference) -> str:
    if reference.proved or not reference.bound:
        return ""
    return f", which is {percent(reference.total / reference.bound - 1)} above the lower bound"


def _proofs(study: Study) -> str:
    references = [case.reference for case in study.cases.values()]
    optima = sum(r.proved and not r.infeasible for r in references)
    infeasible = sum(r.infeasible for r in references)
    if len(references) == 1:
        only = references[0]
        return f"Gaps are to the {only.kind}, {wording.total(only.total)} vehicle-hours{_above_bound(only)}."
    share = "all" if optima == len(references) else f"{optima or 'none'} of the"
    which = "both" if optima == len(references) == 2 else f"{share} {len(references)}"
    text = f"The optimum is proved on {which} instances"
    if infeasible:
        text += f", and {infeasible} {'is' if infeasible == 1 else 'are'} proved infeasible"
    still_open = [r for r in references if not r.proved and r.best is not None]
    widths = [r.total / r.bound - 1 for r in still_open if r.bound]
    if still_open:
        text += f". {'Elsewhere gaps' if optima else 'Gaps'} are to the best known"
    if widths and len(widths) == len(still_open):
        text += f", which is at most {percent(max(widths))} above the lower bound"
    return f"{text}."
