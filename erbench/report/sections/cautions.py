"""What a reader must know before trusting a comparison, and news for the best-known record."""

import re
from collections import Counter
from collections.abc import Iterator

from erbench.equilibrium.solution import DEFAULT_GAP
from erbench.report import wording
from erbench.report.analysis.statistics import MIN_INSTANCES
from erbench.report.analysis.study import Study
from erbench.report.sections.busy_machine import busy_machine
from erbench.report.sections.claimed_bounds import claim_cautions
from erbench.report.sections.comparability import archive_cautions, unsteady_speed
from erbench.report.sections.shared_search import shared_search
from erbench.report.wording import listed
from erbench.results.reading import unequal_machines
from erbench.results.run_file import StoredLimits
from erbench.wording import counted


def cautions(study: Study) -> list[str]:
    return [
        *_records(study),
        *claim_cautions(study),
        *_uncounted_relaxations(study),
        *archive_cautions(study),
        *unsteady_speed(study),
        *_fairness(study),
        *shared_search(study),
        *_completeness(study),
        *_first_release(study),
        *_independence(study),
        *_screening(study),
    ]


def describe_limits(limits: StoredLimits) -> str:
    parts = [
        limits.seconds and f"{wording.number(limits.seconds, 6)} {'scaled ' * limits.scaled}s",
        limits.evaluations and counted(limits.evaluations, "evaluation"),
    ]
    return " or ".join(part for part in parts if part) or "no limit"


def _records(study: Study) -> Iterator[str]:
    beaten = []
    for case in study.cases.values():
        reference, run = case.reference, case.best_run
        if reference.beats_record and reference.recorded and run:
            old = reference.recorded.total_travel_time
            beaten.append(
                f"on {case.label}, {run.designer} (seed {run.seed}) reaches {wording.total(reference.total)} "
                f"against {'no design' if old is None else wording.total(old)}"
            )
        if reference.refuted:
            yield (
                f"Contradiction on {case.label}: a design reaches {wording.total(reference.total)}, below "
                f"what {listed(reference.refuted)} claimed possible. That claim is ignored; "
                "'erbench verify' checks the design."
            )
    if beaten:
        more = (
            [f"and on {len(beaten) - 3} more, marked in the table of references"]
            if beaten[4:]
            else beaten[3:]
        )
        yield f"New best known: {'; '.join(beaten[:3] + more)}. 'erbench record DIR' updates the record."


def _uncounted_relaxations(study: Study) -> Iterator[str]:
    if study.track == "open" and any(run.limits.evaluations for run in study.runs):
        yield (
            "Evaluations are limited, but relaxations (route searches and bounds) are not counted, and in "
            "the open track one can give a design's total. For a fair comparison, limit only the seconds or "
            "use the black-box track."
        )


def _fairness(study: Study) -> Iterator[str]:
    yield from busy_machine(study)
    unequal: dict[str, list[str]] = {}
    for case in study.cases.values():
        groups: dict[str, dict[str, None]] = {}
        for run in case.runs:
            groups.setdefault(describe_limits(run.limits), {})[run.designer] = None
        if len(groups) > 1:
            text = "; ".join(f"{listed(list(names))} had {limits}" for limits, names in groups.items())
            unequal.setdefault(text, []).append(case.label)
    for text, labels in unequal.items():
        where = "" if len(labels) == len(study.cases) else f" on {listed(labels, most=3)}"
        yield f"Unequal limits{where}: {text}. Final results favour the larger limit."
    runs = study.runs
    if machines := unequal_machines(runs):
        yield f"The runs come from different hardware ({'; '.join(machines)}): seconds do not compare."
    if any(
        len({(run.settings, run.model_version) for run in case.runs}) > 1 for case in study.cases.values()
    ):
        yield "Runs on one instance differ in their oracle settings or model version."
    if (loosest := max(run.settings.gap for run in runs)) > 10 * DEFAULT_GAP:
        yield f"Equilibria were solved only to a gap of {loosest:g}: small differences may be noise."


def _completeness(study: Study) -> Iterator[str]:
    results = study.results
    runs = study.runs
    if failed := Counter(run.designer for run in runs if run.status == "failed"):
        names = listed([f"{count} of {name}" for name, count in failed.items()])
        yield f"{counted(failed.total(), 'run')} failed ({names}). A failed run counts as finding no design."
    if absent := max(results.missing, len(results.damaged)):
        yield f"The experiment is incomplete: {counted(absent, 'run')} missing or damaged."
    if partial := [case.label for case in study.contested if case not in study.compared]:
        yield f"Overall measures leave out {listed(partial, most=3)}, on which not every designer ran."
    if study.ranked and (unranked := [name for name in study.designers if name not in study.ranked]):
        yield f"Overall measures leave out {listed(unranked)}, which ran on only some of the instances."
    if (baseline := results.baseline) is not None and study.ranked and study.baseline is None:
        yield f"The baseline {baseline} did not run on every instance, so all pairs are tested."
    if undecided := sum(run.undecided for run in runs):
        yield f"The route search hit its work limit, and left {counted(undecided, 'design')} undecided."
    if evaluations := sum(run.kind != "run" for run in results.runs):
        yield f"Left out, as no designer's work: {counted(evaluations, 'stored evaluation')}."


def _first_release(study: Study) -> Iterator[str]:
    early = [case for case in study.contested if any(run.model_version == 1 for run in case.runs)]
    if not early:
        return
    text = "Runs of erbench 0.1.0 do not mark their start, so what they add to it cannot be computed."
    if unscaled := [case.label for case in early if case.unbuilt is None]:
        text += (
            " Nor do they store the total with nothing built, so there is no share of the gain on "
            f"{listed(unscaled, most=3)}."
        )
    yield text


def _independence(study: Study) -> Iterator[str]:
    names: dict[str, dict[str, None]] = {}
    for run in study.results.runs:
        names.setdefault(run.instance_digest, {})[run.instance] = None
    for same in names.values():
        if len(same) > 1:
            yield f"{listed(list(same))} have the same content, and count as one instance."
    networks = {case.runs[0].instance_name for case in study.compared}
    if len(networks) < MIN_INSTANCES <= len(study.compared):
        yield (
            f"The {len(study.compared)} instances are variants of {counted(len(networks), 'network')}: tests "
            "across them say little about other networks."
        )


def _screening(study: Study) -> Iterator[str]:
    firsts = (case.runs[0] for case in study.cases.values())
    if any(re.fullmatch("small-[1-8]", run.instance_name) for run in firsts):
        yield (
            "The suite's small tier was screened: an instance was kept only if a run of random ended behind "
            "a run of annealing. It overstates the lead over random on typical networks of its size."
        )
