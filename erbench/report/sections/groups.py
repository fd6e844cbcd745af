"""The results within each group of instances that the experiment declares."""

from erbench.report import wording
from erbench.report.analysis import comparison, gain
from erbench.report.analysis.ranking import rank_designers
from erbench.report.analysis.study import Study
from erbench.report.document import Section
from erbench.report.sections.references import own_runs_note
from erbench.report.tables import Column, Table
from erbench.report.wording import listed
from erbench.wording import counted


def groups_paragraph(study: Study) -> str:
    outcomes: dict[str, list[str]] = {}  # the groups, by who leads them and how
    for name, group in study.groups.items() if len(study.ranked) > 1 else ():
        if len(gain.gaining(group)) == len(group.compared):
            shown = {d: f"{wording.share(s.mean)} of the gain" for d, s in gain.mean_shares(group).items()}
            if own_runs_note(group.compared):
                shown = {d: f"{text} (measured only against these runs)" for d, text in shown.items()}
        else:
            gaps = sorted(zip(group.scores.mean(axis=0), group.ranked, strict=True), key=lambda pair: pair[0])
            shown = {designer: f"a mean gap of {wording.percent(gap)}" for gap, designer in gaps}
        best = next(iter(shown.values()))
        leaders = listed([designer for designer, value in shown.items() if value == best], most=4)
        outcomes.setdefault(f"{leaders} with {best}", []).append(name)
    clauses = [
        f"in {'every group' if 1 < len(names) == len(study.groups) else listed(names)}, {outcome}"
        for outcome, names in outcomes.items()
    ]
    return f"The best by group of instances: {'; '.join(clauses)}." if clauses else ""


def groups_section(study: Study) -> Section:
    rows = []
    for name, group in study.groups.items():
        ranking = rank_designers(group)
        tests = comparison.compare_across(group, [row.designer for row in ranking])
        heading = f"{name} ({counted(len(group.compared), 'instance')})"
        for row in ranking:
            tested = _against_baseline(tests, row.designer, study.baseline)
            rows.append([heading, row.designer, row.rank, row.gap, row.success, row.seconds_to_best, *tested])
    columns = [
        Column("Group"),
        Column("Designer"),
        Column("Mean rank", "{:.2f}".format, min),
        Column("Mean gap", wording.percent, min),
        Column("Success", wording.rate, max),
        Column("Seconds to best", wording.number),
    ]
    caption = "The designers within each group of instances, by mean rank, with 95% bootstrap intervals."
    if all(row[-1] in ("baseline", "no test") for row in rows):
        rows = [row[: len(columns)] for row in rows]
        caption += " No group has enough instances and seeds for a test of its own."
    elif study.baseline is not None:
        columns.append(Column(f"Against {study.baseline}"))
        caption += (
            " The last column is Wilcoxon's signed-rank test at the 5% level, with Holm's correction within "
            "the group. There is no test where a group has too few instances or seeds to be significant."
        )
    return Section("Groups of instances", [Table("groups", caption, columns, rows, grouped=True)])


def _against_baseline(tests: comparison.Comparison, designer: str, baseline: str | None) -> list[str]:
    if baseline is None:
        return []
    if designer == baseline:
        return ["baseline"]
    if tests.obstacle or tests.shortfall:
        return ["no test"]
    better = tests.pairs_of(designer)[baseline].better
    return ["not significant" if better is None else "better" if better == designer else "worse"]
