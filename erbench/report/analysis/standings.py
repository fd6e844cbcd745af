"""The ranking and the tests that several parts of a report share."""

from dataclasses import dataclass
from functools import cached_property

from erbench.report.analysis.comparison import Comparison, compare_across, compare_on
from erbench.report.analysis.ranking import RankedDesigner, rank_designers
from erbench.report.analysis.study import Case, Study


@dataclass(frozen=True, eq=False)
class Standings:
    """Each is worked out when it is first needed, so one that fails costs only the parts that use it."""

    study: Study

    @cached_property
    def ranking(self) -> list[RankedDesigner]:
        return rank_designers(self.study)

    @cached_property
    def across(self) -> Comparison:
        return compare_across(self.study, [row.designer for row in self.ranking])

    @cached_property
    def within(self) -> dict[Case, Comparison]:
        return {case: compare_on(case, self.study.baseline) for case in self.study.contested}
