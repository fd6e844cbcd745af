"""The results within each group of instances that the experiment declares."""

from collections.abc import Mapping, Sequence

from erbench.report import wording
from erbench.report.analysis import comparison
from erbench.report.analysis.ranking import RankedDesigner, leaders, rank_designers
from erbench.report.analysis.study import Study
from erbench.report.document import Section
from erbench.report.sections.quality import score_cells, score_columns
from erbench.report.sections.references import own_runs_note
from erbench.report.tables import Column, Table
from erbench.report.wording import listed
from erbench.wording import counted


def _best_by_group(study: Study, rankings: Mapping[str, Sequence[RankedDesigner]]) -> str:
    outcomes: dict[str, list[str]] = {}  # the groups, by who leads them and how
    for name, ranking in rankings.items() if len(study.ranked) > 1 else ():
        best = study.score.text(ranking[0].scaled_gap.mean)
        outcomes.setdefault(f"{listed(leaders(ranking), most=4)} with {best}", []).append(name)
    clauses = [
        f"in {'every group' if 1 < len(names) == len(study.groups) else listed(names)}, {outcome}"
        for outcome, names in outcomes.items()
    ]
    return f"The best mean {study.score.name} by group: {'; '.join(clauses)}." if clauses else ""


def groups_section(study: Study) -> Section:
    rankings = {name: rank_designers(group) for name, group in study.groups.items()}
    rows = []
    for name, group in study.groups.items():
        ranking = rankings[name]
        tests = comparison.compare_across(group, [row.designer for row in ranking])
        heading = f"{name} ({counted(len(group.compared), 'instance')})"
        for row in ranking:
            tested = _against_baseline(tests, row.designer, study.baseline)
            scores = score_cells(study.score, row)
            rows.append([heading, row.designer, *scores, row.rank, row.success, row.seconds_to_best, *tested])
    columns = [
        Column("Group"),
        Column("Designer"),
        *score_columns(study.score),
        Column("Mean rank", "{:.2f}".format, min),
        Column("Success", wording.rate, max),
        Column("Seconds to best", wording.number),
    ]
    caption = "The designers within each group, best first, with 95% bootstrap intervals."
    caption += own_runs_note(study.compared)
    if all(row[-1] in ("baseline", "no test") for row in rows):
        rows = [row[: len(columns)] for row in rows]
        caption += " No group has enough instances and seeds for a test of its own."
    elif study.baseline is not None:
        columns.append(Column(f"Against {study.baseline}"))
        caption += (
            " The last column is Wilcoxon's signed-rank test at the 5% level, with Holm's correction within "
            "the group. There is no test where a group has too few instances or seeds to be significant."
        )
    table = Table("groups", caption, columns, rows, grouped=True)
    return Section("Groups of instances", [_best_by_group(study, rankings), table])


def _against_baseline(tests: comparison.Comparison, designer: str, baseline: str | None) -> list[str]:
    if baseline is None:
        return []
    if designer == baseline:
        return ["baseline"]
    if tests.obstacle or tests.shortfall:
        return ["no test"]
    better = tests.pairs_of(designer)[baseline].better
    return ["not significant" if better is None else "better" if better == designer else "worse"]
