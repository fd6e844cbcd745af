"""Where each instance's reference comes from."""

from collections import Counter
from collections.abc import Iterable

from erbench.report import wording
from erbench.report.analysis import measures
from erbench.report.analysis.exact import attempt
from erbench.report.analysis.score import SHARE
from erbench.report.analysis.study import Case, Study
from erbench.report.tables import Column, Table
from erbench.report.wording import listed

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
