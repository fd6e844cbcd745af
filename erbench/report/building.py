"""Build a report from stored runs, and write its files. A part that fails is named, and the rest appears."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from erbench.errors import InputError
from erbench.report.analysis.planning import runs_with_effects
from erbench.report.analysis.study import Study, arrange
from erbench.report.composing import compose
from erbench.report.document import Block, Document, Plot, leaves, with_replaced
from erbench.report.failures import Failures
from erbench.report.figures.saving import RenderedPlot, render
from erbench.report.formats.frames import results_csv, unmeasured_csv
from erbench.report.formats.html import page_html
from erbench.report.formats.latex import table_latex
from erbench.report.formats.markdown import summary_markdown
from erbench.report.tables import Table
from erbench.results.atomic_write import remove, write_atomically
from erbench.results.best_known import best_known
from erbench.results.collection import Results
from erbench.results.publishing import results_to_publish, write_archive
from erbench.results.reading import read_results
from erbench.results.writing import refuse_published, write_results
from erbench.wording import counted

PAGE, SUMMARY, RESULTS = "index.html", "summary.md", "results.csv"


@dataclass(frozen=True)
class Report:
    study: Study | None  # None if the runs could not be measured
    document: Document
    path: Path | None  # the file to open, if one could be written
    failures: Failures


def build_report(
    folders: Sequence[Path], out: Path, detail: Sequence[str] = (), trusted: Collection[str] = ()
) -> Report:
    """Write the page, the summary, results.csv, figures and tables. Runs from elsewhere are copied too."""
    failures = Failures()
    is_source = out.resolve() in {folder.resolve() for folder in folders}
    if not is_source or len(folders) > 1:
        refuse_published(out)
    results = read_results(folders)
    study = _study(results, trusted, failures)
    document = _without_study(results) if study is None else compose(study, failures, detail)
    if not is_source:
        with failures.guard("the copy of the runs"):
            write_results(results, out)
    # First, so that the numbers are there even if drawing is interrupted.
    _write_runs(out, results, study, failures)
    document, plots = _rendered(document, failures, whole=True)
    files = _figure_files(plots) | _table_files(document, failures)
    _replace(out, files, PAGE, failures)
    # Last, so that they name every failure before them.
    summary = _write_summary(out, document, failures)
    page = None
    with failures.guard(PAGE):
        write_atomically(out / PAGE, page_html(_naming(document, failures), plots).encode())
        page = out / PAGE
    return Report(study, document, page or summary, failures)


def publish_report(
    folders: Sequence[Path],
    out: Path,
    detail: Sequence[str] = (),
    trusted: Collection[str] = (),
    *,
    with_instances: bool = False,
) -> Report:
    """Write the archive, the Markdown summary, its figures and results.csv: small enough to commit."""
    failures = Failures()
    results = results_to_publish(folders, out)
    study = _study(results, trusted, failures)
    document = _without_study(results) if study is None else compose(study, failures, detail)
    with failures.guard("the archive"):
        runs = results.runs if study is None else runs_with_effects(study)
        write_archive(replace(results, runs=runs), out, with_instances=with_instances)
    _write_runs(out, results, study, failures)
    document, plots = _rendered(document, failures, whole=False)
    _replace(out, _figure_files(plots), SUMMARY, failures)
    return Report(study, document, _write_summary(out, document, failures), failures)


def _study(results: Results, trusted: Collection[str], failures: Failures) -> Study | None:
    record = failures.attempt("the comparison with the best-known record", best_known) or {}
    try:
        return arrange(results, record, trusted)
    except InputError:  # the request is at fault, not the report
        raise
    except Exception as error:
        failures.add("the measures on which all sections rest", error)
        return None


def _without_study(results: Results) -> Document:
    scope = counted(len(results.runs), "run")
    return Document(results.name, results.description, scope, answer=[], cautions=[], sections=[])


def _write_runs(out: Path, results: Results, study: Study | None, failures: Failures) -> None:
    measured = study and failures.attempt(f"the measures in {RESULTS}", lambda: results_csv(study))
    with failures.guard(RESULTS):
        write_atomically(out / RESULTS, (measured or unmeasured_csv(results)).encode())


def _rendered(
    document: Document, failures: Failures, *, whole: bool
) -> tuple[Document, dict[str, RenderedPlot]]:
    """Draw the plots and try the tables, of the whole report or its summary. A note replaces a failure."""
    plots: dict[str, RenderedPlot] = {}
    notes: list[tuple[Block, str]] = []
    for block in leaves(document.sections, long=whole):
        if not isinstance(block, Plot | Table):
            continue
        part = f"{'figure' if isinstance(block, Plot) else 'table'} '{block.name}'"
        try:
            if isinstance(block, Plot):
                plots[block.name] = render(block, with_pdf=whole)
            else:
                block.markdown()
        except Exception as error:
            failures.add(f"the {part}", error)
            notes.append((block, f"The {part} could not be made."))
    return replace(document, sections=with_replaced(document.sections, notes)), plots


def _figure_files(plots: Mapping[str, RenderedPlot]) -> dict[str, bytes]:
    files = {}
    for name, plot in plots.items():
        files[f"figures/{name}.svg"] = plot.svg.encode()
        if plot.pdf is not None:
            files[f"figures/{name}.pdf"] = plot.pdf
    return files


def _table_files(document: Document, failures: Failures) -> dict[str, bytes]:
    files = {}
    tables = (block for block in leaves(document.sections) if isinstance(block, Table))
    for table in tables:
        for suffix, text_of in (("csv", Table.csv), ("md", Table.markdown), ("tex", table_latex)):
            name = f"tables/{table.name}.{suffix}"
            with failures.guard(name):
                files[name] = text_of(table).encode()
    return files


def _replace(out: Path, files: Mapping[str, bytes], index: str, failures: Failures) -> None:
    """Write the files, and remove the figures and tables that only the earlier report's index links to."""
    for name, content in files.items():
        with failures.guard(name):
            write_atomically(out / name, content)
    for stale in sorted(_linked_from(out / index) - set(files)):
        with failures.guard(stale):
            remove(out / stale)


def _linked_from(index: Path) -> set[str]:
    try:
        text = index.read_text("utf-8", errors="replace")
    except OSError:
        return set()
    return set(re.findall(r'(?:href="|\]\()((?:figures|tables)/[a-z0-9-]+\.(?:svg|pdf|csv|md|tex))', text))


def _write_summary(out: Path, document: Document, failures: Failures) -> Path | None:
    with failures.guard(SUMMARY):
        write_atomically(out / SUMMARY, summary_markdown(_naming(document, failures)).encode())
        return out / SUMMARY
    return None


def _naming(document: Document, failures: Failures) -> Document:
    return replace(document, failures=failures.messages())
