"""How the best runs compare with the totals that others have published."""

from collections import Counter

from erbench.report import wording
from erbench.report.analysis.exact import attempt, exact_designers
from erbench.report.analysis.published import sources
from erbench.report.analysis.study import Case, Study
from erbench.report.document import Section
from erbench.report.tables import Column, Table
from erbench.report.wording import listed
from erbench.wording import counted


def published_section(study: Study) -> Section:
    return Section("Published totals", [published_paragraph(study), published_table(study)])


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
