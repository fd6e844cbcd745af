"""The plan that repeats a folder's runs, from the instances and the designers' source that it holds."""

from dataclasses import replace
from pathlib import Path

from erbench.errors import InputError
from erbench.experiment.comparison import object_variant
from erbench.experiment.designer_copies import object_in_copy, reference_in_copy
from erbench.experiment.plan import Plan, sources_of
from erbench.experiment.specification import DesignerEntry, built_in_experiments, one_point
from erbench.experiment.variants import DesignerVariant, designer_variants, instance_content
from erbench.experiment.workers.task import Task
from erbench.results.folder import ResultsFolder
from erbench.results.reading import read_results
from erbench.results.run_file import RunInputs, StoredRun
from erbench.results.run_key import with_key


def folder_to_repeat(source: str | Path) -> Path | None:
    """The folder that is named, itself or by its unchanged copy of the experiment file."""
    if isinstance(source, str) and source in built_in_experiments():
        return None
    path = Path(source)
    if path.is_dir():
        return path
    folder = ResultsFolder(path.absolute().parent.parent)
    if path.absolute() == folder.experiment_path and path.is_file():
        manifest = folder.read_manifest()
        if manifest is not None and manifest.specification.encode() == path.read_bytes():
            return folder.path
    return None


def plan_repetition(path: Path) -> Plan:
    """Archived runs beside the folder's own stay as they are. Those of a published folder are repeated."""
    results = read_results([path])
    archived = [run for run in results.runs if run.archived]
    own = [run for run in results.runs if not run.archived and run.kind == "run"]
    runs = own or archived
    if not runs:
        raise InputError(f"{path} holds evaluations of given designs, and no designer's runs to repeat.")
    designers: dict[tuple[str, str], DesignerVariant] = {}
    instances: dict[str, bytes] = {}
    tasks = []
    for run in runs:
        identity = (run.designer, run.source_digest)
        if identity not in designers:
            designers[identity] = _designer(run, ResultsFolder(path.resolve()))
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


def _task(run: StoredRun, designer: DesignerVariant) -> Task:
    """With today's model version, and today's code of a built-in designer."""
    stored = {name: getattr(run, name) for name in RunInputs.model_fields.keys() - {"key", "model_version"}}
    inputs = stored | designer.fields | {"designer_reference": run.designer_reference}
    return Task(with_key(**inputs), designer.portable)
