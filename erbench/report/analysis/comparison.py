"""Which differences between designers are significant, and when there is too little evidence to ask."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from erbench.report.analysis import measures, power, statistics
from erbench.report.analysis.power import Shortfall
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
    baseline: str | None = None  # every pair is of another designer and this one
    shortfall: Shortfall | None = None

    def pairs_of(self, designer: str) -> dict[str, Pair]:
        """By rival."""
        own = (pair for pair in self.pairs if designer in (pair.first, pair.second))
        return {pair.second if pair.first == designer else pair.first: pair for pair in own}

    @property
    def winner(self) -> str | None:
        """The designer that is significantly better than every other."""
        for name in {pair.better for pair in self.pairs if pair.better is not None}:
            met_all = self.baseline in (None, name) or len(self.pairs) == 1
            if met_all and all(pair.better == name for pair in self.pairs_of(name).values()):
                return name
        return None


def _too_few_seeds(samples: Iterable[Sample], needed: int) -> str | None:
    most = max((len(sample.runs) for sample in samples if not sample.deterministic), default=needed)
    return f"there are too few seeds ({most}, where {needed} are needed)" if most < needed else None


def _pairs(names: Sequence[str], baseline: str | None) -> list[tuple[str, str]]:
    return (
        list(combinations(names, 2)) if baseline is None else [(n, baseline) for n in names if n != baseline]
    )


def compare_on(case: Case, baseline: str | None = None) -> Comparison:
    """Over the seeds on one instance. The tests use only the order of the runs, which no scale changes."""
    samples = case.samples
    if len(samples) < 2:
        return Comparison(obstacle="only one designer ran")
    if all(sample.deterministic for sample in samples.values()):
        return Comparison(obstacle="all designers are deterministic, so repeats are not independent samples")
    baseline = baseline if baseline in samples else None
    names = _pairs(list(samples), baseline)
    if obstacle := _too_few_seeds(samples.values(), MIN_SEEDS):
        return Comparison(obstacle=obstacle, shortfall=_seed_shortfall(case, names))
    pairs = _adjusted({(a, b): _difference(samples[a], samples[b]) for a, b in names})
    tested = [(pair.first, pair.second) for pair in pairs if not math.isnan(pair.p)]
    # Ties can give a lower p than the least of distinct totals.
    short = None if any(pair.better for pair in pairs) else _seed_shortfall(case, tested)
    return Comparison(pairs, baseline=baseline, shortfall=short)


def _seed_shortfall(case: Case, pairs: Sequence[tuple[str, str]]) -> Shortfall | None:
    seeds = [[len(case.samples[n].runs) for n in pair if not case.samples[n].deterministic] for pair in pairs]
    if not (seeds := [counts for counts in seeds if counts]):
        return None
    both_random = [counts for counts in seeds if len(counts) == 2]
    least_p = power.least_rank_sum_p if both_random else power.least_sign_p
    have = max(map(max, both_random or seeds))
    return power.shortfall(have, MIN_SEEDS, len(case.samples), len(seeds), least_p)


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
    """Over the instances, with each designer's mean score on each."""
    count = len(study.compared)
    if len(order) < 2:
        return Comparison(obstacle="no two designers ran on the same instances that may have a design")
    names = _pairs(order, study.baseline)
    short = power.shortfall(count, MIN_INSTANCES, len(order), len(names), power.least_sign_p)
    if short and count < MIN_INSTANCES:
        obstacle = f"there are too few instances ({count}, where {short.needed} are needed)"
        return Comparison(obstacle=obstacle, shortfall=short)
    samples = [sample for name in order for sample in study.samples(name)]
    if few_seeds := _too_few_seeds(samples, MIN_SEEDS_ACROSS):
        return Comparison(obstacle=few_seeds, shortfall=short)
    scores = dict(zip(study.ranked, study.scaled_gaps.T, strict=True))
    differences = {(a, b): statistics.compare_paired(scores[a], scores[b]) for a, b in names}
    friedman = statistics.friedman(study.scaled_gaps) if len(order) > 2 else None
    return Comparison(_adjusted(differences), friedman=friedman, baseline=study.baseline, shortfall=short)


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
