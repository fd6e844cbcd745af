"""How quickly designers get there, in seconds and in evaluations."""

import numpy as np

from erbench.arrays import Floats
from erbench.report.analysis import measures
from erbench.report.analysis.measures import Steps
from erbench.report.analysis.score import GAP, SHARE
from erbench.report.analysis.study import Case, Effort, Sample, Study

# As scaled gaps, by the score of the instance
TARGETS = {
    SHARE: np.array([0.5, 0.2, 0.1, 0.05, 0.01, 0.001, 0.0]),
    GAP: np.array([0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001, 0.0]),
}


def target_gaps(case: Case) -> Floats:
    return TARGETS[case.score] * case.scale


def hits(sample: Sample, effort: Effort, gaps: Floats) -> Floats:
    """The effort at which each run (rows) came within each gap (columns)."""
    return np.array([measures.hitting_efforts(steps, gaps) for steps in sample.progress[effort]])


def target_ecdf(study: Study, designer: str, effort: Effort, points: Floats) -> Floats:
    """The share of (run, target) pairs reached by each point. Every instance weighs the same."""
    efforts = [hits(case.samples[designer], effort, target_gaps(case)) for case in study.compared]
    return np.mean([measures.ecdf(own, points) for own in efforts], axis=0)


def running_times(case: Case, designer: str, effort: Effort) -> Floats:
    """The expected running time to each of the instance's targets."""
    sample = case.samples[designer]
    spent = sample.spent(effort)
    by_target = hits(sample, effort, target_gaps(case)).T
    return np.array([measures.expected_running_time(efforts, spent) for efforts in by_target])


def running_time_ratios(study: Study, effort: Effort) -> list[Floats]:
    """For each instance, the expected running times over the least, by target (rows) and designer."""
    ratios = []
    for case in study.compared:
        times = np.array([running_times(case, designer, effort) for designer in study.ranked])
        ratios.append(measures.performance_ratios(times.T))
    return ratios


def performance_profiles(ratios: list[Floats], factors: Floats) -> Floats:
    """For each designer (rows), the share of targets within each factor. Every instance weighs the same."""
    return np.mean([[measures.ecdf(column, factors) for column in own.T] for own in ratios], axis=0)


def primal_integral(case: Case, designer: str, effort: Effort) -> float:
    """The mean over the longest run of the missing share of the gain, or else of the primal gap."""
    horizon = case.horizon(effort)
    integrals = []
    for efforts, gaps in case.samples[designer].progress[effort]:
        missing = measures.capped(gaps / case.scale) if case.score is SHARE else measures.primal_gap(gaps)
        integrals.append(measures.primal_integral(Steps(efforts, missing), horizon))
    return float(np.mean(integrals))
