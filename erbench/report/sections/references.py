"""Where each instance's reference comes from, and how it compares with published totals."""

from collections import Counter
from collections.abc import Iterable

from erbench.report import wording
from erbench.report.analysis import measures
from erbench.report.analysis.exact import attempt, exact_designers
from erbench.report.analysis.published import sources
from erbench.report.analysis.score import SHARE
from erbench.report.analysis.study import Case, Study
from erbench.report.tables import Column, Table
from erbench.report.wording import listed
from erbench.wording import counted

_ORIGINS = {
    "publication": "a publication",
    "scenario": "another budget or other kinds of project",
    "record": "erbench's earlier runs",
    "runs": "these designers' own runs alone",
}


def origins_sentence(study: Study) -> str:
    """Of the references that are not proved."""
    found = Counter(
        case.reference.origin for case in study.cases.values() if case.reference.origin in _ORIGINS
    )
    clauses = [
        _ORIGINS[origin] + (f" (on {count})" if len(found) > 1 else "") for origin, count in found.items()
    ]
    return f"The best known comes from {listed(clauses)}, so better designs may exist." if found else ""


def own_runs_note(cases: Iterable[Case]) -> str:
    """A sentence, or nothing, to append wherever shares of the gain on these cases are given."""
    gaining = [case for case in cases if case.score is SHARE]
    alone = [case.label for case in gaining if case.reference.from_runs_alone]
    if not alone:
        return ""
    where = "" if len(alone) == len(gaining) else f" on {listed(alone, most=3)}"
    return f" Shares{where} are measured only against these runs: the best has 100%, however poor it is."


def _origin(case: Case) -> str:
    if case.reference.origin == "proof":
        claims = case.reference.claims
        if provers := [n for n in case.samples if attempt(case, n).proved]:
            return f"proof by {listed(provers, most=3)}"
        recorded = case.reference.recorded
        trusted = any(claim.trusted for claim in claims)
        return (
            "proof in the record" if recorded and recorded.proved else "trusted claim" if trusted else "proof"
        )
    if case.reference.origin == "publication" and case.reference.published:
        return case.reference.published.source
    if case.reference.best and case.reference.best.found_on:
        return case.reference.best.found_on
    return {"record": "the record, not proved", "runs": "these runs only"}.get(
        case.reference.origin, wording.MISSING
    )


def references_table(study: Study) -> Table:
    rows = []
    for case in study.cases.values():
        reference, bound = case.reference, case.reference.bound
        reached = [name for name, sample in case.samples.items() if (sample.gaps == 0).any()]
        by = "all" if len(reached) == len(case.samples) > 1 else wording.listed(reached, most=4)
        open_by = float(measures.gap(reference.total, bound)) if bound else None
        by = by or ("no run" if reference.best else wording.MISSING)
        kind = reference.kind + (" (new record)" if reference.beats_record else "")
        rows.append([case.label, kind, _origin(case), reference.total, bound, open_by, by])
    columns = [
        Column("Instance"),
        Column("Gaps are to"),
        Column("Comes from"),
        Column("Total (veh-h)", wording.total),
        Column("Bound (veh-h)", wording.total),
        Column("Above bound", wording.percent),
        Column("Reached by"),
    ]
    caption = (
        "What each instance's gaps are measured from: the best of these runs, of published totals and of the "
        "record, which holds the best that erbench's own designers have found before. A design found under "
        "another budget or other kinds of project counts wherever it is valid."
    )
    return Table("references", caption, columns, rows)


def _own_total(case: Case) -> float | None:
    return case.best_run.total_travel_time if case.best_run else None


def published_paragraph(study: Study) -> str:
    pairs = [
        (c.reference.published, own)
        for c in study.cases.values()
        if c.reference.published and (own := _own_total(c))
    ]
    if not pairs:
        return ""
    found = Counter(published.compared_with(own) for published, own in pairs)
    words = {"same": "the same", "lower": "lower", "higher": "higher"}
    clauses = [f"{word} on {found[key]}" for key, word in words.items() if found[key]]
    return (
        f"{listed(sources())} published totals for {counted(len(pairs), 'instance')}. Against the best "
        f"published total, the best run's is {listed(clauses)}."
    )


def published_table(study: Study) -> Table:
    rows = []
    exact = exact_designers(study)
    for case in study.cases.values():
        if (published := case.reference.published) is None:
            continue
        own, attempts = _own_total(case), [attempt(case, name) for name in exact if name in case.samples]
        seconds = min((one.run.seconds for one in attempts if one.proved), default=None)
        verdict = wording.MISSING if own is None else published.compared_with(own)
        finished = "yes" if published.finished else "no"
        theirs = [published.total, published.source, published.seconds, finished]
        rows.append([case.label, own, seconds, *theirs, verdict])
    columns = [
        Column("Instance"),
        Column("Best run (veh-h)", wording.total),
        Column("Proved optimal in (s)", wording.number),
        Column("Published (veh-h)", wording.number),
        Column("Published by"),
        Column("Published time (s)", lambda value: wording.number(value, 4)),
        Column("Finished there"),
        Column("Our total is"),
    ]
    first, later = sources()
    caption = (
        f"The best run beside the best total in {first} and {later}. The time is the least of any method in "
        f"{first}. The machines differ, and those methods solve a linearised model, so times are only a "
        "rough guide. A published total is that of one design, so an optimum may be lower. It is also "
        "rounded, and only as exact as the equilibrium there. A dash means that no run finished a proof."
    )
    return Table("published", caption, columns, rows)
