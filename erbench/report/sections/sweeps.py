"""The section on instances, or designers, that differ in one number."""

from collections.abc import Sequence
from functools import partial

from erbench.report import wording
from erbench.report.analysis import sweeps
from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.study import Study
from erbench.report.document import Block, Plot, Section
from erbench.report.escaping import file_stems
from erbench.report.figures import sweeps as sweep_figures
from erbench.report.figures.style import LineStyles

_MOST_SWEEPS = 12


def sweeps_section(study: Study, ranking: Sequence[RankedDesigner], styles: LineStyles) -> Section:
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
        draw = partial(sweep_figures.designer_gaps, study, sweep, styles)
        blocks.append(Plot(f"sweep-gap-{stems[name]}", caption, draw))
    for sweep in shown[1]:
        name = f"{sweep.parameter} of {sweep.subject}"
        draw = partial(sweep_figures.parameter_gaps, ranking, sweep, styles)
        blocks.append(
            Plot(f"sweep-designer-{stems[name]}", f"Mean gap and its 95% interval against {name}.", draw)
        )
    if left_out := len(of_instances) + len(of_designers) - sum(map(len, shown)):
        blocks.append(f"Not drawn: {wording.counted(left_out, 'more sweep')}. results.csv holds their runs.")
    return Section("Parameter sweeps", blocks)
