"""``erbench report``, and the comparison table that ``erbench run`` prints too."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from erbench.cli.columns import page_width, print_columns, wrapped
from erbench.cli.options import TrustOption
from erbench.cli.terminal import note
from erbench.errors import InputError

if TYPE_CHECKING:
    from erbench.report.analysis.study import Study
    from erbench.report.building import Report
    from erbench.report.document import Document
    from erbench.report.tables import Table

_MOST_ROWS = 100  # a longer comparison would scroll the answer away; the page has it all


def report(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Results folders, published folders or run files.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Merge the runs into this folder, and report there.")
    ] = None,
    publish: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write the summary, its figures, results.csv and an archive of the runs here."
        ),
    ] = None,
    with_instances: Annotated[
        bool, typer.Option("--with-instances", help="Publish your own instances too, for others to verify.")
    ] = False,
    detail: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Draw every figure for this instance, or pattern. Repeatable."),
    ] = None,
    trust: TrustOption = None,
) -> None:
    """Rebuild the report from stored runs."""
    if out is not None and publish is not None:
        raise InputError("Give --out or --publish, not both.")
    if with_instances and publish is None:
        raise InputError("--with-instances goes with --publish DIR.")
    if out is None and publish is None and (len(folders) > 1 or folders[0].is_file()):
        raise InputError("Say where the report is to go, with --out DIR.")
    from erbench.report.building import build_report, publish_report

    if publish is None:
        written = build_report(folders, out or folders[0], detail or (), trust or ())
    else:
        written = publish_report(folders, publish, detail or (), trust or (), with_instances=with_instances)
    print_report(written)
    if written.failures:
        raise typer.Exit(1)


def print_report(report: "Report") -> None:
    from erbench.report.escaping import printable

    if report.study is not None:
        with report.failures.guard("the comparison in the terminal"):
            _print_comparison(report.study, report.document)
    # In a terminal the last lines are the ones that stay in view, so the report's opening comes last.
    answer = report.document.answer
    paragraphs = [*answer[1:], *(f"Note: {text}" for text in report.document.cautions)]
    if answer:
        paragraphs += ["", f"Finding: {answer[0]}"]
    for paragraph in paragraphs:
        print(*wrapped(printable(paragraph), min(100, page_width())), sep="\n")
    if report.path is not None:
        print(f"\nReport: {report.path}", flush=True)
    for message in report.failures.messages():
        note(f"Error: {printable(message)}")
    if report.failures:
        note("The report is incomplete. The runs are kept, and the same command tries the report again.")


def _print_comparison(study: "Study", document: "Document") -> None:
    from erbench.report.document import leaves
    from erbench.report.sections.quality import results_table
    from erbench.report.sections.references import own_runs_note
    from erbench.report.tables import Table

    cases = study.cases.values()
    tables = (block for block in leaves(document.sections) if isinstance(block, Table))
    overall = next((table for table in tables if table.name == "overall"), None)
    if overall and (study.newcomers or sum(len(case.samples) for case in cases) > _MOST_ROWS):
        _print_table(overall, document.scope, first_column=0, footnote=own_runs_note(study.compared))
    else:
        for case in cases:
            title = f"{case.label}: {case.reference.describe()}"
            _print_table(results_table([case]), title, first_column=1, footnote=own_runs_note([case]))


def _print_table(table: "Table", title: str, first_column: int, footnote: str = "") -> None:
    from erbench.report.wording import MISSING

    cells = table.cells()
    shown = [
        index
        for index, column in enumerate(table.columns)
        if index >= first_column
        and (column.title != "To bound" or any(row[index] != MISSING for row in cells))
    ]
    rows = [[row[index] for index in shown] for row in ([column.title for column in table.columns], *cells)]
    numeric = [place for place, index in enumerate(shown) if table.columns[index].show]
    typer.secho("\n".join(wrapped(title, page_width())), bold=True)
    print_columns(rows, numeric=numeric, ruled=True)
    if footnote:
        print(*wrapped(footnote.strip(), page_width()), sep="\n")
    print()
