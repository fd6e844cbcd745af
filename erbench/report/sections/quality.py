"""How good each designer's final designs are, per instance and overall."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from erbench.report import wording
from erbench.report.analysis import gain, measures
from erbench.report.analysis.ranking import RankedDesigner, quality_estimates
from erbench.report.analysis.reference import total_of
from erbench.report.analysis.study import Case, Sample, Study
from erbench.report.document import Block, Plot, Section
from erbench.report.figures import quality as quality_figures
from erbench.report.figures.style import LineStyles
from erbench.report.sections.claimed_bounds import claims_table
from erbench.report.sections.references import own_runs_note, published_table, references_table
from erbench.report.tables import Column, Table
from erbench.wording import counted

_MOST_ROWS = 30  # of a table that is shown unfolded
_ESTIMATES = [
    Column("Mean gap", wording.percent, min),
    Column("Success", wording.rate, max),
    Column("Feasible", wording.rate, max),
]


def quality_section(study: Study, ranking: Sequence[RankedDesigner], styles: LineStyles) -> Section:
    order = [row.designer for row in ranking]
    blocks: list[Block] = [ranking_table(study, ranking)]
    if any(row.feasible.mean for row in ranking):
        blocks += [
            Plot(
                "quality-time",
                "Quality against running time. The marker is at the median time to a run's best design, "
                "the tick at the median end of a run. Bars are 95% intervals. A designer that found no "
                "design at all is not drawn.",
                partial(quality_figures.quality_against_time, ranking, styles),
            ),
            Plot(
                "final-gaps",
                "Final gaps and their median. Runs without a design, or beyond 100%, are drawn at 100%.",
                partial(quality_figures.final_gaps, study, order, styles),
            ),
        ]
    if 3 < len(study.compared) <= 60:
        caption = "Median gap (%) on each instance. A dash means that half the runs or more found no design."
        blocks.append(Plot("gap-matrix", caption, partial(quality_figures.gap_matrix, study, order)))
    cases = list(study.cases.values())
    blocks += [
        references_table(study),
        published_table(study),
        claims_table(study),
        results_table(cases, long=sum(len(case.samples) for case in cases) > _MOST_ROWS),
        rates_table(study),
        failures_table(study),
    ]
    return Section("Quality", blocks)


def ranking_table(study: Study, rows: Sequence[RankedDesigner]) -> Table:
    caption = (
        f"Designers over {counted(len(study.compared), 'instance')}, by mean rank, with 95% "
        "bootstrap intervals. Success is reaching the optimum or best known. A run without a design counts "
        "as a gap of 100%, and none counts more. Seconds and evaluations are medians per run."
    )
    efforts = [
        Column(title, wording.number) for title in ("Seconds to best", "Seconds", "Evaluations", "Failed")
    ]
    return Table(
        "overall",
        caption,
        [Column("Designer"), Column("Mean rank", "{:.2f}".format, min), *_ESTIMATES, *efforts],
        rows,
    )


def results_table(cases: Sequence[Case], *, long: bool = False) -> Table:
    """The comparison that the terminal shows too."""
    rows = [
        [case.label, name, *_results(case, sample)] for case in cases for name, sample in case.samples.items()
    ]
    columns = [
        Column("Instance"),
        Column("Designer"),
        Column("Best", wording.total, min),
        Column("Median", wording.total, min),
        Column("IQR", wording.number),
        Column("Gap", wording.percent, min),
        Column("To bound", wording.percent),
        Column("Feasible", str),
        Column("Evals", wording.number),
        Column("Seconds", "{:,.2f}".format),
    ]
    caption = (
        "Total travel time in vehicle-hours: the best, the median and the interquartile range over all runs. "
        "The gaps are the median's, to the optimum or best known and, while no optimum is proved, to the "
        "bound. A dash means that too few runs found a design."
    )
    if any(case.gain is not None for case in cases):
        columns.insert(2, Column("Gain", wording.share, max))
        caption += " Gain is the median run's share of the best known gain over building nothing."
        caption += own_runs_note(cases)
        for row, (case, name) in zip(rows, ((c, n) for c in cases for n in c.samples), strict=True):
            row.insert(2, None if case.gain is None else measures.median(gain.run_shares(case, name)))
    return Table("per-instance", caption, columns, rows, grouped=True, long=long)


def _results(case: Case, sample: Sample) -> list[object]:
    totals = measures.merge_ties([total_of(run) for run in sample.runs])
    low, middle, high = (float(measures.quantile(totals, share)) for share in (0.25, 0.5, 0.75))
    bound = None if case.reference.proved else case.reference.bound
    failed = sum(run.status == "failed" for run in sample.runs)
    return [
        float(totals.min()),
        middle,
        high - low if len(totals) > 1 else None,
        measures.median(sample.gaps),
        float(measures.gap(middle, bound)) if bound else None,
        f"{np.isfinite(totals).sum()} of {len(totals)}" + (f" ({failed} failed)" if failed else ""),
        round(measures.median([run.evaluations for run in sample.runs])),
        measures.median([run.seconds for run in sample.runs]),
    ]


def rates_table(study: Study) -> Table:
    rows = [
        [case.label, name, len(sample.runs), *quality_estimates([sample])]
        for case in study.contested
        for name, sample in case.samples.items()
    ]
    columns = [Column("Instance"), Column("Designer"), Column("Runs", wording.number), *_ESTIMATES]
    caption = (
        "Mean gap, success rate and feasible rate on each instance, with 95% bootstrap intervals over seeds."
    )
    return Table("per-instance-rates", caption, columns, rows, grouped=True, long=True)


def failures_table(study: Study) -> Table:
    rows = [
        [case.label, run.designer, str(run.seed), run.error or "no reason was recorded"]
        for case in study.cases.values()
        for run in case.runs
        if run.status == "failed"
    ]
    columns = [Column("Instance"), Column("Designer"), Column("Seed"), Column("Reason")]
    return Table("failures", "Runs that failed.", columns, rows, grouped=True, long=len(rows) > 12)
