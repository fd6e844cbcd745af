"""Which differences between designers are significant, and when there is too little evidence to ask."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from erbench.report.analysis import measures, statistics
from erbench.report.analysis.statistics import (
    ALPHA,
    MIN_INSTANCES,
    MIN_SEEDS,
    MIN_SEEDS_ACROSS,
    Difference,
    Friedman,
)
from erbench.report.analysis.study import Case, Sample, Study


class Pair(NamedTuple):
    first: str
    second: str
    effect: float
    p: float  # NaN without a test: both designers are deterministic, or one has too few seeds
    adjusted: float
    better: str | None  # only if significantly so


@dataclass(frozen=True)
class Comparison:
    """One family of pairwise tests, or the reason why there is none."""

    pairs: Sequence[Pair] = ()
    obstacle: str | None = None
    friedman: Friedman | None = None

    def pairs_of(self, designer: str) -> dict[str, Pair]:
        """By rival."""
        own = (pair for pair in self.pairs if designer in (pair.first, pair.second))
        return {pair.second if pair.first == designer else pair.first: pair for pair in own}

    @property
    def winner(self) -> str | None:
        """The designer that is significantly better than every other."""
        for name in {pair.better for pair in self.pairs if pair.better is not None}:
            if all(pair.better == name for pair in self.pairs_of(name).values()):
                return name
        return None


def _too_few_seeds(samples: Iterable[Sample], needed: int) -> str | None:
    most = max((len(sample.runs) for sample in samples if not sample.deterministic), default=needed)
    return f"there are too few seeds ({most}, where {needed} are needed)" if most < needed else None


def compare_on(case: Case) -> Comparison:
    """Over the seeds on one instance."""
    samples = case.samples
    if len(samples) < 2:
        return Comparison(obstacle="only one designer ran")
    if all(sample.deterministic for sample in samples.values()):
        return Comparison(obstacle="all designers are deterministic, so repeats are not independent samples")
    if obstacle := _too_few_seeds(samples.values(), MIN_SEEDS):
        return Comparison(obstacle=obstacle)
    differences = {(a, b): _difference(samples[a], samples[b]) for a, b in combinations(samples, 2)}
    return Comparison(_adjusted(differences))


def _difference(first: Sample, second: Sample) -> Difference:
    random = [sample for sample in (first, second) if not sample.deterministic]
    if not random or any(len(sample.runs) < MIN_SEEDS for sample in random):
        return Difference(math.nan, statistics.superiority(first.gaps, second.gaps), 0)
    if first.deterministic:
        p, effect, direction = _difference(second, first)
        return Difference(p, 1 - effect, -direction)
    if second.deterministic:
        return statistics.compare_with_constant(first.gaps, measures.median(second.gaps))
    return statistics.compare_samples(first.gaps, second.gaps)


def compare_across(study: Study, order: Sequence[str]) -> Comparison:
    """Over the instances, with each designer's mean gap on each."""
    count = len(study.compared)
    if len(order) < 2:
        return Comparison(obstacle="no two designers ran on the same instances that may have a design")
    if count < MIN_INSTANCES:
        return Comparison(obstacle=f"there are too few instances ({count}, where {MIN_INSTANCES} are needed)")
    if obstacle := _too_few_seeds(
        [s for case in study.compared for s in case.samples.values()], MIN_SEEDS_ACROSS
    ):
        return Comparison(obstacle=obstacle)
    scores = dict(zip(study.ranked, study.scores.T, strict=True))
    differences = {(a, b): statistics.compare_paired(scores[a], scores[b]) for a, b in combinations(order, 2)}
    return Comparison(
        _adjusted(differences), friedman=statistics.friedman(study.scores) if len(order) > 2 else None
    )


def _adjusted(differences: dict[tuple[str, str], Difference]) -> list[Pair]:
    tested = {
        names: difference.p for names, difference in differences.items() if not math.isnan(difference.p)
    }
    adjusted = dict(zip(tested, statistics.holm(list(tested.values())).tolist(), strict=True))
    pairs = []
    for (first, second), (p, effect, direction) in differences.items():
        holm = adjusted.get((first, second), math.nan)
        better = (first if direction > 0 else second) if holm < ALPHA else None
        pairs.append(Pair(first, second, effect, p, holm, better))
    return pairs
