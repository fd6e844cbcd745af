"""What the tests allow a report to say: a winner, who beats the baseline, or why neither can be known."""

import math
from collections import Counter
from collections.abc import Mapping

from erbench.report import wording
from erbench.report.analysis.comparison import Comparison
from erbench.report.analysis.power import Shortfall
from erbench.report.analysis.statistics import ALPHA
from erbench.report.analysis.study import Case, Study
from erbench.report.wording import listed
from erbench.wording import counted

_MOST_NAMED = 3  # instances whose tests are told one by one


def verdict(study: Study, leader: str, across: Comparison, within: Mapping[Case, Comparison]) -> str:
    if len(study.designers) == 1:
        return "Only one designer ran, so no winner is named."
    single = len(study.compared) == 1
    tests = within[study.compared[0]] if single else across
    if not tests.obstacle and not tests.shortfall:
        if study.newcomers == [tests.baseline]:
            return ""  # its placing tells these tests
        if tests.baseline is not None:
            return f"Against the baseline {tests.baseline}, at the 5% level, {_against_baseline(tests)}."
        return _among_all(leader, tests)
    tested = {case: one for case, one in within.items() if not one.obstacle and not one.shortfall}
    if study.baseline is not None and (against := {c: one for c, one in tested.items() if one.baseline}):
        return _baseline_by_instance(study.baseline, against)
    too_few = f"there are too few {'seeds' if single else 'instances'} for any difference to be significant"
    text = f"No winner is named: {tests.obstacle or too_few}."
    return f"{text} {_leader_by_instance(leader, list(tested.values()))}" if tested else text


def power_sentence(short: Shortfall, noun: str) -> str:
    scope = "" if noun == "instance" else " on one instance"
    text = f"Tests over {counted(short.have, noun)}{scope} cannot separate {short.designers} designers"
    if short.tests * short.least_p >= ALPHA:
        text += f": even winning every time gives {wording.p_clause(short.least_p)}"
        if short.tests > 1 and short.least_p < ALPHA:
            adjusted = wording.p_value(min(1.0, short.tests * short.least_p))
            text += f", which Holm's correction over {short.tests} tests raises to {adjusted}"
    text += f". That takes at least {counted(short.needed, noun)}"
    if short.needed_with_baseline < short.needed:
        text += f", or {short.needed_with_baseline} if the experiment declares a baseline"
    return f"{text}."


def _among_all(leader: str, tests: Comparison) -> str:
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


def _outcomes(tests: Comparison) -> dict[str, list[str]]:
    """The baseline's rivals, by what their tests say of them."""
    found: dict[str, list[str]] = {
        outcome: []
        for outcome in (
            "significantly better",
            "significantly worse",
            "not significantly different",
            "not tested",
        )
    }
    better, worse, level, untested = found.values()
    for rival, pair in tests.pairs_of(tests.baseline or "").items():
        undecided = untested if math.isnan(pair.p) else level
        (better if pair.better == rival else worse if pair.better else undecided).append(rival)
    return found


def _against_baseline(tests: Comparison) -> str:
    return "; ".join(
        f"{listed(names, most=12)} {'is' if len(names) == 1 else 'are'} {outcome}"
        for outcome, names in _outcomes(tests).items()
        if names
    )


def _baseline_by_instance(baseline: str, tested: Mapping[Case, Comparison]) -> str:
    opening = f"Each designer was tested against the baseline {baseline}, over the seeds and at the 5% level."
    if len(tested) <= _MOST_NAMED:
        return " ".join([opening, *(f"On {c.label}, {_against_baseline(one)}." for c, one in tested.items())])
    sentences = [opening]
    for outcome in ("significantly better", "significantly worse"):
        counts = Counter(name for one in tested.values() for name in _outcomes(one)[outcome])
        names = listed([f"{name} (on {count} of {len(tested)})" for name, count in counts.most_common()], 12)
        sentences.append(f"{outcome.capitalize()}: {names or 'none'}.")
    return " ".join(sentences)


def _leader_by_instance(leader: str, tested: list[Comparison]) -> str:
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
