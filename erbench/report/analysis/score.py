"""The one score by which a report ranks and tests designers, and the forms in which it is shown.

A run's scaled gap is what its total exceeds the reference by, divided by the smaller of the reference and the
gain over building nothing. Divided by the reference, it is the gap. Divided by the gain, it is the part of
the gain that the run misses, and readers are shown the part that it gets.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from erbench.arrays import Floats
from erbench.report import wording
from erbench.report.analysis.measures import Estimate


class Score(NamedTuple):
    name: str
    show: Callable[[float], str]
    rises: bool  # higher is better

    @property
    def best(self) -> Callable[[Iterable[float]], float]:
        return max if self.rises else min

    def of(self, scaled_gaps: ArrayLike) -> Floats:
        values = np.asarray(scaled_gaps, dtype=np.float64)
        return 1 - values if self.rises else values

    def estimate(self, scaled_gap: Estimate) -> Estimate:
        mean, low, high = self.of(scaled_gap).tolist()
        return Estimate(mean, high, low) if self.rises else Estimate(mean, low, high)

    def text(self, scaled_gap: float) -> str:
        return self.show(float(self.of(scaled_gap)))


SHARE = Score("share of the gain", wording.share, rises=True)
GAP = Score("gap", wording.percent, rises=False)
SCALED_GAP = Score("scaled gap", wording.percent, rises=False)


def common_score(scores: Iterable[Score]) -> Score:
    """The form that suits instances with these scores."""
    forms = set(scores) or {GAP}
    return forms.pop() if len(forms) == 1 else SCALED_GAP
