"""The section on how quickly designers get there."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from erbench.arrays import Floats
from erbench.report import wording
from erbench.report.analysis import measures
from erbench.report.analysis.anytime import TARGETS, primal_integral, running_times
from erbench.report.analysis.exact import exact_designers
from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.score import SHARE, Score
from erbench.report.analysis.study import EFFORTS, Case, Effort, Study
from erbench.report.document import Block, Plot, Section
from erbench.report.figures import anytime as anytime_figures
from erbench.report.figures.palette import MOST_HIGHLIGHTED, LineStyles
from erbench.report.tables import Column, Table
from erbench.wording import counted


def anytime_section(study: Study, ranking: Sequence[RankedDesigner], styles: LineStyles) -> Section:
    if not any(row.feasible.mean for row in ranking):
        return Section("Anytime behaviour", [])
    order = [row.designer for row in ranking]
    scores = [score for score in TARGETS if any(case.score is score for case in study.compared)]
    in_panels = len(order) > MOST_HIGHLIGHTED and not study.newcomers
    grey = " Grey curves are the other designers." if in_panels else ""
    targets = " ".join(_targets_sentence(study, score) for score in scores)
    blocks: list[Block] = [
        f"{targets} The expected running time to a target is the effort of all runs, each until it got there "
        "or ended, divided by the number that got there."
    ]
    blocks += [
        Plot(
            f"targets-{effort}",
            f"The share of targets reached against {effort}, over all runs.{grey}",
            partial(anytime_figures.target_ecdfs, study, effort, styles),
            wide=in_panels,
        )
        for effort in EFFORTS
    ]
    if len(study.compared) > 1 and len(study.ranked) > 1:
        blocks += [
            Plot(
                f"profile-{effort}",
                f"Performance profiles: the share of targets for which a designer's expected {effort} are "
                f"within a factor of the least.{grey}",
                partial(anytime_figures.performance_profiles, study, effort, styles),
                wide=in_panels,
            )
            for effort in EFFORTS
        ]
    relaxing = list({run.designer: None for run in study.runs if run.relaxations > run.evaluations})
    if relaxing and study.track == "open":
        blocks.append(
            "Relaxations (route searches and bounds) take time, but are not evaluations. They outnumber the "
            f"evaluations in runs of {wording.listed(relaxing, most=12)}, so seconds are the fairer measure."
        )
    for score in scores:
        blocks += anytime_tables(study, score, order)
    return Section("Anytime behaviour", [*blocks, *overtaking_tables(study)])


def _targets(score: Score) -> list[str]:
    return [f"{wording.number(100 * target)}%" for target in score.of(TARGETS[score])]


def _targets_sentence(study: Study, score: Score) -> str:
    count = sum(case.score is score for case in study.compared)
    where = "The" if count == len(study.compared) else f"On {counted(count, 'instance')} the"
    kind = "shares of the gain" if score is SHARE else "gaps"
    return f"{where} targets are {kind} of {wording.listed(_targets(score), most=len(TARGETS[score]))}."


def _measures(case: Case, designer: str, effort: Effort) -> list[float]:
    return [*running_times(case, designer, effort), primal_integral(case, designer, effort)]


def anytime_tables(study: Study, score: Score, order: Sequence[str]) -> list[Table]:
    """Of the instances that have this score."""
    cases = [case for case in study.contested if case.score is score]
    values = {
        (case, effort, name): _measures(case, name, effort)
        for case in cases
        for effort in EFFORTS
        for name in case.samples
    }
    overall = []
    for effort in EFFORTS:
        for name in order:
            own = np.array([values[case, effort, name] for case in cases if case in study.compared])
            overall.append(
                [effort.capitalize(), name, *measures.quantile(own[:, :-1], 0.5), own[:, -1].mean()]
            )
    columns = [
        Column("Designer"),
        *(Column(target, wording.number, min) for target in _targets(score)),
        Column("Primal integral", wording.percent, min),
    ]
    stem = "anytime" if score is SHARE or study.score is score else "anytime-gaps"
    missing = "missing share of the gain" if score is SHARE else "gap"
    caption = (
        f"Expected running time to each target {score.name}: the median over instances, with a dash if it "
        f"was missed on half of them or more. The primal integral is the {missing}, averaged over the length "
        "of the longest run; lower is better."
    )
    summary = Table(stem, caption, [Column("Effort"), *columns], overall, grouped=True)
    rows = [[f"{case.label}, in {effort}", name, *row] for (case, effort, name), row in values.items()]
    caption = (
        f"Expected running time to each target {score.name}, and primal integral, on each instance. A dash "
        "means that no run got there."
    )
    columns = [Column("Instance"), *columns]
    return [summary, Table(f"{stem}-per-instance", caption, columns, rows, grouped=True, long=True)]


def overtaking_tables(study: Study) -> list[Table]:
    exact = exact_designers(study)
    pairs = [(chaser, leader) for chaser in exact for leader in study.designers if leader not in exact]
    found: dict[tuple[str, str], list[list[float]]] = {pair: [] for pair in pairs}
    rows = []
    for case in study.contested if pairs else []:
        medians = {
            (name, effort): measures.median_steps(sample.progress[effort])
            for name, sample in case.samples.items()
            for effort in EFFORTS
        }
        for chaser, leader in filter(lambda pair: all(name in case.samples for name in pair), pairs):
            both = (
                measures.overtaking(medians[chaser, effort], medians[leader, effort]) for effort in EFFORTS
            )
            found[chaser, leader].append([effort for overtaking in both for effort in overtaking])
            rows.append([case.label, chaser, leader, *found[chaser, leader][-1]])
    titles = ["Level from (s)", "Ahead from (s)", "Level from (evals)", "Ahead from (evals)"]
    efforts = [Column(title, wording.number) for title in titles]
    names = [Column("Exact designer"), Column("Heuristic")]
    caption = (
        "When an exact designer's median run draws level with a heuristic's for good, and when it gets ahead "
        "for good. Each effort is the median over the instances on which that happens."
    )
    counts = [Column("Ends ahead", str), Column("Ends level", str), Column("Behind or no design", str)]
    summary = [[*pair, *_outcomes(np.array(found[pair]))] for pair in pairs if found[pair]]
    return [
        Table("overtaking", caption, names + counts + efforts, summary, grouped=True),
        Table(
            "overtaking-per-instance",
            "When each exact designer overtakes each heuristic on each instance. A dash means never.",
            [Column("Instance"), *names, *efforts],
            rows,
            grouped=True,
            long=True,
        ),
    ]


def _outcomes(efforts: Floats) -> list[float]:
    level, ahead = np.isfinite(efforts[:, :2]).sum(axis=0).tolist()
    medians = [measures.median([e for e in column if e < math.inf] or [math.inf]) for column in efforts.T]
    return [ahead, level - ahead, len(efforts) - level, *medians]
