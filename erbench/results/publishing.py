"""Making an archive of runs that were read elsewhere."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from erbench.errors import InputError, InputWarning
from erbench.file_names import file_stems
from erbench.results.archive import Archive, Index, as_archived, in_order
from erbench.results.best_known import best_known
from erbench.results.collection import Results, one_per_instance
from erbench.results.facts import InstanceFacts
from erbench.results.folder import ResultsFolder
from erbench.results.reading import read_archive, read_results
from erbench.results.reloading import AbsentInstanceError, built_in_original
from erbench.results.run_file import StoredRun
from erbench.results.standing import error_of
from erbench.wording import some


def results_to_publish(sources: Sequence[Path], out: Path) -> Results:
    """As they will be when they are read from an archive, but with their instances and flows at hand."""
    if ResultsFolder(out).runs.is_dir():
        raise InputError(f"{out} is a results folder. Publish to a folder of its own.")
    is_source = out.resolve() in {source.resolve() for source in sources}
    # A results folder's copy of the archive may be older than the archive that it is now entered in.
    results = read_results(sources, with_archive_copies=not is_source)
    if Archive(out).exists():
        earlier = _read_quietly(Archive(out))
        _require_nothing_lost(earlier, results, Archive(out))
        if is_source and len(sources) > 1:  # the other sources may have finished what it lacked
            results.missing -= earlier.missing
    for run in one_per_instance([run for run in results.runs if not run.archived]):
        with suppress(InputError):  # a report names a missing instance where it would draw it
            results.instances[run.instance_digest] = results.instance(run)
    runs = in_order(results.runs, _instance_labels(results), _designer_labels(results))
    # To delete a designer's file is to take it out of the archive.
    damaged = [path for path in results.damaged if path.exists()]
    return replace(results, runs=[as_archived(_with_error(run, results)) for run in runs], damaged=damaged)


def _read_quietly(archive: Archive) -> Results:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return read_archive(archive)


def _require_nothing_lost(earlier: Results, results: Results, archive: Archive) -> None:
    """Its runs may be the only copy. Runs of the same names may replace them."""
    if unreadable := [str(path) for path in earlier.damaged if path.exists()]:
        raise InputError(
            f"Publishing would delete {some(unreadable)}, which is damaged. Restore or delete it."
        )
    kept = {(run.designer, run.instance) for run in results.runs}
    for run in earlier.runs:
        if (run.designer, run.instance) not in kept:
            raise InputError(
                f"Publishing would delete archived runs, such as those of {run.designer} on {run.instance}. "
                f"To keep them, name {archive.path.parent} as a source too. Otherwise delete {archive.path}."
            )


def _with_error(run: StoredRun, results: Results) -> StoredRun:
    """A run of model version 1 has no error bound, and without its flows none could be worked out."""
    instance = results.instances.get(run.instance_digest)
    return run if instance is None else run.model_copy(update={"total_error": error_of(run, instance)})


def write_archive(results: Results, out: Path, *, with_instances: bool = False) -> None:
    """`with_instances` copies those that are the user's own, and never a built-in or a downloaded one."""
    archive = Archive(out)
    facts = _facts(results)
    if with_instances:
        for run in one_per_instance(results.runs):
            if run.instance_digest in facts and _is_own(run, facts[run.instance_digest]):
                with suppress(AbsentInstanceError):
                    results.copy_instance(run, ResultsFolder(archive.path))
    stems = file_stems(_designer_labels(results))
    index = Index(
        **results.header(),
        missing=results.missing,
        designers={designer: f"{stem}.json.gz" for designer, stem in stems.items()},
        instances=_instance_labels(results),
        facts=facts,
    )
    archive.write(index, results.runs)


def _facts(results: Results) -> dict[str, InstanceFacts]:
    """The ids of all candidates would copy the network. A report needs only those of known designs."""
    whole = {}
    for run in one_per_instance(results.runs):
        with suppress(InputError):
            whole[run.instance_digest] = results.facts(run)
    record = best_known()
    built: dict[str, set[str]] = {facts.family_digest: set() for facts in whole.values()}
    for run in results.runs:
        if run.instance_digest in whole:
            built[whole[run.instance_digest].family_digest].update(run.links)
    for digest in whole.keys() & record.keys():
        built[whole[digest].family_digest].update(record[digest].links)
    return {
        digest: facts.model_copy(
            update={"buildable": [name for name in facts.buildable if name in built[facts.family_digest]]}
        )
        for digest, facts in whole.items()
    }


def _is_own(run: StoredRun, facts: InstanceFacts) -> bool:
    return facts.credit is None and built_in_original(run) is None


def _instance_labels(results: Results) -> list[str]:
    return list(dict.fromkeys(run.instance for run in results.runs))


def _designer_labels(results: Results) -> list[str]:
    return list(dict.fromkeys(run.designer for run in results.runs))
