"""The plan that repeats a folder's runs, from the instances and the designers' source that it holds."""

import warnings
from dataclasses import replace
from pathlib import Path

from erbench.errors import InputError, InputWarning
from erbench.experiment.comparison import object_variant
from erbench.experiment.designer_copies import object_in_copy, reference_in_copy
from erbench.experiment.plan import Plan, sources_of
from erbench.experiment.specification import DesignerEntry, built_in_experiments, one_point
from erbench.experiment.variants import DesignerVariant, designer_variants, instance_content
from erbench.experiment.workers.task import DEFAULT_STALL_SECONDS, Task
from erbench.results.folder import ResultsFolder
from erbench.results.reading import read_results
from erbench.results.run_file import RunInputs, StoredRun
from erbench.results.run_key import short_hash, with_key


def folder_to_repeat(source: str | Path) -> Path | None:
    """The folder that is named, itself or by its copy of the experiment file."""
    if isinstance(source, str) and source in built_in_experiments():
        return None
    path = Path(source)
    if path.is_dir():
        return path
    folder = ResultsFolder(path.absolute().parent.parent)
    is_copy = path.absolute() == folder.experiment_path and path.is_file()
    manifest = folder.read_manifest() if is_copy else None
    if manifest is None:
        return None
    if manifest.specification.encode() != path.read_bytes():
        raise InputError(
            f"{path} has been edited, but it is the folder's own copy, which a run would overwrite. "
            "Move it elsewhere, with the files that it names, and run it there."
        )
    return folder.path


def plan_repetition(path: Path) -> Plan:
    """Archived runs beside the folder's own stay as they are. Those of a published folder are repeated."""
    results = read_results([path])
    archived = [run for run in results.runs if run.archived]
    own = [run for run in results.runs if not run.archived and run.kind == "run"]
    runs = own or archived
    if not runs:
        raise InputError(f"{path} holds evaluations of given designs, and no designer's runs to repeat.")
    designers: dict[tuple[str, ...], DesignerVariant] = {}
    instances: dict[str, bytes] = {}
    tasks = []
    for run in runs:
        identity = (run.designer, run.source_digest, short_hash(run.all_params))
        if identity not in designers:
            designers[identity] = _designer(run, ResultsFolder(path.resolve()))
            _warn_if_changed(run, designers[identity])
        if run.instance_digest not in instances:
            instances[run.instance_digest] = instance_content(results.instance(run))
        tasks.append(_task(run, designers[identity]))
    return Plan(
        name=results.name,
        description=results.description,
        text=results.specification,
        tasks=tasks,
        instances=instances,
        baseline=results.baseline,
        groups=results.groups,
        sources=sources_of(designers.values()),
        archive=replace(results, runs=archived) if own and archived else None,
        repeats=path,
    )


def _designer(run: StoredRun, folder: ResultsFolder) -> DesignerVariant:
    copy = folder.designer_path(run.source_digest)
    if not run.designer_reference:
        return object_variant(DesignerEntry(designer=run.designer), object_in_copy(run, copy), [], run.track)
    reference = reference_in_copy(run)
    if not copy.is_dir() and reference.partition(":")[0].endswith(".py"):
        raise InputError(f"{folder.path} holds no copy of {run.designer_reference}, so it cannot repeat it.")
    entry = DesignerEntry(designer=reference, params=one_point(run.params))
    (variant,) = designer_variants(entry, copy, [], run.track)
    return variant


def _warn_if_changed(run: StoredRun, designer: DesignerVariant) -> None:
    if designer.fields["source_digest"] != run.source_digest:
        message = (
            f"The code of {run.designer} is not that of the stored runs, so its results may differ. Either "
            "erbench has changed since, or a module of the same name was found before the folder's copy."
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def _task(run: StoredRun, designer: DesignerVariant) -> Task:
    """With today's model version, and today's code of a built-in designer."""
    stored = {name: getattr(run, name) for name in RunInputs.model_fields.keys() - {"key", "model_version"}}
    inputs = stored | designer.fields | {"designer_reference": run.designer_reference}
    # The limit on stalling is not stored, but no stall was longer than the whole run.
    stall_seconds = max(DEFAULT_STALL_SECONDS, 2 * run.provenance.wall_seconds)
    return Task(with_key(**inputs), designer.portable, stall_seconds)
