"""``erbench init``: describe the files in a folder as an instance."""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from erbench.cli.columns import print_columns
from erbench.cli.options import SetOption, given, parse_assignments
from erbench.cli.terminal import compile_solver
from erbench.errors import InputError
from erbench.shell import quoted
from erbench.wording import amount, some

if TYPE_CHECKING:
    from erbench.instance.model import Instance
    from erbench.instance.new_specification import NewSpecification
    from erbench.instance.readers.assembly import Tables
    from erbench.solving.instance_summary import ClassSummary

FileOption = Annotated[str | None, typer.Option(metavar="FILE", help="Use this file, not one that is found.")]


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="A folder of CSV, TNTP, GMNS, Excel or OMX files.")
    ],
    time_unit: Annotated[str | None, typer.Option(metavar="s|min|h", help="Of free-flow times.")] = None,
    length_unit: Annotated[str | None, typer.Option(metavar="mi|km|m|ft", help="Of link lengths.")] = None,
    speed_unit: Annotated[str | None, typer.Option(metavar="mph|km/h|m/s", help="Of link speeds.")] = None,
    links: FileOption = None,
    demand: FileOption = None,
    nodes: FileOption = None,
    stations: FileOption = None,
    overrides: SetOption = None,
    check: Annotated[
        bool, typer.Option("--check", help="Describe an existing instance; write nothing.")
    ] = False,
) -> None:
    """Write an instance.toml for the files in a folder, and describe the instance."""
    from erbench.instance.new_specification import specification_for_folder

    units = given(time_unit=time_unit, length_unit=length_unit, speed_unit=speed_unit)
    network = units | given(links=links, demand=demand, nodes=nodes, stations=stations)
    settings = parse_assignments("--set", overrides) | {
        f"network.{key}": value for key, value in network.items()
    }
    if check:
        _check(folder if folder.exists() else str(folder), settings)
        return
    try:
        new = specification_for_folder(folder, settings)
    except InputError as error:
        hint = " To init, give a setting as --set network.KEY=VALUE." if "et network." in str(error) else ""
        raise InputError(f"{error}\nNothing was written.{hint}") from None
    new.write()
    if new.instance and new.tables:
        _describe(
            new.instance, new.tables, _file_rows(new) + _reading_rows(new.instance, new.tables, new.files)
        )
    else:
        chosen = new.specification.network
        used = [chosen.links, chosen.demand, chosen.nodes or "", chosen.stations or ""]
        print_columns(_file_rows(new) + _unused_rows(new.files, used))
    for assumption in new.assumptions:
        print(f"\n{assumption}")
    if new.questions:
        raise InputError(_still_needed(new))
    # With a slash in it, the folder cannot be taken for a built-in name or for an option.
    name = str(folder) if folder.is_absolute() or str(folder).startswith(".") else f"./{folder}"
    print(f"\nWrote {new.path}. Its [vehicle] and [road] figures are placeholders, unless you set them.")
    print(f"Next: erbench evaluate {quoted(name)} --links all")


def _still_needed(new: "NewSpecification") -> str:
    lines = [f"Wrote {new.path}, but the files leave some things open. Complete its lines marked FILL IN:"]
    lines += [f"network.{key}: {question}." for key, question in new.questions.settings.items()]
    lines += [f"network.headings: {missing.question}." for missing in new.questions.headings]
    return "\n  ".join(lines) + "\nOr run init again, with those options or with --set network.KEY=VALUE."


def _check(source: Path | str, settings: dict[str, Any]) -> None:
    from erbench.instance.loading import find_instance, load_instance
    from erbench.instance.new_specification import read_with_tables
    from erbench.instance.parameters import EXACT_FILE
    from erbench.instance.specification import read_specification

    if isinstance(source, Path):
        path = find_instance(source)
        spec = read_specification(path, settings)
        if spec.network.links != EXACT_FILE:  # which holds no tables
            instance, tables = read_with_tables(spec, path)
            _describe(instance, tables, _reading_rows(instance, tables, []))
            return
    _describe(load_instance(source, settings), None, [])


def _reading_rows(instance: "Instance", tables: "Tables", files: list[str]) -> list[tuple[str, str]]:
    """How the files were read, where that is not plain, and what in them had no effect."""
    rows = []
    if doubled := len(instance.links.ids) - len(tables.links):
        rows.append(("Two-way roads", f"{doubled:,}; each direction has its row's capacity, width and cost"))
    if tables.demand.matrix_reading:
        scale = tables.demand.unit("demand").scale
        rows.append(
            (
                "Trip matrix",
                tables.demand.matrix_reading + (f"; times {scale:,.0f}, by its title" if scale != 1 else ""),
            )
        )
    for table in tables.present():
        if used := table.used_headings():
            rows.append(("Columns", f"of {table.layout.kind}: {', '.join(used)}"))
        if unused := table.unused_headings():
            rows.append(("Unused columns", f"of {table.layout.kind}: {', '.join(map(repr, unused))}"))
        if texts := table.unused_text:
            rows.append(("Unused text", f"of {table.layout.kind}: {some(list(map(repr, texts)), 10)}"))
    sources = [table.source for table in tables.present()] + [tables.config.source]
    return rows + _unused_rows(files, sources)


def _unused_rows(files: list[str], sources: list[str]) -> list[tuple[str, str]]:
    rows = []
    others = [name for name in files if not any(_is_part(name, source) for source in sources)]
    for label, is_sheet in (("Unused sheets", True), ("Unused files", False)):
        if names := [name for name in others if bool(re.search(r"\.xls.#", name, re.IGNORECASE)) == is_sheet]:
            rows.append((label, ", ".join(names)))
    return rows


def _is_part(name: str, source: str) -> bool:
    """Whether a table's source is this file or sheet, or a matrix in this file."""
    return bool(re.search(rf"(^|[/\\]){re.escape(name)}($|#)", source))


def _file_rows(new: "NewSpecification") -> list[tuple[str, str]]:
    network = new.specification.network
    files = given(Links=network.links, Demand=network.demand, Nodes=network.nodes, Stations=network.stations)
    return [(f"{kind} file", name) for kind, name in files.items()] + [
        (key.replace("_", " ").capitalize(), f"{getattr(network, key)}, {source}")
        for key, source in new.unit_sources.items()
    ]


def _describe(instance: "Instance", tables: "Tables | None", rows: list[tuple[str, str]]) -> None:
    from erbench.instance.no_candidates import why_no_candidates, why_no_electric_roads
    from erbench.solving.instance_summary import summarise_instance

    compile_solver()
    found, unit, pairs = summarise_instance(instance), instance.distance_unit, instance.pairs
    stranded = "undecided: the route search reached its work limit"
    if found.stranded_trips is not None:
        stranded = f"{found.stranded_trips:,.1f} trips of {found.stranded_pairs:,} pairs, with nothing built"
    cost = sum(project.cost for project in instance.projects)
    print_columns(
        [
            *rows,
            ("Nodes", f"{len(instance.nodes.ids):,} ({(~instance.nodes.through).sum():,} centroids)"),
            ("Links", f"{len(instance.links.ids):,} ({_link_counts(instance)})"),
            *_station_rows(instance),
            ("Demand", f"{pairs.demand.sum():,.1f} trips in {pairs.count():,} pairs"),
            *((f"Demand, {one.name}", f"{one.trips:,.1f} trips") for one in found.classes if one.name),
            *_period_rows(tables),
            (
                "Trip lengths",
                f"median {found.median_trip:,.4g} {unit}, longest {found.longest_trip:,.4g} {unit}",
            ),
            *(_range_row(one, unit) for one in found.classes),
            *_fallback_rows(instance, found.fallback_trips),
            ("Candidates", f"{_candidate_counts(instance)} in {len(instance.projects):,} projects"),
            ("Cost of all", f"{amount(cost)}, against a budget of {instance.budget_text}"),
            ("Stranded", stranded),
        ]
    )
    if reason := why_no_candidates(instance) or why_no_electric_roads(instance):
        print(f"\n{reason}")


def _range_row(found: "ClassSummary", unit: str) -> tuple[str, str]:
    reach = "no limit"
    if math.isfinite(found.starting_range):
        share = f"{found.share_beyond_range:.1%}"
        reach = f"{found.starting_range:,.4g} {unit} on the starting charge; {share} of trips are longer"
    return f"Range, {found.name}" if found.name else "Range", reach


def _period_rows(tables: "Tables | None") -> list[tuple[str, str]]:
    from erbench.instance.readers.entities.periods import demand_period

    if tables is None:
        return []
    return [("Period", f"the file's trips are {demand_period(tables.demand)}")]


def _link_counts(instance: "Instance") -> str:
    others = {"new": instance.new_links.sum(), "electrified already": instance.built_links.sum()}
    counts = [f"{count:,} {kind}" for kind, count in others.items() if count]
    return ", ".join([f"{instance.closed.sum():,} closed", *counts])


def _station_rows(instance: "Instance") -> list[tuple[str, str]]:
    built = instance.stations.built
    return [("Stations", f"{len(built):,} ({built.sum():,} built already)")] if len(built) else []


def _fallback_rows(instance: "Instance", trips: float) -> list[tuple[str, str]]:
    if not instance.has_fallback:
        return []
    rates = [
        f"{one.vehicle.fallback_penalty:g} {instance.time_unit} per {instance.distance_unit}"
        + (f" for {one.name}" if one.name else "")
        for one in instance.fleet
        if one.range_limited and one.vehicle.fallback_penalty is not None
    ]
    terms = [", ".join(rates)] if rates else []
    if instance.pairs.fallback_penalty is not None:
        terms.append("by pair in the demand file")
    return [("Fallback", f"{', and '.join(terms)}; {trips:,.1f} trips take it, with nothing built")]


def _candidate_counts(instance: "Instance") -> str:
    new = (instance.candidates & instance.new_links).sum()
    stations = instance.candidate_station_count
    links = f"{instance.candidates.sum():,} links" + (f" ({new:,} new)" if new else "")
    return f"{links} and {stations:,} stations" if stations else links
