"""The sentences with which a report opens: who wins, by how much, in what time, and how surely."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from erbench.report import wording
from erbench.report.analysis.comparison import Comparison
from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.reference import Reference
from erbench.report.analysis.study import Case, Study
from erbench.report.wording import counted, listed, number, percent


def scope(study: Study) -> str:
    runs = counted(sum(len(case.runs) for case in study.cases.values()), "run")
    return f"{runs} of {counted(len(study.designers), 'designer')} on {counted(len(study.cases), 'instance')}"


def answer(
    study: Study, ranking: Sequence[RankedDesigner], across: Comparison, within: Mapping[Case, Comparison]
) -> list[str]:
    if not ranking:
        return ["No affordable design serves everyone, and this is proved. There is nothing to rank."]
    if all(row.feasible.mean == 0 for row in ranking):
        return ["No run that is compared found a feasible design within the budget, so no winner is named."]
    single = len(study.compared) == 1
    tests = within[study.compared[0]] if single else across
    paragraphs = [
        f"{_verdict(study, ranking[0].designer, tests)} {_quality(study, ranking)}",
        _time(ranking),
    ]
    if not single and across.obstacle and len(ranking) > 1:
        paragraphs.append(_on_single_instances(ranking, within))
    return list(filter(None, [*paragraphs, _proofs(study)]))


def _verdict(study: Study, leader: str, tests: Comparison) -> str:
    if len(study.designers) == 1:
        return "Only one designer ran, so no winner is named."
    if tests.obstacle:
        return f"No winner is named: {tests.obstacle}."
    if (winner := tests.winner) is not None:
        p = max(pair.adjusted for pair in tests.pairs_of(winner).values())
        evidence = f"weakest test: {wording.p_clause(p)}, after Holm's correction"
        return f"{winner} wins: it is significantly better than every other designer ({evidence})."
    pairs = tests.pairs_of(leader)
    beaten = [rival for rival, pair in pairs.items() if pair.better == leader]
    untested = [rival for rival, pair in pairs.items() if math.isnan(pair.p)]
    level = [rival for rival in pairs if rival not in beaten + untested]
    findings = {"is significantly better than": beaten, "is not significantly better than": level}
    findings["has too few independent runs for a test against"] = untested
    clauses = [f"{finding} {listed(rivals)}" for finding, rivals in findings.items() if rivals]
    return f"No winner is named. At the 5% level, {leader} {'; it '.join(clauses)}."


def _quality(study: Study, ranking: Sequence[RankedDesigner]) -> str:
    first = ranking[0]
    proved = [case.reference.proved for case in study.compared]
    target = "proved optimum" if all(proved) else "optimum or best known" if any(proved) else "best known"
    gap = f"a mean gap of {percent(first.gap.mean)} to the {target}"
    level = [
        row.designer
        for row in ranking
        if math.isclose(row.rank, first.rank) and math.isclose(row.gap.mean, first.gap.mean)
    ]
    behind = ranking[len(level) :]
    if len(level) > 1:
        text = f"{listed(level)} share the first rank, with {gap}."
    else:
        claim = "ranks first, with" if behind else "has"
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


def _time(ranking: Sequence[RankedDesigner]) -> str:
    clauses = [
        f"{row.designer} finds its best design after {number(row.seconds_to_best, 2)} s "
        f"and stops after {number(row.seconds, 2)} s"
        for row in ranking[:2]
        if math.isfinite(row.seconds_to_best)
    ]
    return f"In the median, {'; '.join(clauses)}." if clauses else ""


def _on_single_instances(ranking: Sequence[RankedDesigner], within: Mapping[Case, Comparison]) -> str:
    tested = [tests for tests in within.values() if not tests.obstacle]
    if not tested:
        return f"Nor can single instances be tested: {next(iter(within.values())).obstacle}."
    leader = ranking[0].designer
    pairs = [(rival, pair) for tests in tested for rival, pair in tests.pairs_of(leader).items()]
    clauses = []
    for word, won in (("better", True), ("worse", False)):
        counts = Counter(rival for rival, pair in pairs if pair.better == (leader if won else rival))
        if rivals := [f"{rival} (on {count})" for rival, count in counts.most_common()]:
            clauses.append(f"{word} than {listed(rivals)}")
    finding = (
        f"significantly {', and '.join(clauses)}" if clauses else "not significantly better than any other"
    )
    return f"Tested over the seeds on each of {counted(len(tested), 'instance')}, {leader} is {finding}."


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
