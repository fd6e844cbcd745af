"""``erbench export``: stored results in other programs' formats."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from erbench.cli.encoding import print_file
from erbench.cli.terminal import note
from erbench.errors import InputError


class Format(StrEnum):
    csv = "csv"
    geojson = "geojson"
    ioh = "ioh"


def export(
    source: Annotated[
        Path,
        typer.Argument(metavar="RUN.json|DIR", help="A run file, a results folder or a published folder."),
    ],
    kind: Annotated[
        Format | None, typer.Option("--format", help="By default csv, or geojson if --out ends in .geojson.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="By default standard output, or for ioh the folder DIR/ioh."),
    ] = None,
    instance: Annotated[
        str | None, typer.Option(metavar="LABEL", help="The instance, if the folder has several.")
    ] = None,
    designer: Annotated[str | None, typer.Option(metavar="LABEL", help="Take this designer's best.")] = None,
    crs: Annotated[
        str | None, typer.Option(metavar="EPSG:N", help="For GeoJSON: the system of projected coordinates.")
    ] = None,
) -> None:
    """Write the best design with its flows as CSV or GeoJSON, or all traces for IOHanalyzer."""
    if kind is Format.ioh:
        if instance or designer:
            raise InputError("--format ioh writes every run, so it takes neither --instance nor --designer.")
        _export_traces(source, out or (source if source.is_dir() else source.parent) / "ioh")
        return

    from erbench.report.formats.design_export import best_run, design_csv, design_geojson
    from erbench.results.atomic_write import write_atomically
    from erbench.results.reading import read_results

    results = read_results([source])
    run = best_run(results, instance, designer)
    geojson = kind is Format.geojson or (
        kind is None and out is not None and out.suffix.lower() == ".geojson"
    )
    solved = results.instance(run)
    run = results.with_equilibrium(run)
    text = design_geojson(run, solved, crs) if geojson else design_csv(run, solved)
    if out is None:
        print_file(text)
        return
    if out.resolve() in {path.resolve() for path in results.paths.values()}:
        raise InputError(f"{out} is a run file and is not overwritten. Choose another --out.")
    # Without a byte-order mark, Excel misreads accents.
    write_atomically(out, text.encode("utf-8" if text.isascii() else "utf-8-sig"))
    note(f"Wrote the design of {run.designer} (seed {run.seed}) for {run.instance} to {out}")


def _export_traces(source: Path, out: Path) -> None:
    from erbench.report.formats.ioh import export_ioh

    note(f"Wrote {export_ioh(source, out):,} runs to {out}")
