"""Reading the current runs of results folders and single run files, and merging them into one folder."""

import json
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from erbench.errors import InputError, InputWarning
from erbench.instance.model import Instance
from erbench.instance.serial import to_dict
from erbench.results.folder import Manifest, Store, instance_from
from erbench.results.run_file import RunRecord, read_record


@dataclass
class Results:
    """Runs in the experiment's order. One run appears twice if the experiment names it in two ways."""

    name: str
    records: list[RunRecord]
    commands: list[str] = field(default_factory=list)
    specification: str = ""
    description: str = ""
    missing: int = 0  # runs of the experiment that have not finished, or whose files are damaged
    damaged: list[Path] = field(default_factory=list)
    paths: dict[str, Path] = field(default_factory=dict)  # of each run file, by key
    _instances: dict[str, Instance] = field(default_factory=dict, repr=False)

    def instance(self, record: RunRecord) -> Instance:
        """The instance that a run solved. Raises InputError if its file is missing or damaged."""
        wanted, path = record.instance_digest, self.paths[record.key]
        if record.embedded_instance is not None:
            return instance_from(record.embedded_instance, wanted, path)
        if wanted not in self._instances:
            self._instances[wanted] = Store(path.resolve().parent.parent).read_instance(wanted)
        return self._instances[wanted]


def read_results(sources: Sequence[Path]) -> Results:
    """Each source is a results folder or a run file. Damaged files are left out, with a warning."""
    parts = [_read_source(Path(source)) for source in sources]
    results = parts[0] if len(parts) == 1 else _combined(parts)
    machines = sorted({record.provenance.cpu for record in results.records})
    if len(machines) > 1:
        _warn(f"These runs come from different hardware ({'; '.join(machines)}): their times do not compare.")
    return results


def write_results(results: Results, out: Path) -> None:
    """Make `out` a results folder that holds these runs, so that it can be reported and verified alone."""
    store = Store(out)
    with store.locked():
        for record in {record.instance_digest: record for record in results.records}.values():
            store.write_instance(
                record.instance_digest, json.dumps(to_dict(results.instance(record))).encode()
            )
        for record in results.records:
            if not store.finished(record.key, set_aside=True):
                store.write_run(record.model_copy(update={"embedded_instance": None}))
        runs = [record.labels() for record in results.records]
        store.write_manifest(
            Manifest(
                name=results.name,
                description=results.description,
                commands=results.commands,
                specification=results.specification,
                runs=runs,
            )
        )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def _read_source(source: Path) -> Results:
    if source.is_file():
        record = read_record(source)
        return Results(source.stem, [record], paths={record.key: source})
    if not source.is_dir():
        raise InputError(f"There is no results folder or run file at {source}.")
    store = Store(source)
    manifest = store.read_manifest()
    results = _read_latest(store) if manifest is None else _read_listed(store, manifest)
    if not results.records:
        raise InputError(f"{source} holds no finished runs. `erbench run EXPERIMENT --out DIR` makes them.")
    return results


def _read_files(paths: Iterable[Path], results: Results) -> dict[Path, RunRecord]:
    records = {}
    for path in paths:
        try:
            records[path] = read_record(path)
        except InputError as error:
            results.damaged.append(path)
            _warn(f"{error} It is left out.")
    return records


def _read_listed(store: Store, manifest: Manifest) -> Results:
    results = Results(manifest.name, [], manifest.commands, manifest.specification, manifest.description)
    paths = (store.run_path(key) for key in dict.fromkeys(labels.key for labels in manifest.runs))
    found = {record.key: record for record in _read_files(filter(Path.exists, paths), results).values()}
    results.records = [found[labels.key].labelled(labels) for labels in manifest.runs if labels.key in found]
    results.paths = {key: store.run_path(key) for key in found}
    results.missing = len(manifest.runs) - len(results.records)
    if results.missing and results.records:
        _warn(f"{store.folder} lacks {results.missing} of {len(manifest.runs)} runs: run it again to finish.")
    return results


def _read_latest(store: Store) -> Results:
    """With no manifest to say what is current, a later run replaces an earlier one of the same name."""
    results = Results(store.folder.resolve().name, [])
    folder = store.runs if store.runs.is_dir() else store.folder
    found = _read_files(sorted(set(folder.glob("*.json")) - {store.manifest_path}), results)
    latest = {}
    for path, record in sorted(found.items(), key=lambda item: item[1].provenance.finished):
        latest[
            record.instance, record.designer, record.seed, record.key if record.embedded_instance else ""
        ] = record
        results.paths[record.key] = path
    results.records = [latest[name] for name in sorted(latest)]
    if len(latest) < len(found):
        _warn(f"{len(found) - len(latest)} runs in {folder} are left out: later runs have the same names.")
    return results


def _combined(parts: Sequence[Results]) -> Results:
    """A run that is in several folders counts once, and a finished copy is preferred to a failed one."""
    results = Results(" + ".join(dict.fromkeys(part.name for part in parts)), [])
    chosen: dict[tuple[str, str, str], RunRecord] = {}
    for part in parts:
        for record in part.records:
            name = (record.key, record.instance, record.designer)
            if name not in chosen or chosen[name].status == "failed":
                chosen[name] = record
                results.paths[record.key] = part.paths[record.key]
        results.commands += [command for command in part.commands if command not in results.commands]
        results.missing += part.missing
        results.damaged += part.damaged
    results.records = _told_apart(list(chosen.values()))
    return results


def _told_apart(records: list[RunRecord]) -> list[RunRecord]:
    """Different things that two folders call by one name must not be pooled: later ones get a number."""
    instances: dict[str, list[str]] = {}
    designers: dict[tuple[str, int, str], list[object]] = {}
    renamed, clashes = [], {}
    for record in records:
        method = record.model_dump(
            include={"source_digest", "all_params", "limits", "settings", "model_version"}
        )
        instance = _position(instances.setdefault(record.instance, []), record.instance_digest)
        designer = _position(designers.setdefault((record.instance, instance, record.designer), []), method)
        numbers = {"instance": instance, "designer": designer}
        update = {part: f"{getattr(record, part)} #{n + 1}" for part, n in numbers.items() if n}
        clashes.update({label: getattr(record, part) for part, label in update.items()})
        renamed.append(record.model_copy(update=update) if update else record)
    for label, original in clashes.items():
        _warn(
            f"'{original}' differs between the folders in content, code or limits: one is shown as '{label}'."
        )
    return renamed


def _position(seen: list, item: object) -> int:
    if item not in seen:
        seen.append(item)
    return seen.index(item)
