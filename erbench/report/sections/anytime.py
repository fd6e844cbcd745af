"""The section on how quickly designers get there."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from erbench.arrays import Floats
from erbench.report import wording
from erbench.report.analysis import measures
from erbench.report.analysis.anytime import NEAR, TARGETS, primal_integral, running_time
from erbench.report.analysis.exact import exact_designers
from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.study import EFFORTS, Case, Study
from erbench.report.document import Block, Plot, Section
from erbench.report.figures import anytime as anytime_figures
from erbench.report.figures.style import LineStyles
from erbench.report.tables import Column, Table

_MEASURES = [
    Column("ERT to 1% (s)", wording.number, min),
    Column("ERT to 1% (evals)", wording.number, min),
    Column("ERT to 0% (s)", wording.number, min),
    Column("ERT to 0% (evals)", wording.number, min),
    Column("Primal integral (s)", wording.percent, min),
    Column("Primal integral (evals)", wording.percent, min),
]


def anytime_section(study: Study, ranking: Sequence[RankedDesigner], styles: LineStyles) -> Section:
    if not any(row.feasible.mean for row in ranking):
        return Section("Anytime behaviour", [])
    styles = {name: styles[name] for name in study.ranked}
    targets = f"{len(TARGETS)} targets, from a gap of 10% down to none"
    blocks: list[Block] = [
        Plot(
            f"targets-{effort}",
            f"The share of targets reached against {effort}, over all runs and {targets}.",
            partial(anytime_figures.target_ecdfs, study, effort, styles),
        )
        for effort in EFFORTS
    ]
    if len(study.compared) > 1 and len(study.ranked) > 1:
        blocks += [
            Plot(
                f"profile-{effort}",
                f"Performance profiles: expected {effort} to come within 1% of the optimum or best known.",
                partial(anytime_figures.performance_profiles, study, effort, styles),
            )
            for effort in EFFORTS
        ]
    runs = [run for case in study.contested for run in case.runs]
    if relaxing := list({run.designer: None for run in runs if run.relaxations > run.evaluations}):
        blocks.append(
            "Relaxations (route searches and bounds) take time, but are not evaluations. They outnumber the "
            f"evaluations in runs of {wording.listed(relaxing, most=12)}, so seconds are the fairer measure."
        )
    blocks += anytime_tables(study, [row.designer for row in ranking])
    return Section("Anytime behaviour", [*blocks, *overtaking_tables(study)])


def _measures(case: Case, designer: str) -> list[float]:
    sample = case.samples[designer]
    times = [running_time(sample, effort, target) for target in (NEAR, 0.0) for effort in EFFORTS]
    return times + [primal_integral(case, designer, effort) for effort in EFFORTS]


def anytime_tables(study: Study, order: list[str]) -> list[Table]:
    values = {(case, name): _measures(case, name) for case in study.contested for name in case.samples}
    overall = []
    for name in order:
        own = np.array([values[case, name] for case in study.compared])
        overall.append([name, *measures.quantile(own[:, :4], 0.5), *own[:, 4:].mean(axis=0)])
    caption = (
        "Expected running time (ERT) to come within 1% of the optimum or best known, and to reach it: the "
        "median over instances, with a dash if it was missed on half of them or more. The primal integral is "
        "the gap averaged over the length of the longest run; lower is better."
    )
    summary = Table("anytime", caption, [Column("Designer"), *_MEASURES], overall)
    rows = [[case.label, name, *row] for (case, name), row in values.items()]
    columns = [Column("Instance"), Column("Designer"), *_MEASURES]
    caption = (
        "Expected running time and primal integral on each instance. A dash means that no run got there."
    )
    return [summary, Table("anytime-per-instance", caption, columns, rows, grouped=True, long=True)]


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
