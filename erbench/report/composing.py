"""Decide what a report says: its opening, its cautions and its sections."""

from collections.abc import Callable, Sequence

from erbench.report.analysis.standings import Standings
from erbench.report.analysis.study import Study
from erbench.report.document import Document, Section, without_empty
from erbench.report.failures import Failures
from erbench.report.figures.palette import ranked_styles
from erbench.report.sections import answer
from erbench.report.sections.anytime import anytime_section
from erbench.report.sections.cautions import cautions
from erbench.report.sections.exact import exact_section
from erbench.report.sections.groups import groups_section
from erbench.report.sections.instances import instances_section, named_cases
from erbench.report.sections.paper.section import paper_section
from erbench.report.sections.placing import placing_section
from erbench.report.sections.planning import planning_section
from erbench.report.sections.provenance import provenance_section
from erbench.report.sections.published import published_section
from erbench.report.sections.quality import quality_section
from erbench.report.sections.start import start_section
from erbench.report.sections.statistics import statistics_section
from erbench.report.sections.sweeps import sweeps_section


def compose(study: Study, failures: Failures, detail: Sequence[str] = ()) -> Document:
    """A part that fails is left out, and added to `failures`."""
    named = named_cases(study, detail)
    standings = Standings(study)
    order = failures.attempt("the ranking", lambda: [row.designer for row in standings.ranking])
    styles = ranked_styles(study, order or [])
    opening: list[str] = []
    sections: list[Section] = []
    with failures.guard("the section 'The paper, reproduced'"):
        findings, paper = paper_section(study)
        opening += findings
        sections.append(paper)
    opening += answer.answer(standings, failures)
    makers: dict[str, Callable[[], Section]] = {
        "Quality": lambda: quality_section(study, standings.ranking, styles),
        "Published totals": lambda: published_section(study),
        "Beside the archive": lambda: placing_section(study),
        "Added to the start": lambda: start_section(study, standings.ranking),
        "Groups of instances": lambda: groups_section(study),
        "Exact against heuristic": lambda: exact_section(study),
        "Anytime behaviour": lambda: anytime_section(study, standings.ranking, styles),
        "Statistics": lambda: statistics_section(
            standings.ranking, standings.across, standings.within, styles
        ),
        "Parameter sweeps": lambda: sweeps_section(study, standings.ranking, styles),
        "For planners": lambda: planning_section(study),
        "Instances and designs": lambda: instances_section(study, named),
        "Provenance": lambda: provenance_section(study),
    }
    for title, make in makers.items():
        with failures.guard(f"the section '{title}'"):
            sections.append(make())
    return Document(
        title=study.results.name,
        description=study.results.description,
        scope=answer.scope(study),
        answer=opening,
        cautions=failures.attempt("the cautions", lambda: cautions(study)) or [],
        sections=without_empty(sections),
    )
