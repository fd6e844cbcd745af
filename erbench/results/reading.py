"""Reading the current runs of results folders, published folders and single run files."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from erbench.errors import InputError, InputWarning
from erbench.instance.model import Instance
from erbench.results.archive import Archive, in_order
from erbench.results.facts import InstanceFacts
from erbench.results.folder import Manifest, ResultsFolder, instance_from
from erbench.results.reloading import evaluated_again, original_instance
from erbench.results.run_file import NewerFormatError, StoredRun, read_run


@dataclass
class Results:
    """Runs in the experiment's order. One run appears twice if the experiment names it in two ways."""

    name: str
    runs: list[StoredRun]
    commands: list[str] = field(default_factory=list)
    specification: str = ""
    description: str = ""
    missing: int = 0  # runs of the experiment that have not finished, or whose files are damaged
    damaged: list[Path] = field(default_factory=list)
    paths: dict[str, Path] = field(default_factory=dict)  # of each run file, by key
    baseline: str | None = None
    groups: dict[str, list[str]] = field(default_factory=dict)  # instance digests, by group
    # By instance digest: the instances that have been read so far, and what is known of each
    instances: dict[str, Instance] = field(default_factory=dict, repr=False)
    known_facts: dict[str, InstanceFacts] = field(default_factory=dict, repr=False)

    def instance(self, run: StoredRun) -> Instance:
        """The instance that a run solved. Raises InputError if its file is missing or damaged."""
        wanted = run.instance_digest
        path = self.paths.get(run.key)
        if path is None:
            raise InputError(f"Run {run.key} was not read from a file, so its instance is not at hand.")
        if run.embedded_instance is not None:
            return instance_from(run.embedded_instance, wanted, path)
        if wanted in self.instances:
            return self.instances[wanted]
        if run.archived:
            self.instances[wanted] = self._archived_instance(run, ResultsFolder(path.parent))
        else:
            self.instances[wanted] = ResultsFolder(path.resolve().parent.parent).read_instance(wanted)
        return self.instances[wanted]

    def _archived_instance(self, run: StoredRun, archive: ResultsFolder) -> Instance:
        for other in self.runs:
            if other.instance_digest == run.instance_digest and not other.archived:
                return self.instance(other)
        if archive.instance_path(run.instance_digest).exists():
            return archive.read_instance(run.instance_digest)
        return original_instance(run)

    def facts(self, run: StoredRun) -> InstanceFacts:
        """Of the instance that a run solved. An archive has them without the instance."""
        if run.instance_digest not in self.known_facts:
            self.known_facts[run.instance_digest] = InstanceFacts.of(self.instance(run))
        return self.known_facts[run.instance_digest]

    def with_equilibrium(self, run: StoredRun) -> StoredRun:
        """An archive has no flows, so the design of an archived run is evaluated again."""
        if run.archived and run.equilibrium is None and run.total_travel_time is not None:
            return evaluated_again(run, self.instance(run))
        return run


def read_results(sources: Sequence[Path], *, with_archive_copies: bool = True) -> Results:
    """Each source is a results folder, a published folder or a run file.

    Damaged files are left out, with a warning. The *archive copies* are those in results folders.
    """
    parts = [_read_source(Path(source), with_archive_copies) for source in sources]
    results = parts[0] if len(parts) == 1 else _combined(parts)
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
        results = _with_archive(results, read_archive(archive), has_manifest=manifest is not None)
    if not results.runs:
        raise InputError(f"{source} holds no finished runs. {_where_to_find_runs(source)}")
    return results


def _with_archive(own: Results, archived: Results, *, has_manifest: bool) -> Results:
    if not own.runs and not has_manifest:
        return archived
    # The labels were told apart when the folder was written.
    runs = own.runs + archived.runs
    return replace(
        own,
        runs=runs,
        damaged=own.damaged + archived.damaged,
        paths=archived.paths | own.paths,
        known_facts=_facts_of_archived(runs, archived.known_facts),
    )


def _facts_of_archived(runs: list[StoredRun], facts: dict[str, InstanceFacts]) -> dict[str, InstanceFacts]:
    """Where a whole run brings its instance, that says more than an archive's facts."""
    at_hand = {run.instance_digest for run in runs if not run.archived}
    return {digest: known for digest, known in facts.items() if digest not in at_hand}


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


def _combined(parts: Sequence[Results]) -> Results:
    """A run that is in several folders counts once."""
    results = Results(" + ".join(dict.fromkeys(part.name for part in parts)), [])
    chosen: dict[tuple[str, str, str], StoredRun] = {}
    paths: dict[tuple[str, str, str], Path] = {}
    for part in parts:
        for run in part.runs:
            name = (run.key, run.instance, run.designer)
            if name not in chosen or _worth(run) > _worth(chosen[name]):
                chosen[name] = run
                paths[name] = part.paths[run.key]
        results.known_facts |= part.known_facts
        results.commands += [command for command in part.commands if command not in results.commands]
        results.missing += part.missing
        results.damaged += part.damaged
        for group, digests in part.groups.items():
            results.groups[group] = list(dict.fromkeys([*results.groups.get(group, []), *digests]))
    baselines = sorted({part.baseline for part in parts if part.baseline is not None})
    if len(baselines) > 1:
        _warn(f"The folders declare different baselines ({', '.join(baselines)}), so all pairs are tested.")
    results.baseline = baselines[0] if len(baselines) == 1 else None
    if len({part.description for part in parts}) == 1:
        results.description = parts[0].description
    results.runs = _told_apart(list(chosen.values()))
    results.known_facts = _facts_of_archived(results.runs, results.known_facts)
    # One run may stand under two labels, whole and archived. Its path is then that of its own file.
    for name in sorted(chosen, key=lambda name: not chosen[name].archived):
        results.paths[chosen[name].key] = paths[name]
    return results


def _worth(copy: StoredRun) -> tuple[bool, bool]:
    """A finished copy of a run is preferred to a failed one, and a whole one to an archived one."""
    return copy.status != "failed", not copy.archived


def _told_apart(runs: list[StoredRun]) -> list[StoredRun]:
    """Different things that two folders call by one name must not be pooled: later ones get a number."""
    instances: dict[str, list[str]] = {}
    designers: dict[tuple[str, int, str, str], list[object]] = {}
    renamed, clashes = [], {}
    for run in runs:
        method = run.model_dump(
            include={"source_digest", "all_params", "limits", "settings", "model_version"}
        )
        instance = _position(instances.setdefault(run.instance, []), run.instance_digest)
        namesakes = designers.setdefault((run.instance, instance, run.designer, run.track), [])
        designer = _position(namesakes, method)
        numbers = {"instance": instance, "designer": designer}
        update = {part: f"{getattr(run, part)} #{n + 1}" for part, n in numbers.items() if n}
        clashes.update({label: getattr(run, part) for part, label in update.items()})
        renamed.append(run.model_copy(update=update) if update else run)
    for label, original in clashes.items():
        _warn(
            f"'{original}' differs between the folders in content, code or limits: one is shown as '{label}'."
        )
    return renamed


def _position(seen: list, item: object) -> int:
    if item not in seen:
        seen.append(item)
    return seen.index(item)
