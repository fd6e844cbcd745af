"""How quickly designers get there, in seconds and in evaluations."""

import numpy as np

from erbench.arrays import Floats
from erbench.report.analysis import measures
from erbench.report.analysis.study import Case, Effort, Sample, Study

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
