"""Reading the current runs of results folders, published folders and single run files."""

import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from erbench.errors import InputError, InputWarning
from erbench.results.archive import Archive, in_order
from erbench.results.collection import Results
from erbench.results.folder import Manifest, ResultsFolder
from erbench.results.merging import beside_archive, combined
from erbench.results.run_file import NewerFormatError, StoredRun, read_run


def read_results(sources: Sequence[Path], *, with_archive_copies: bool = True) -> Results:
    """Each source is a results folder, a published folder or a run file.

    Damaged files are left out, with a warning. The *archive copies* are those in results folders.
    """
    parts = [_read_source(Path(source), with_archive_copies) for source in sources]
    results = parts[0] if len(parts) == 1 else combined(parts)
    if machines := unequal_machines(results.runs):
        _warn(f"These runs come from different hardware ({'; '.join(machines)}): their times do not compare.")
    return results


def unequal_machines(runs: Sequence[StoredRun]) -> list[str]:
    """The processors, if there are several and their times are not all scaled to one."""
    machines = sorted({run.provenance.cpu for run in runs})
    return [] if len(machines) < 2 or all(run.limits.scaled for run in runs) else machines


def read_archive(archive: Archive) -> Results:
    index = archive.read_index()
    results = Results(index.name, [], index.commands, index.specification, index.description, index.missing)
    results.baseline = index.baseline
    results.groups = index.groups
    results.known_facts = index.facts
    for file in index.designers.values():
        try:
            runs = archive.read_runs(file)
        except NewerFormatError:
            raise
        except InputError as error:
            results.damaged.append(archive.path / file)
            _warn(f"{error} Its runs are left out.")
            continue
        results.runs += runs
        results.paths |= {run.key: archive.path / file for run in runs}
    results.runs = in_order(results.runs, index.instances, list(index.designers))
    return results


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def _read_source(source: Path, with_archive_copy: bool) -> Results:
    if source.is_file():
        run = read_run(source)
        return Results(source.stem, [run], paths={run.key: source})
    if not source.is_dir():
        raise InputError(f"There is no results folder or run file at {source}.")
    folder = ResultsFolder(source)
    manifest = folder.read_manifest()
    results = _read_latest(folder) if manifest is None else _read_listed(folder, manifest)
    archive = Archive(source)
    with_archive = archive.exists() if manifest is None else manifest.with_archive and with_archive_copy
    if with_archive:
        archived = read_archive(archive)
        is_published = manifest is None and not results.runs
        results = archived if is_published else beside_archive(results, archived)
    if not results.runs:
        raise InputError(f"{source} holds no finished runs. {_where_to_find_runs(source)}")
    return results


def _where_to_find_runs(source: Path) -> str:
    if inner := [str(path) for path in sorted(source.iterdir()) if Archive(path).exists()]:
        return f"Name one of the published folders in it: {', '.join(inner)}."
    if (source / "summary.md").exists() and not (source / "runs").exists():
        return "It was published without an archive. `erbench report DIR --publish` now writes one."
    return "`erbench run EXPERIMENT --out DIR` makes them."


def _read_files(paths: Iterable[Path], results: Results) -> dict[Path, StoredRun]:
    runs = {}
    for path in paths:
        try:
            runs[path] = read_run(path)
        except InputError as error:
            results.damaged.append(path)
            _warn(f"{error} It is left out.")
    return runs


def _read_listed(folder: ResultsFolder, manifest: Manifest) -> Results:
    results = Results(manifest.name, [], manifest.commands, manifest.specification, manifest.description)
    results.baseline, results.groups = manifest.baseline, manifest.groups
    paths = (folder.run_path(key) for key in dict.fromkeys(labels.key for labels in manifest.runs))
    found = {run.key: run for run in _read_files(filter(Path.exists, paths), results).values()}
    results.runs = [found[labels.key].labelled(labels) for labels in manifest.runs if labels.key in found]
    results.paths = {key: folder.run_path(key) for key in found}
    results.missing = len(manifest.runs) - len(results.runs)
    if results.missing and results.runs:
        _warn(f"{folder.path} lacks {results.missing} of {len(manifest.runs)} runs: run it again to finish.")
    return results


def _read_latest(folder: ResultsFolder) -> Results:
    """With no manifest to say what is current, a later run replaces an earlier one of the same name."""
    results = Results(folder.path.resolve().name, [])
    found = _read_files(folder.run_files(), results)
    latest = {}
    for path, run in sorted(found.items(), key=lambda item: item[1].provenance.finished):
        latest[run.instance, run.designer, run.seed, run.key if run.embedded_instance else ""] = run
        results.paths[run.key] = path
    results.runs = [latest[name] for name in sorted(latest)]
    if len(latest) < len(found):
        _warn(
            f"{len(found) - len(latest)} runs in {folder.path} are left out: later runs have the same names."
        )
    return results
