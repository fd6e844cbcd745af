"""Set each figure that the paper states beside our active-set result, our best design and its bound."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from erbench.instance.loading import load_instance
from erbench.instance.model import Instance
from erbench.instance.serial import digest
from erbench.report import wording
from erbench.report.analysis import measures
from erbench.report.analysis.reference import Design, best_of, design_of, total_of
from erbench.report.analysis.study import Case, Study
from erbench.report.document import Block, Section
from erbench.report.sections.paper import claims
from erbench.report.sections.paper.claims import Claim, Finding
from erbench.report.tables import Column, Table
from erbench.wording import counted

_TITLE = "The paper, reproduced"
_INTRODUCTION = (
    "Qiu, Du, Yu and Jiang (2020), Location Design of Electrification Road in Transportation Networks for "
    "On-Way Charging, Journal of Advanced Transportation. 'Active-set' is the best run of the paper's "
    "algorithm, over both readings of its multipliers and all seeds. 'Our best' is the best of all runs "
    "and of the best-known record, and it decides the verdict."
)


_CAPTION = (
    "What the paper states, and what we find. The last column has our lower bound, or says whether the "
    "designs behind the verdict are proved optimal or still open."
)


class Scenario(NamedTuple):
    instance: Instance
    case: Case

    @property
    def active_set(self) -> Design | None:
        return best_of([design_of(run) for run in self.case.runs if run.designer_name == "active-set"])


def paper_section(study: Study) -> tuple[list[str], Section]:
    """Opening sentences and a section for the experiment named "paper"; both are empty for any other."""
    if "paper" not in study.results.name.split(" + "):
        return [], Section(_TITLE, [])
    paper = claims.read_paper()
    instances = {name: load_instance(paper.instance, values) for name, values in paper.scenarios.items()}
    # By content: a figure of the paper's is never set beside a result on some other instance.
    scenarios = {
        name: Scenario(instance, case)
        for name, instance in instances.items()
        if (case := study.cases.get(digest(instance))) is not None
    }
    tested = [claim for claim in paper.claims if all(name in scenarios for name in claim.scenarios)]
    if not tested:
        return [], Section(_TITLE, [])
    rows = [_row(claim, scenarios) for claim in tested]
    figures = [Column(title, str) for title in ("Paper", "Active-set", "Our best", "Bound")]
    columns = [Column("Section"), Column("The paper's text"), Column("Verdict"), *figures]
    blocks: list[Block] = [
        _INTRODUCTION,
        _stopped_early(scenarios),
        Table("paper-claims", _CAPTION, columns, rows, grouped=True),
        " ".join(claim.note for claim in tested if claim.note),
        _scenario_table(study, scenarios),
    ]
    tally = Counter(row[2] for row in rows)
    opening = (
        f"We test {counted(len(rows), 'statement')} of the paper's text: we agree with "
        f"{tally[claims.AGREE]}, find better results for {tally[claims.BETTER]} and cannot reproduce "
        f"{tally[claims.NOT_REPRODUCED]}."
    )
    if only := tally[claims.ACTIVE_SET_ONLY]:
        opening += f" On {only} more, our active-set runs agree and our best designs do not."
    return [" ".join([opening, *_headlines(tested, scenarios)])], Section(_TITLE, list(filter(None, blocks)))


def _stopped_early(scenarios: Mapping[str, Scenario]) -> str:
    runs = [run for _, case in scenarios.values() for run in case.runs if run.designer_name == "active-set"]
    stopped = Counter(run.designer for run in runs if run.stopped_by in ("seconds", "evaluations"))
    names = wording.listed([f"{count} of {name}" for name, count in stopped.items()])
    return names and (
        f"Of the {len(runs)} active-set runs, {stopped.total()} met their limit before the algorithm's own "
        f"stopping rule ({names}), and might improve with more time."
    )


def _findings(claim: Claim, scenarios: Mapping[str, Scenario]) -> tuple[Finding | None, Finding | None]:
    own = [scenarios[name] for name in claim.scenarios]
    instances = [scenario.instance for scenario in own]
    best = claims.examine(claim, instances, [scenario.case.reference.best for scenario in own])
    return best, claims.examine(claim, instances, [scenario.active_set for scenario in own])


def _row(claim: Claim, scenarios: Mapping[str, Scenario]) -> list[str]:
    best, active_set = _findings(claim, scenarios)
    own = [scenarios[name] for name in claim.scenarios]
    references = [scenario.case.reference for scenario in own]
    bound = ""
    if claim.quantity != "candidates":
        bound = "proved" if all(reference.proved for reference in references) else "open"
    if bound == "open" and claim.test == "value" and claim.quantity != "cost" and references[0].bound:
        at_bound = claims.examine(claim, [own[0].instance], [Design(references[0].bound, 0.0, ())])
        bound = _shown(claim, at_bound)
    stated = _figure(claim, claim.stated) if claim.test in ("value", "change") else "yes"
    verdict = claims.verdict(claim, best, active_set)
    return [claim.section, claim.text, verdict, stated, _shown(claim, active_set), _shown(claim, best), bound]


def _money(value: float) -> str:
    return f"{wording.number(value / 1e6, 5)}M"


def _figure(claim: Claim, value: float) -> str:
    if claim.test == "change":
        return wording.percent(round(value, 6))
    return _money(value) if claim.quantity == "cost" else wording.number(value, 4)


def _shown(claim: Claim, finding: Finding | None) -> str:
    if finding is None:
        return "no design"
    if claim.test in ("value", "change"):
        return _figure(claim, finding.values[0])
    if claim.test == "builds":
        return "yes" if finding.holds else f"in {sum(finding.values):.0f} of {len(finding.values)}"
    return "yes" if finding.holds else "no"


def _headlines(tested: list[Claim], scenarios: Mapping[str, Scenario]) -> list[str]:
    """In words: the first total that we beat, and the first gain that the paper denies."""
    sentences: dict[str, str] = {}
    for claim in tested:
        best, _ = _findings(claim, scenarios)
        if best is None or claim.quantity != "total" or claims.verdict(claim, best, None) != claims.BETTER:
            continue
        first, ours = claim.scenarios[0], best.values[0]
        budgets = [scenarios[name].instance.budget for name in claim.scenarios]
        if claim.test == "value":
            kind = scenarios[first].case.reference.kind
            sentence = (
                f"The paper's answer is not optimal: at {first} it reports {wording.number(claim.stated)} "
                f"vehicle-hours, {claim.stated / ours - 1:.1%} above the {kind} of {wording.total(ours)}."
            )
            sentences.setdefault(claim.test, sentence)
        elif budgets[0] < budgets[-1]:
            sentence = (
                f"A larger budget does help, though the paper says not: from {_money(budgets[0])} to "
                f"{_money(budgets[-1])}, our best total falls by {wording.percent(-ours)}."
            )
            sentences.setdefault(claim.test, sentence)
    return list(sentences.values())


def _scenario_table(study: Study, scenarios: Mapping[str, Scenario]) -> Table:
    readings = list({run.designer: None for run in study.results.runs if run.designer_name == "active-set"})
    rows = []
    for name, (_, case) in scenarios.items():
        reference, best = case.reference, case.reference.best
        medians = [
            measures.median([total_of(run) for run in case.samples[reading].runs])
            if reading in case.samples
            else None
            for reading in readings
        ]
        design = [None, None] if best is None else [best.cost, len(best.links)]
        rows.append([name, *medians, reference.total, reference.bound, reference.kind, *design])
    totals = [Column(title, wording.total) for title in (*readings, "Our best", "Bound")]
    columns = [
        Column("Scenario"),
        *totals,
        Column("Status"),
        Column("Cost ($)", wording.number),
        Column("Links", wording.number),
    ]
    caption = (
        "Total travel time in each scenario, in vehicle-hours: the median run of each active-set reading, "
        "our best design with its cost and number of links, and the lower bound."
    )
    return Table("paper-scenarios", caption, columns, rows)
