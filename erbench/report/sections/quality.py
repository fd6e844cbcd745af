"""How good each designer's final designs are, per instance and overall."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from erbench.report import wording
from erbench.report.analysis import gain, measures
from erbench.report.analysis.measures import Estimate
from erbench.report.analysis.ranking import RankedDesigner, quality_estimates
from erbench.report.analysis.reference import total_of
from erbench.report.analysis.score import GAP, SCALED_GAP, SHARE, Score
from erbench.report.analysis.study import Case, Sample, Study
from erbench.report.document import Block, Plot, Section
from erbench.report.figures import quality as quality_figures
from erbench.report.figures.palette import LineStyles
from erbench.report.sections.claimed_bounds import claims_table
from erbench.report.sections.references import own_runs_note, references_table
from erbench.report.tables import Column, Table
from erbench.wording import counted

_MOST_ROWS = 30  # of a table that is shown unfolded
_RATES = [Column("Success", wording.rate, max), Column("Feasible", wording.rate, max)]
_DEFINITIONS = {
    SHARE: (
        "The score is the share of the gain: the travel time that a design saves over building nothing, "
        "divided by what the best known design saves. A run without a design counts 0%, and none counts less."
    ),
    GAP: (
        "The score is the gap: how far a design's total travel time lies above the optimum or best known. "
        "A run without a design counts 100%, and none counts more. The gap is used where no gain over "
        "building nothing is known, or where that gain is so large that even a poor design has most of it."
    ),
    SCALED_GAP: (
        "The score is the scaled gap. Where the best known design saves less than half of the travel time "
        "with nothing built, it is the share of that gain which a design misses. Elsewhere it is the gap to "
        "the optimum or best known. A run without a design counts 100%, and none counts more."
    ),
}


def score_columns(score: Score) -> list[Column]:
    """The score, and then the gap unless that is the score."""
    return [Column(f"Mean {one.name}", one.show, one.best) for one in dict.fromkeys([score, GAP])]


def score_cells(score: Score, row: RankedDesigner) -> list[Estimate]:
    return [row.gap] if score is GAP else [score.estimate(row.scaled_gap), row.gap]


def quality_section(study: Study, ranking: Sequence[RankedDesigner], styles: LineStyles) -> Section:
    order = [row.designer for row in ranking]
    score = study.score
    note = own_runs_note(study.compared)
    blocks: list[Block] = [_DEFINITIONS[score], ranking_table(study, ranking)]
    if any(row.feasible.mean for row in ranking):
        marks = "one run" if len(study.compared) == 1 else "the mean on one instance"
        blocks += [
            Plot(
                "scores",
                f"The final {score.name}. A dot is {marks}; the line and the number are the mean.{note}",
                partial(quality_figures.final_scores, study, ranking, styles),
            ),
            Plot(
                "quality-time",
                "Quality against running time. The dot is at the median time to a run's best design, and the "
                f"tick at the median end of a run. The number is the mean {score.name}. A designer that "
                f"found no design at all is not drawn.{note}",
                partial(quality_figures.quality_against_time, ranking, score, styles),
            ),
        ]
    if 3 < len(study.compared) <= 60:
        caption = f"Mean {score.name} (%) on each instance. Darker is worse.{note}"
        blocks.append(Plot("score-matrix", caption, partial(quality_figures.score_matrix, study, order)))
    cases = list(study.cases.values())
    unranked = [name for name in study.designers if name not in order]
    blocks += [
        shares_table(cases, order + unranked),
        references_table(study),
        claims_table(study),
        results_table(cases, long=sum(len(case.samples) for case in cases) > _MOST_ROWS),
        rates_table(study),
        failures_table(study),
    ]
    return Section("Quality", blocks)


def ranking_table(study: Study, ranking: Sequence[RankedDesigner]) -> Table:
    score = study.score
    caption = (
        f"Designers over {counted(len(study.compared), 'instance')}, by mean {score.name}, with 95% "
        "bootstrap intervals. Success is reaching the optimum or best known. Seconds and evaluations are "
        f"medians per run.{own_runs_note(study.compared)}"
    )
    columns = [
        Column("Designer"),
        *score_columns(score),
        Column("Mean rank", "{:.2f}".format, min),
        *_RATES,
        *(Column(title, wording.number) for title in ("Seconds to best", "Seconds", "Evaluations", "Failed")),
    ]
    rows = []
    for row in ranking:
        efforts = [row.seconds_to_best, row.seconds, row.evaluations, row.failed]
        rows.append([row.designer, *score_cells(score, row), row.rank, row.success, row.feasible, *efforts])
    return Table("overall", caption, columns, rows)


def shares_table(cases: Sequence[Case], order: Sequence[str]) -> Table:
    cases = [case for case in cases if case.score is SHARE]
    rows = [
        [
            case.label,
            *(float(SHARE.of(case.scaled_gaps(n).mean())) if n in case.samples else None for n in order),
            gain.share_of(case, case.reference.bound),
        ]
        for case in cases
    ]
    shares = [Column(name, wording.share, max) for name in order]
    columns = [Column("Instance"), *shares, Column("Bound", wording.share)]
    caption = (
        "Mean share of the best known gain on each instance. No design can have a larger share than the "
        "bound's, which is 100% where the optimum is proved."
    ) + own_runs_note(cases)
    return Table("gain-per-instance", caption, columns, rows, across=True)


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
    if any(case.score is SHARE for case in cases):
        columns.insert(2, Column("Gain", wording.share, max))
        caption += " Gain is the median run's share of the best known gain over building nothing."
        caption += own_runs_note(cases)
        for row, (case, name) in zip(rows, ((c, n) for c in cases for n in c.samples), strict=True):
            row.insert(2, measures.median(gain.run_shares(case, name)) if case.score is SHARE else None)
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
    gap = Column("Mean gap", wording.percent, min)
    columns = [Column("Instance"), Column("Designer"), Column("Runs", wording.number), gap, *_RATES]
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
