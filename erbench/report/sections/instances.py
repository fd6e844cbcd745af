"""The part of a report that shows each instance: convergence, and what its best design looks like."""

import warnings
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import partial

import numpy as np

from erbench.errors import InputError, InputWarning, suggest
from erbench.file_names import file_stems
from erbench.report import wording
from erbench.report.analysis import designs
from erbench.report.analysis.study import EFFORTS, Case, Study
from erbench.report.document import Block, Plot, Section
from erbench.report.figures import maps
from erbench.report.figures.anytime import bounds, convergence
from erbench.report.figures.designs import fronts, state_of_charge
from erbench.report.figures.layout import node_layout
from erbench.report.figures.palette import MOST_HIGHLIGHTED, LineStyles, case_styles
from erbench.report.tables import Column, Table
from erbench.results.reloading import AbsentInstanceError
from erbench.results.run_file import StoredRun

_DETAILED = 3  # instances that get every figure, unless the user names others
_MOST_DRAWN = 30  # instances that get convergence plots and a map


def _spread(cases: Sequence[Case], count: int) -> list[Case]:
    return [
        cases[index] for index in np.linspace(0, len(cases) - 1, min(count, len(cases))).round().astype(int)
    ]


def named_cases(study: Study, patterns: Sequence[str]) -> list[Case]:
    cases = list(study.cases.values())
    chosen = []
    for pattern in patterns:
        matches = [case for case in cases if case.label == pattern or fnmatchcase(case.label, pattern)]
        if not matches:
            raise InputError(
                f"No instance is called '{pattern}'.{suggest(pattern, (c.label for c in cases))}"
            )
        chosen += matches
    return chosen


def instances_section(study: Study, named: Sequence[Case]) -> Section:
    cases = list(study.cases.values())
    detailed = named or _spread([case for case in cases if case.best_run], _DETAILED)
    stems = file_stems(case.label for case in cases)
    drawn = {*detailed, *_spread(cases, _MOST_DRAWN)}
    blocks: list[Block] = []
    if any(case.best_run and case not in detailed for case in cases):
        blocks.append(
            f"Link choices, fronts, charge profiles and, for many designers, a convergence panel each are "
            f"drawn for {len(set(detailed))} of the {len(cases)} instances. "
            "erbench report DIR --detail NAME draws them for another, and "
            '--detail="*" for all.'
        )
    for case in cases:
        run, stem = case.best_run, stems[case.label]
        own: list[Block] = [_summary(case)]
        if run is not None and case in drawn:
            styles = case_styles(study, case)
            own += _convergence(study, case, stem, styles, case in detailed)
            try:
                own += _design(study, case, run, stem, styles, case in detailed)
            except AbsentInstanceError as error:
                own.append(f"The design is not drawn. {error}")
            except InputError as error:
                warnings.warn(f"{error} The design on {case.label} is not drawn.", InputWarning, stacklevel=2)
                own.append("The design is not drawn, because a stored file is missing or damaged.")
        blocks.append(Section(case.label, own, long=len(cases) > _DETAILED and case not in detailed))
    return Section("Instances and designs", blocks)


def _summary(case: Case) -> str:
    text = f"Reference: {case.reference.describe()}."
    if (run := case.best_run) is None:
        return text if case.reference.infeasible else f"{text} No run found a design."
    figures = run.effects or run.equilibrium
    penalty = figures and figures.penalty
    penalties = f" Fallback penalties are {wording.total(penalty)} of that total." if penalty else ""
    return (
        f"{text} The best run is {run.designer}, seed {run.seed}: {wording.total(run.total_travel_time)} "
        f"vehicle-hours at a cost of {wording.number(run.cost)}.{penalties} It builds "
        f"{wording.listed(run.links, most=30) or 'nothing'}."
    )


def _convergence(study: Study, case: Case, stem: str, styles: LineStyles, in_detail: bool) -> list[Block]:
    many = len(case.samples) > MOST_HIGHLIGHTED
    in_panels = in_detail and not study.newcomers
    shown = "the median run, within the quartiles"
    if study.newcomers:
        shown = "the median run, in colour over the archive, whose best designer is dark grey"
    elif many and not in_panels:
        shown = "the median run, in colour for the best three designers, the worst and any baseline"
    blocks: list[Block] = [
        Plot(
            f"convergence-{effort}-{stem}",
            f"Convergence on {case.label} against {effort}: {shown}. A curve begins when most runs have a "
            "design, and keeps its level after they end. Poor first designs may lie beyond the axis.",
            partial(convergence, case, effort, styles, in_panels=in_panels),
            wide=many and in_panels,
        )
        for effort in EFFORTS
    ]
    if any(run.bounds for run in case.runs):
        kind = "lower bounds, proved or claimed," if case.reference.claims else "lower bounds"
        caption = f"How far the {kind} on {case.label} lie below the {case.reference.kind}."
        blocks.append(Plot(f"bounds-{stem}", caption, partial(bounds, case, styles)))
    return blocks


def _design(
    study: Study, case: Case, run: StoredRun, stem: str, styles: LineStyles, in_detail: bool
) -> list[Block]:
    instance = study.instance(case)
    equilibrium = study.results.with_equilibrium(run).equilibrium
    blocks: list[Block] = []
    if equilibrium is not None:
        shown = "flow over capacity (v/c)" if maps.has_congestion(instance) else "each link's flow"
        caption = f"The best run's design on {case.label}, with {shown} in grey."
        draw = partial(maps.design_map, instance, run.links, equilibrium.flows)
        blocks.append(Plot(f"map-{stem}", caption + node_layout(instance).note, draw))
    if not in_detail:
        return blocks
    noun = "link or station" if instance.stations.ids else "link"
    if len(case.runs) > 1:
        by_link = designs.link_shares(case.runs)
        shares = np.array([by_link.get(link, 0.0) for link in instance.arcs.ids])
        caption = f"How often each {noun} is chosen on {case.label}, among the final designs of all runs."
        blocks.append(Plot(f"choices-{stem}", caption, partial(maps.frequency_map, instance, shares)))
    if any(other.front.cost for other in case.runs):
        caption = (
            f"The front of cost against total travel time on {case.label}, among all designs that each "
            "designer evaluated, up to 30% above the best."
        )
        blocks.append(Plot(f"front-{stem}", caption, partial(fronts, case, instance.budget, styles)))
    if (
        equilibrium is not None
        and instance.range_limited
        and (routes := equilibrium.routes.unpack()).electric.any()
    ):
        caption = (
            f"State of charge in the best run on {case.label}, along the busiest routes (those that must "
            "charge come first)."
        )
        if instance.classes:
            caption += " Each class is shown once before any is shown twice."
        blocks.append(
            Plot(f"charge-{stem}", caption, partial(state_of_charge, instance, routes, set(run.links)))
        )
    return [*blocks, links_table(case, f"links-{stem}", noun)]


def links_table(case: Case, name: str, noun: str) -> Table:
    best = set(case.best_run.links if case.best_run else ())
    own = [designs.link_shares(sample.runs) for sample in case.samples.values()]
    rows = [
        [link, "yes" if link in best else "no", share, *(shares.get(link, 0.0) for shares in own)]
        for link, share in designs.link_shares(case.runs).items()
    ]
    shares = [Column(title, wording.rate) for title in ("All", *case.samples)]
    caption = f"The share of final designs on {case.label} that build each {noun}."
    return Table(
        name, caption, [Column(noun.capitalize()), Column("In the best run"), *shares], rows, long=True
    )
