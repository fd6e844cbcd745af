"""When a heuristic is the better choice, and when an exact method, for each group of instances."""

from typing import NamedTuple

from erbench.report import wording
from erbench.report.analysis import measures
from erbench.report.analysis.exact import attempt, exact_designers
from erbench.report.analysis.ranking import RankedDesigner, rank_designers
from erbench.report.analysis.study import Study
from erbench.report.document import Block
from erbench.report.tables import Column, Table
from erbench.report.wording import listed


class _Contest(NamedTuple):
    group: str
    instances: int
    exact: RankedDesigner
    heuristic: RankedDesigner
    proof_seconds: list[float]  # of the quickest proof, on each instance that has one

    @property
    def exact_suffices(self) -> bool:
        """An exact method that only draws level is still the better choice, since it gives a bound."""
        return round(self.exact.scaled_gap.mean, 12) <= round(self.heuristic.scaled_gap.mean, 12)


def choice_blocks(study: Study) -> list[Block]:
    exact = [name for name in exact_designers(study) if name in study.ranked]
    if not 0 < len(exact) < len(study.ranked) or not study.groups:
        return []
    contests = [_contest(name, group, exact) for name, group in study.groups.items()]
    return [_finding(contests), _table(study, contests)]


def _contest(name: str, group: Study, exact: list[str]) -> _Contest:
    ranking = rank_designers(group)
    best_exact = next(row for row in ranking if row.designer in exact)
    best_heuristic = next(row for row in ranking if row.designer not in exact)
    proof_seconds = []
    for case in group.compared:
        attempts = [attempt(case, designer) for designer in exact]
        if seconds := [one.run.seconds for one in attempts if one.proved]:
            proof_seconds.append(min(seconds))
    return _Contest(name, len(group.compared), best_exact, best_heuristic, proof_seconds)


def _finding(contests: list[_Contest]) -> str:
    for_exact = [contest.group for contest in contests if contest.exact_suffices]
    for_heuristic = [contest.group for contest in contests if not contest.exact_suffices]
    if not for_exact:
        return "Within these limits, a heuristic's designs are better than any exact method's in every group."
    suffices = "Within these limits, an exact method's designs are at least as good as any heuristic's in"
    if not for_heuristic:
        return f"{suffices} every group."
    return (
        f"{suffices} these groups: {listed(for_exact, most=20)}. A heuristic's are better in these: "
        f"{listed(for_heuristic, most=20)}."
    )


def _table(study: Study, contests: list[_Contest]) -> Table:
    score = study.score
    rows = []
    for contest in contests:
        exact = contest.exact
        heuristic = contest.heuristic
        exact_score, heuristic_score = score.of([exact.scaled_gap.mean, heuristic.scaled_gap.mean]).tolist()
        proofs = f"{len(contest.proof_seconds)} of {contest.instances}"
        seconds = measures.median(contest.proof_seconds) if contest.proof_seconds else None
        rows.append(
            [contest.group, exact.designer, exact_score, heuristic.designer, heuristic_score, proofs, seconds]
        )
    columns = [
        Column("Group"),
        Column("Best exact"),
        Column(f"Exact: {score.name}", score.show, score.best),
        Column("Best heuristic"),
        Column(f"Heuristic: {score.name}", score.show, score.best),
        Column("Proved"),
        Column("Seconds to proof", lambda seconds: wording.number(seconds, 2)),
    ]
    caption = (
        f"The best designer of each kind in each group, by mean {score.name}. They were picked after the "
        "runs, and their difference is not tested. The last columns give the instances on which an exact "
        "designer finished its proof, and the median time of the quickest proof."
    )
    return Table("exact-or-heuristic", caption, columns, rows, across=True)
