"""Reading the current runs of results folders and single run files, and merging them into one folder."""

import json
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from erbench.errors import InputError, InputWarning
from erbench.instance.model import Instance
from erbench.instance.serial import to_dict
from erbench.results.folder import Manifest, ResultsFolder, instance_from
from erbench.results.run_file import StoredRun, read_run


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
    _instances: dict[str, Instance] = field(default_factory=dict, repr=False)

    def instance(self, run: StoredRun) -> Instance:
        """The instance that a run solved. Raises InputError if its file is missing or damaged."""
        wanted, path = run.instance_digest, self.paths.get(run.key)
        if path is None:
            raise InputError(f"Run {run.key} was not read from a file, so its instance is not at hand.")
        if run.embedded_instance is not None:
            return instance_from(run.embedded_instance, wanted, path)
        if wanted not in self._instances:
            self._instances[wanted] = ResultsFolder(path.resolve().parent.parent).read_instance(wanted)
        return self._instances[wanted]


def read_results(sources: Sequence[Path]) -> Results:
    """Each source is a results folder or a run file. Damaged files are left out, with a warning."""
    parts = [_read_source(Path(source)) for source in sources]
    results = parts[0] if len(parts) == 1 else _combined(parts)
    machines = sorted({run.provenance.cpu for run in results.runs})
    if len(machines) > 1:
        _warn(f"These runs come from different hardware ({'; '.join(machines)}): their times do not compare.")
    return results


def write_results(results: Results, out: Path) -> None:
    """Make `out` a results folder that holds these runs, so that it can be reported and verified alone."""
    folder = ResultsFolder(out)
    with folder.locked():
        for run in {run.instance_digest: run for run in results.runs}.values():
            folder.write_instance(run.instance_digest, json.dumps(to_dict(results.instance(run))).encode())
        for run in results.runs:
            if not folder.finished(run.key, set_aside=True):
                folder.write_run(run.model_copy(update={"embedded_instance": None}))
        runs = [run.labels() for run in results.runs]
        folder.write_manifest(
            Manifest(
                name=results.name,
                description=results.description,
                commands=results.commands,
                specification=results.specification,
                baseline=results.baseline,
                groups=results.groups,
                runs=runs,
            )
        )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def _read_source(source: Path) -> Results:
    if source.is_file():
        run = read_run(source)
        return Results(source.stem, [run], paths={run.key: source})
    if not source.is_dir():
        raise InputError(f"There is no results folder or run file at {source}.")
    folder = ResultsFolder(source)
    manifest = folder.read_manifest()
    results = _read_latest(folder) if manifest is None else _read_listed(folder, manifest)
    if not results.runs:
        raise InputError(f"{source} holds no finished runs. `erbench run EXPERIMENT --out DIR` makes them.")
    return results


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
    """A run that is in several folders counts once, and a finished copy is preferred to a failed one."""
    results = Results(" + ".join(dict.fromkeys(part.name for part in parts)), [])
    chosen: dict[tuple[str, str, str], StoredRun] = {}
    for part in parts:
        for run in part.runs:
            name = (run.key, run.instance, run.designer)
            if name not in chosen or chosen[name].status == "failed":
                chosen[name] = run
                results.paths[run.key] = part.paths[run.key]
        results.commands += [command for command in part.commands if command not in results.commands]
        results.missing += part.missing
        results.damaged += part.damaged
        for group, digests in part.groups.items():
            results.groups[group] = list(dict.fromkeys([*results.groups.get(group, []), *digests]))
    baselines = sorted({part.baseline for part in parts if part.baseline is not None})
    if len(baselines) > 1:
        _warn(f"The folders declare different baselines ({', '.join(baselines)}), so all pairs are tested.")
    results.baseline = baselines[0] if len(baselines) == 1 else None
    results.runs = _told_apart(list(chosen.values()))
    return results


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
