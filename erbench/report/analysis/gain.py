"""The share of the best known gain over building nothing, which shows differences that gaps hide."""

import numpy as np

from erbench.arrays import Floats
from erbench.report.analysis import measures
from erbench.report.analysis.study import Case


def share_of(case: Case, total: float | None) -> float | None:
    """Of a total or a bound. None where it is not finite, or there is no gain to share."""
    if total is None or not np.isfinite(total) or case.unbuilt is None or case.gain is None:
        return None
    if measures.gap(total, case.reference.total) == 0:  # as a proof's bound does, from just below
        return 1.0
    return (case.unbuilt - total) / case.gain  # going through the gap would round 0.5 to 0.4999999999999998


def shares_at(case: Case, gaps: Floats) -> Floats:
    """From gaps, so that totals that tie have the same share. A run without a design gains nothing."""
    assert case.gain is not None
    return np.where(np.isfinite(gaps), 1 - gaps * case.reference.total / case.gain, 0.0)


def run_shares(case: Case, designer: str) -> Floats:
    return shares_at(case, case.samples[designer].gaps)
