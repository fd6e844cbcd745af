"""The section on which differences between designers are significant."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

from erbench.report import wording
from erbench.report.analysis.comparison import Comparison, Pair
from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.statistics import ALPHA
from erbench.report.analysis.study import Case
from erbench.report.document import Block, Plot, Section
from erbench.report.figures.palette import LineStyles
from erbench.report.figures.ranks import critical_difference
from erbench.report.sections.verdict import power_sentence
from erbench.report.tables import Column, Table
from erbench.wording import counted


def statistics_section(
    ranking: Sequence[RankedDesigner],
    across: Comparison,
    within: Mapping[Case, Comparison],
    styles: LineStyles,
) -> Section:
    blocks: list[Block] = []
    if across.obstacle:
        blocks.append(f"Nothing is tested across instances: {across.obstacle}.")
    if across.shortfall:
        blocks.append(power_sentence(across.shortfall, "instance"))
    if (test := across.friedman) is not None:
        differ = test.p < ALPHA
        bars = (
            "A bar joins designers that Nemenyi's test cannot tell apart at the 5% level."
            if differ
            else "One bar joins all designers, since Friedman's test finds no difference at the 5% level."
        )
        blocks += [
            f"Friedman's test across instances finds {'a' if differ else 'no'} significant difference "
            f"between the designers (chi-squared = {test.statistic:.1f}, {wording.p_clause(test.p)}).",
            Plot(
                "critical-difference",
                f"Mean ranks over the instances. {bars} The report's verdict does not rest on this figure, "
                "but on Wilcoxon's signed-rank tests with Holm's correction, which may disagree with it.",
                partial(critical_difference, ranking, test, differ, styles),
            ),
        ]
    blocks.append(across_table(across))
    for obstacle in dict.fromkeys(tests.obstacle for tests in within.values() if tests.obstacle):
        count = sum(tests.obstacle == obstacle for tests in within.values())
        where = "any instance" if count == len(within) else counted(count, "instance")
        blocks.append(f"Nothing is tested over seeds on {where}: {obstacle}.")
    shortfalls = (power_sentence(tests.shortfall, "seed") for tests in within.values() if tests.shortfall)
    blocks += dict.fromkeys(shortfalls)
    return Section("Statistics", [*blocks, per_instance_table(within)])


def _columns(effect: str) -> list[Column]:
    tests = [
        Column(effect, "{:.2f}".format),
        Column("p", wording.p_value),
        Column("p (Holm)", wording.p_value),
    ]
    return [Column("First"), Column("Second"), *tests, Column("Significantly better")]


def _row(pair: Pair) -> list[object]:
    return [*pair[:5], pair.better or ("no test" if math.isnan(pair.p) else "neither")]


def across_table(comparison: Comparison) -> Table:
    family = "all pairs" if comparison.baseline is None else f"the tests against {comparison.baseline}"
    caption = (
        f"Wilcoxon signed-rank tests on the mean score per instance, with Holm's correction over {family}. "
        "The effect is the share of instances on which the first is better, ties counting half."
    )
    return Table("pairwise", caption, _columns("Effect"), [_row(p) for p in comparison.pairs], grouped=True)


def per_instance_table(comparisons: Mapping[Case, Comparison]) -> Table:
    caption = (
        "Tests over the seeds on each instance, with Holm's correction within it: Mann-Whitney, or the sign "
        "test against a deterministic designer. A12 is the chance that a run of the first beats a run of the "
        "second, ties counting half. There is no test between deterministic designers, or with too few seeds."
    )
    rows = [[case.label, *_row(pair)] for case, tests in comparisons.items() for pair in tests.pairs]
    columns = [Column("Instance"), *_columns("A12")]
    return Table("pairwise-per-instance", caption, columns, rows, grouped=True, long=len(rows) > 21)
