"""Where one designer stands among the others, over some of the instances."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from erbench.report.analysis.study import Case, Study


class Placing(NamedTuple):
    where: str  # the name of a group, or the label of an instance
    place: int  # designers with the same mean score share the best of their places
    scaled_gap: float
    best_rival: str
    best_rival_gap: float
    lead: float  # over the median rival, as a scaled gap


def placing(study: Study, designer: str, where: str, cases: Sequence[Case]) -> Placing:
    gaps = {name: _mean_scaled_gap(cases, name) for name in study.ranked}
    own = gaps.pop(designer)
    best_rival = min(gaps, key=gaps.__getitem__)
    place = 1 + sum(gap < own for gap in gaps.values())
    lead = float(np.median(list(gaps.values()))) - own
    return Placing(where, place, own, best_rival, gaps[best_rival], lead)


def placings_by_group(study: Study, designer: str) -> list[Placing]:
    return [placing(study, designer, name, group.compared) for name, group in study.groups.items()]


def placings_by_instance(study: Study, designer: str) -> list[Placing]:
    return [placing(study, designer, case.label, [case]) for case in study.compared]


def best_first(placings: Sequence[Placing]) -> list[Placing]:
    return sorted(placings, key=lambda one: (one.place, -one.lead))


def _mean_scaled_gap(cases: Sequence[Case], designer: str) -> float:
    """Rounded as in the ranking, so that noise in the last digits decides no place."""
    return round(float(np.mean([case.scaled_gaps(designer).mean() for case in cases])), 12)
