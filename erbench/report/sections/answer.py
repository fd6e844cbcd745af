"""The sentences with which a report opens: who wins, by how much, in what time, and how surely."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from erbench.report import wording
from erbench.report.analysis.measures import WORST_GAP
from erbench.report.analysis.ranking import RankedDesigner, leaders
from erbench.report.analysis.reference import Reference
from erbench.report.analysis.score import SHARE
from erbench.report.analysis.standings import Standings
from erbench.report.analysis.study import Study
from erbench.report.failures import Failures
from erbench.report.sections.cautions import describe_limits
from erbench.report.sections.comparability import time_scale
from erbench.report.sections.placing import placings
from erbench.report.sections.references import origins_sentence, own_runs_note
from erbench.report.sections.start import start_paragraph
from erbench.report.sections.verdict import verdict
from erbench.report.wording import listed, number, percent
from erbench.wording import counted

_TRACKS = {
    "open": "In this track a designer may use flows, routes and bounds.",
    "black-box": "In this track a designer sees only how good each design is: no flows, routes or bounds.",
}


def scope(study: Study) -> str:
    runs = counted(len(study.runs), "run")
    designers = counted(len(study.designers), "designer")
    return f"{runs} of {designers} on {counted(len(study.cases), 'instance')} in the {study.track} track"


def answer(standings: Standings, failures: Failures) -> list[str]:
    """A finding that fails is left out, and added to `failures`."""
    study = standings.study
    if no_contest := failures.attempt("the first finding", lambda: _no_contest(study)):
        return [no_contest]

    def finding(topic: str, make: Callable[[], str]) -> str:
        return failures.attempt(f"the finding on {topic}", make) or ""

    paragraphs = [
        [finding("the place beside the archive", lambda: placings(standings))],
        [
            finding("the ranking", lambda: _headline(study, standings.ranking)),
            finding(
                "the winner",
                lambda: verdict(study, standings.ranking[0].designer, standings.across, standings.within),
            ),
        ],
        [
            _TRACKS[study.track],
            finding("the scale of time", lambda: time_scale(study)),
            finding("the start", lambda: start_paragraph(study)),
        ],
        [
            finding("the gain", lambda: _savings(study)),
            finding("the references", lambda: f"{_proofs(study)} {origins_sentence(study)}"),
        ],
    ]
    return [text for sentences in paragraphs if (text := " ".join(sentences).strip())]


def _no_contest(study: Study) -> str:
    if not study.compared:
        return "No affordable design serves everyone, and this is proved. There is nothing to rank."
    if not any(np.isfinite(sample.gaps).any() for name in study.ranked for sample in study.samples(name)):
        return "No run that is compared found a feasible design within the budget, so no winner is named."
    return ""


def _headline(study: Study, ranking: Sequence[RankedDesigner]) -> str:
    level = leaders(ranking)
    behind = ranking[len(level) :]
    if len(level) > 1:
        text = f"{listed(level)} share the lead with {_mean_score(study, ranking[0])}."
    else:
        claim = "leads with" if behind else "has"
        text = f"{level[0]} {claim} {_mean_score(study, ranking[0])}."
    if behind:
        last = f", and last is {_with_score(study, behind[-1])}" if behind[1:] else ""
        text += f" Next is {_with_score(study, behind[0])}{last}."
    by_share = [case for case in study.compared if case.score is SHARE]
    if 0 < len(by_share) < len(study.compared):
        text += (
            f" The scaled gap is the missing share of the gain on {counted(len(by_share), 'instance')}, and "
            f"the plain gap on {len(study.compared) - len(by_share)}."
        )
    if len(level) == 1 and math.isfinite(seconds := ranking[0].seconds_to_best):
        text += f" {level[0]} finds its best design after a median of {number(seconds, 2)} s."
    return f"{_conditions(study)}, {text}{own_runs_note(by_share)}"


def _conditions(study: Study) -> str:
    text = f"On {counted(len(study.compared), 'instance')} in the {study.track} track"
    limits = {describe_limits(run.limits) for run in study.runs}
    return f"{text}, with {limits.pop()} per run" if len(limits) == 1 else text


def _mean_score(study: Study, row: RankedDesigner) -> str:
    value = study.score.text(row.scaled_gap.mean)
    if study.score is SHARE:
        return f"a mean of {value} of the best known gain over building nothing"
    proved = [case.reference.proved for case in study.compared]
    target = "proved optimum" if all(proved) else "optimum or best known" if any(proved) else "best known"
    return f"a mean {study.score.name} of {value} to the {target}"


def _with_score(study: Study, row: RankedDesigner) -> str:
    feasible = row.feasible.mean
    if not feasible:
        return f"{row.designer} with no design at all"
    text = f"{row.designer} at {study.score.text(row.scaled_gap.mean)}"
    if feasible < 1:
        counts_as = wording.rate(float(study.score.of(WORST_GAP)))
        text += f" (no design in {wording.rate(1 - feasible)} of its runs, which counts as {counts_as})"
    return text


def _savings(study: Study) -> str:
    gaining = [case for case in study.compared if case.gain is not None]
    if not gaining:
        return ""
    savings = [case.gain / case.unbuilt for case in gaining if case.gain and case.unbuilt]
    saved = " to ".join(dict.fromkeys(map(percent, (min(savings), max(savings)))))
    where = "Compared with building nothing"
    if len(gaining) < len(study.compared):
        where = f"On the {counted(len(gaining), 'instance')} with a known gain over building nothing"
    best = "design saves" if len(gaining) == 1 else "designs save"
    return f"{where}, the best known {best} {saved} of the total travel time."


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
