"""How quickly designers get there, in seconds and in evaluations."""

import math

import numpy as np

from erbench.arrays import Floats
from erbench.report import measures, wording
from erbench.report.study import EFFORTS, Case, Effort, Sample, Study
from erbench.report.tables import Column, Table

TARGETS = np.array([0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001, 0.0])
NEAR = 0.01  # the target of the performance profiles


def hits(sample: Sample, effort: Effort, targets: Floats = TARGETS) -> Floats:
    """The effort at which each run (rows) came within each target gap (columns)."""
    return np.array([measures.hitting_efforts(steps, targets) for steps in sample.progress[effort]])


def target_ecdf(study: Study, designer: str, effort: Effort, points: Floats) -> Floats:
    """The share of (run, target) pairs reached by each point. Every instance weighs the same."""
    return np.mean(
        [measures.ecdf(hits(sample, effort), points) for sample in study.samples(designer)], axis=0
    )


def running_time(sample: Sample, effort: Effort, target: float) -> float:
    return measures.expected_running_time(
        hits(sample, effort, np.array([target]))[:, 0], sample.spent(effort)
    )


def running_times(study: Study, effort: Effort, target: float) -> Floats:
    """Expected running times of the designers (columns) on the compared instances (rows)."""
    return np.array([[running_time(s, effort, target) for s in study.samples(n)] for n in study.ranked]).T


def primal_integral(case: Case, designer: str, effort: Effort) -> float:
    horizon = case.horizon(effort)
    return float(
        np.mean([measures.primal_integral(s, horizon) for s in case.samples[designer].progress[effort]])
    )


_MEASURES = [
    Column("ERT to 1% (s)", wording.number),
    Column("ERT to 1% (evals)", wording.number),
    Column("ERT to 0% (s)", wording.number),
    Column("ERT to 0% (evals)", wording.number),
    Column("Primal integral (s)", wording.percent),
    Column("Primal integral (evals)", wording.percent),
]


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
    """Exact designers are those that reported a bound."""
    proving = {name for case in study.contested for name, sample in case.samples.items() if sample.exact}
    exact = [name for name in study.designers if name in proving]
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
