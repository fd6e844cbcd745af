"""The sections of a report that compare designers over all instances."""

from collections.abc import Mapping, Sequence
from functools import partial

from erbench.report import anytime, comparison, quality, sweeps, wording
from erbench.report.comparison import Comparison
from erbench.report.document import Block, Plot, Section
from erbench.report.escaping import file_stems
from erbench.report.figures import anytime as anytime_figures
from erbench.report.figures import quality as quality_figures
from erbench.report.figures import sweeps as sweep_figures
from erbench.report.figures.ranks import critical_difference
from erbench.report.figures.style import Looks
from erbench.report.quality import Standing
from erbench.report.statistics import ALPHA
from erbench.report.study import EFFORTS, Case, Study

_MOST_ROWS = 30  # of a table that is shown unfolded
_MOST_SWEEPS = 12


def quality_section(study: Study, standings: Sequence[Standing], looks: Looks) -> Section:
    order = [row.designer for row in standings]
    blocks: list[Block] = [quality.standings_table(study, standings)]
    if any(row.feasible.mean for row in standings):
        blocks += [
            Plot(
                "quality-time",
                "Quality against running time. The marker is at the median time to a run's best design, "
                "the tick at the median end of a run. Bars are 95% intervals. A designer that found no "
                "design at all is not drawn.",
                partial(quality_figures.quality_against_time, standings, looks),
            ),
            Plot(
                "final-gaps",
                "Final gaps and their median. Runs without a design, or beyond 100%, are drawn at 100%.",
                partial(quality_figures.final_gaps, study, order, looks),
            ),
        ]
    if 3 < len(study.compared) <= 60:
        caption = "The median gap on each instance. A dash means that half the runs or more found no design."
        blocks.append(Plot("gap-matrix", caption, partial(quality_figures.gap_matrix, study, order)))
    cases = list(study.cases.values())
    blocks += [
        quality.references_table(study),
        quality.results_table(cases, long=sum(len(case.samples) for case in cases) > _MOST_ROWS),
        quality.rates_table(study),
        quality.failures_table(study),
    ]
    return Section("Quality", blocks)


def anytime_section(study: Study, standings: Sequence[Standing], looks: Looks) -> Section:
    if not any(row.feasible.mean for row in standings):
        return Section("Anytime behaviour", [])
    looks = {name: looks[name] for name in study.ranked}
    targets = f"{len(anytime.TARGETS)} targets, from a gap of 10% down to none"
    blocks: list[Block] = [
        Plot(
            f"targets-{effort}",
            f"The share of targets reached against {effort}, over all runs and {targets}.",
            partial(anytime_figures.target_ecdfs, study, effort, looks),
        )
        for effort in EFFORTS
    ]
    if len(study.compared) > 1 and len(study.ranked) > 1:
        blocks += [
            Plot(
                f"profile-{effort}",
                f"Performance profiles: expected {effort} to come within 1% of the optimum or best known.",
                partial(anytime_figures.performance_profiles, study, effort, looks),
            )
            for effort in EFFORTS
        ]
    runs = [run for case in study.contested for run in case.runs]
    if relaxing := list({run.designer: None for run in runs if run.relaxations > run.evaluations}):
        blocks.append(
            "Relaxations (route searches and bounds) take time, but are not evaluations. They outnumber the "
            f"evaluations in runs of {wording.listed(relaxing, most=12)}, so seconds are the fairer measure."
        )
    blocks += anytime.anytime_tables(study, [row.designer for row in standings])
    return Section("Anytime behaviour", [*blocks, *anytime.overtaking_tables(study)])


def statistics_section(
    standings: Sequence[Standing], across: Comparison, within: Mapping[Case, Comparison], looks: Looks
) -> Section:
    blocks: list[Block] = []
    if across.obstacle:
        blocks.append(f"Nothing is tested across instances: {across.obstacle}.")
    if (test := across.friedman) is not None:
        differ = test.p < ALPHA
        blocks += [
            f"Friedman's test across instances finds {'a' if differ else 'no'} significant difference "
            f"between the designers (chi-squared = {test.statistic:.1f}, {wording.p_clause(test.p)}).",
            Plot(
                "critical-difference",
                "Mean ranks over the instances. A bar joins designers that Nemenyi's test cannot tell "
                "apart at the 5% level. It is more cautious than the pairwise tests, which decide the "
                "winner.",
                partial(critical_difference, standings, test, differ, looks),
            ),
        ]
    blocks.append(comparison.across_table(across))
    for obstacle in dict.fromkeys(tests.obstacle for tests in within.values() if tests.obstacle):
        count = sum(tests.obstacle == obstacle for tests in within.values())
        where = "any instance" if count == len(within) else wording.counted(count, "instance")
        blocks.append(f"Nothing is tested over seeds on {where}: {obstacle}.")
    return Section("Statistics", [*blocks, comparison.per_instance_table(within)])


def sweeps_section(study: Study, standings: Sequence[Standing], looks: Looks) -> Section:
    of_instances = [
        sweep
        for sweep in sweeps.instance_sweeps(study)
        if any(study.cases[digest].reference.best for digest in sweep.members.values())
    ]
    of_designers = sweeps.designer_sweeps(study)
    shown = of_instances[:_MOST_SWEEPS], of_designers[:_MOST_SWEEPS]
    stems = file_stems(f"{sweep.parameter} of {sweep.subject}" for group in shown for sweep in group)
    blocks: list[Block] = []
    for sweep in shown[0]:
        name = f"{sweep.parameter} of {sweep.subject}"
        caption = f"The least known total travel time against {name}."
        blocks.append(
            Plot(f"sweep-total-{stems[name]}", caption, partial(sweep_figures.best_totals, study, sweep))
        )
        caption = f"Median gap and quartiles against {name}. No design counts as 100%."
        draw = partial(sweep_figures.designer_gaps, study, sweep, looks)
        blocks.append(Plot(f"sweep-gap-{stems[name]}", caption, draw))
    for sweep in shown[1]:
        name = f"{sweep.parameter} of {sweep.subject}"
        draw = partial(sweep_figures.parameter_gaps, standings, sweep, looks)
        blocks.append(
            Plot(f"sweep-designer-{stems[name]}", f"Mean gap and its 95% interval against {name}.", draw)
        )
    if left_out := len(of_instances) + len(of_designers) - sum(map(len, shown)):
        blocks.append(f"Not drawn: {wording.counted(left_out, 'more sweep')}. results.csv holds their runs.")
    return Section("Parameter sweeps", blocks)
