"""The report's figures, on Matplotlib axes of your own. Without `ax`, each makes a new pyplot figure."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import matplotlib
from matplotlib.axes import Axes

from erbench.errors import InputError, suggest
from erbench.instance.loading import InstanceSource
from erbench.instance.model import Instance
from erbench.instance.serial import digest
from erbench.oracle.ledger import refuse_in_black_box_run
from erbench.report.analysis.study import EFFORTS, Case, Study, arrange, read_study
from erbench.report.figures import anytime, maps, style
from erbench.report.figures.palette import LineStyles, case_styles, designer_styles
from erbench.report.formats.frames import Frames
from erbench.results.best_known import best_known
from erbench.results.collection import Results
from erbench.results.conversion import run_for_drawing
from erbench.solving.assessment import evaluate
from erbench.solving.result import Result

__all__ = ["convergence", "design"]


def design(instance: InstanceSource, links: Iterable[str] | str = (), *, ax: Axes | None = None) -> Axes:
    """A map with these links and stations built, coloured by the flows of their equilibrium.

    `links` is as in `evaluate`. A design that is not feasible is drawn without flows.
    """
    refuse_in_black_box_run("erbench.plot.design")
    assessment = evaluate(instance, links)
    instance, flows = assessment.instance, assessment.equilibrium.flows
    title = instance.name if flows is not None else f"{instance.name} ({assessment.status})"
    with matplotlib.rc_context(style.THEME):
        ax = ax or _new_axes(5.5, 6.0)
        maps.design_map(instance, assessment.links, flows, title, ax)
    return ax


def convergence(
    results: Frames | Result | str | os.PathLike[str],
    instance: InstanceSource | None = None,
    *,
    against: Literal["evaluations", "seconds"] = "evaluations",
    highlight: Iterable[str] | str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each designer's score as its runs go on: the median and, for up to five designers, the quartiles.

    The score is the share of the gain over building nothing or, where that is not meaningful, the gap.

    - `results`: from `compare`, `run` or `load_results`, or a results folder, or one `Result`.
    - `instance`: its label in the results, or the `Instance`. It is needed only if there are several.
    - `against`: "evaluations" or "seconds".
    - `highlight`: the designers to draw in colour, over the rest in grey. By default all of up to five,
      or else the best three, the worst and the baseline.
    """
    refuse_in_black_box_run("erbench.plot.convergence")  # it reads runs, which hold bounds
    if against not in EFFORTS:
        raise InputError(f"Convergence is drawn against 'evaluations' or 'seconds', not {against!r}.")
    study = _study(results)
    case = _case(study, instance)
    if case.best_run is None:
        raise InputError(f"No run found a design on {case.label}, so there is no convergence to draw.")
    styles = _styles(study, case, highlight)
    with matplotlib.rc_context(style.THEME):
        ax = ax or _new_axes(5.5, 4.2)
        anytime.convergence(case, against, styles, ax)
        ax.set_title(style.wrapped(case.label, 50))
    return ax


def _styles(study: Study, case: Case, highlight: Iterable[str] | str | None) -> LineStyles:
    if highlight is None:
        return case_styles(study, case)
    names = [highlight] if isinstance(highlight, str) else list(highlight)
    for name in names:
        if name not in case.samples:
            known = f"The designers there are: {', '.join(case.samples)}."
            raise InputError(f"No run on {case.label} is of '{name}'.{suggest(name, case.samples)} {known}")
    return designer_styles(study.methods, names)


def _new_axes(width: float, height: float) -> Axes:
    from matplotlib import pyplot  # it chooses a backend, which axes of the user's own do not need

    return pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()


def _study(results: Frames | Result | str | os.PathLike[str]) -> Study:
    if isinstance(results, Frames) and results.study is not None:
        return results.study
    if isinstance(results, Result):
        return arrange(Results(results.designer, [run_for_drawing(results)]), best_known())
    if isinstance(results, str | os.PathLike):
        return read_study([Path(results)])
    raise InputError(f"Expected results, their folder or a Result, not {type(results).__name__}.")


def _case(study: Study, instance: InstanceSource | None) -> Case:
    by_label = {case.label: case for case in study.cases.values()}
    known = f"The results have: {', '.join(by_label)}."
    if instance is None:
        if len(by_label) > 1:
            raise InputError(f"Say which instance to draw. {known}")
        return next(iter(by_label.values()))
    if isinstance(instance, Instance):
        name, case = instance.name, study.cases.get(digest(instance))
    else:
        name = os.fspath(instance)
        # One content may go by several labels.
        aliases = {
            alias: study.cases[run.instance_digest]
            for run in reversed(study.results.runs)
            if run.instance_digest in study.cases
            for alias in (run.instance, *([] if run.overrides else [os.path.normpath(run.instance_source)]))
        }
        case = (aliases | by_label).get(name)
    if case is None:
        raise InputError(
            f"No run is on this instance, '{name}'.{suggest(name, by_label.keys() - {name})} {known}"
        )
    return case
