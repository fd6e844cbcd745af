"""The section on instances, or designers, that differ in one number."""

from collections.abc import Sequence
from functools import partial
from itertools import chain

from erbench.file_names import file_stems
from erbench.report.analysis import sweeps
from erbench.report.analysis.ranking import RankedDesigner
from erbench.report.analysis.study import Study
from erbench.report.document import Block, Plot, Section
from erbench.report.figures import sweeps as sweep_figures
from erbench.report.figures.palette import LineStyles
from erbench.wording import counted

_UNFOLDED, _MOST_DRAWN = 4, 12  # sweeps of one kind


def sweeps_section(study: Study, ranking: Sequence[RankedDesigner], styles: LineStyles) -> Section:
    of_instances = [
        sweep
        for sweep in sweeps.instance_sweeps(study)
        if any(study.cases[digest].reference.best for digest in sweep.members.values())
    ]
    of_designers = sweeps.designer_sweeps(study)
    stems = file_stems(sweep.name for sweep in [*of_instances, *of_designers])
    instance_plots = [
        [
            Plot(
                f"sweep-total-{stems[sweep.name]}",
                f"The least known total travel time against {sweep.name}.",
                partial(sweep_figures.best_totals, study, sweep),
            ),
            Plot(
                f"sweep-score-{stems[sweep.name]}",
                f"Each designer's mean score against {sweep.name}.",
                partial(sweep_figures.designer_scores, study, sweep, styles),
            ),
        ]
        for sweep in of_instances
    ]
    designer_plots = [
        [
            Plot(
                f"sweep-designer-{stems[sweep.name]}",
                f"The mean score and its 95% interval against {sweep.name}.",
                partial(sweep_figures.parameter_scores, ranking, study.score, sweep, styles),
            )
        ]
        for sweep in of_designers
    ]
    blocks = [*sweep_blocks(instance_plots, "instance"), *sweep_blocks(designer_plots, "designer")]
    return Section("Parameter sweeps", blocks)


def sweep_blocks(plots: Sequence[Sequence[Plot]], kind: str) -> list[Block]:
    """From the plots of each sweep. Those of all but the first few sweeps are folded."""
    blocks: list[Block] = [*chain(*plots[:_UNFOLDED])]
    if folded := list[Block](chain(*plots[_UNFOLDED:_MOST_DRAWN])):
        if left_out := plots[_MOST_DRAWN:]:
            count = counted(len(left_out), "more sweep")
            folded.append(f"Not drawn: {count}. results.csv holds their runs.")
        blocks.append(f"These are the first {_UNFOLDED} of {len(plots)} {kind} sweeps.")
        blocks.append(Section(f"More {kind} sweeps", folded, long=True))
    return blocks
