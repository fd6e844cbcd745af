"""Build a report from stored runs: decide what it says, then write its files."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from erbench.errors import InputError
from erbench.report.analysis import comparison
from erbench.report.analysis.ranking import rank_designers
from erbench.report.analysis.study import Study, read_study
from erbench.report.document import Document, Plot, leaves, without_empty
from erbench.report.figures.saving import render
from erbench.report.figures.style import designer_styles
from erbench.report.formats.frames import results_csv
from erbench.report.formats.html import page_html
from erbench.report.formats.latex import table_latex
from erbench.report.formats.markdown import summary_markdown
from erbench.report.sections import answer
from erbench.report.sections.anytime import anytime_section
from erbench.report.sections.cautions import cautions
from erbench.report.sections.exact import exact_section
from erbench.report.sections.gain import gain_section
from erbench.report.sections.groups import groups_section
from erbench.report.sections.instances import detailed_cases, instances_section
from erbench.report.sections.paper.section import paper_section
from erbench.report.sections.planning import planning_section
from erbench.report.sections.provenance import provenance_section
from erbench.report.sections.quality import quality_section
from erbench.report.sections.statistics import statistics_section
from erbench.report.sections.sweeps import sweeps_section
from erbench.report.tables import Table
from erbench.results.atomic_write import write_atomically
from erbench.results.reading import write_results

PAGE, SUMMARY, RESULTS = "index.html", "summary.md", "results.csv"


@dataclass(frozen=True)
class Report:
    study: Study
    document: Document
    path: Path  # the file to open


def build_report(
    folders: Sequence[Path], out: Path, detail: Sequence[str] = (), trusted: Collection[str] = ()
) -> Report:
    """Write the page, the summary, results.csv, figures and tables. Runs from elsewhere are copied too."""
    study = read_study(folders, trusted)
    document = compose(study, detail)
    if out.resolve() not in {folder.resolve() for folder in folders}:
        write_results(study.results, out)
    # First, so that the numbers are there even if drawing is interrupted.
    write_atomically(out / RESULTS, results_csv(study).encode())
    files: dict[str, str | bytes] = {}
    rendered_plots = {}
    for block in leaves(document.sections):
        if isinstance(block, Plot):
            rendered_plots[block.name] = rendered = render(block, with_pdf=True)
            files |= {
                f"figures/{block.name}.svg": rendered.svg,
                f"figures/{block.name}.pdf": rendered.pdf or b"",
            }
        elif isinstance(block, Table):
            stem = f"tables/{block.name}"
            files |= {
                f"{stem}.csv": block.csv(),
                f"{stem}.md": block.markdown(),
                f"{stem}.tex": table_latex(block),
            }
    _replace(
        out, files | {SUMMARY: summary_markdown(document), PAGE: page_html(document, rendered_plots)}, PAGE
    )
    return Report(study, document, out / PAGE)


def publish_report(
    folders: Sequence[Path], out: Path, detail: Sequence[str] = (), trusted: Collection[str] = ()
) -> Report:
    """Write only the Markdown summary, its figures and results.csv: small enough to commit."""
    if (out / "runs").is_dir():
        raise InputError(f"{out} is a results folder. Publish to a folder of its own.")
    study = read_study(folders, trusted)
    document = compose(study, detail)
    plots = [block for block in leaves(document.sections, long=False) if isinstance(block, Plot)]
    files = {f"figures/{plot.name}.svg": render(plot, with_pdf=False).svg for plot in plots}
    _replace(out, files | {RESULTS: results_csv(study), SUMMARY: summary_markdown(document)}, SUMMARY)
    return Report(study, document, out / SUMMARY)


def compose(study: Study, detail: Sequence[str] = ()) -> Document:
    detailed = detailed_cases(study, detail)
    styles = designer_styles(study.designers)
    ranking = rank_designers(study)
    across = comparison.compare_across(study, [row.designer for row in ranking])
    within = {case: comparison.compare_on(case, study.baseline) for case in study.contested}
    findings, paper = paper_section(study)
    parts = [
        paper,
        gain_section(study, styles),
        quality_section(study, ranking, styles),
        groups_section(study),
        exact_section(study),
        anytime_section(study, ranking, styles),
        statistics_section(ranking, across, within, styles),
        sweeps_section(study, ranking, styles),
        planning_section(study),
        instances_section(study, detailed, styles),
        provenance_section(study),
    ]
    opening = [*findings, *answer.answer(study, ranking, across, within)]
    results = study.results
    return Document(
        results.name, results.description, answer.scope(study), opening, cautions(study), without_empty(parts)
    )


def _replace(out: Path, files: Mapping[str, str | bytes], index: str) -> None:
    """Write the files, and remove the figures and tables that only the earlier report's index links to."""
    earlier = (out / index).read_text("utf-8", errors="replace") if (out / index).is_file() else ""
    for name, content in files.items():
        write_atomically(out / name, content.encode() if isinstance(content, str) else content)
    linked = re.findall(r'(?:href="|\]\()((?:figures|tables)/[a-z0-9-]+\.(?:svg|pdf|csv|md|tex))', earlier)
    for stale in set(linked) - set(files):
        (out / stale).unlink(missing_ok=True)
