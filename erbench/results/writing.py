"""Storing runs that were read elsewhere as a results folder."""

from dataclasses import replace
from pathlib import Path

from erbench.errors import InputError
from erbench.results.archive import Archive
from erbench.results.collection import Results, one_per_instance
from erbench.results.folder import Manifest, ResultsFolder
from erbench.results.publishing import write_archive


def refuse_published(out: Path) -> None:
    """Runs that were stored in a published folder would replace its archive, or hide it."""
    if Archive(out).exists() and not ResultsFolder(out).runs.is_dir():
        raise InputError(f"{out} is a published folder. Results go into a folder of their own.")


def write_results(results: Results, out: Path) -> None:
    """Make `out` a results folder that holds these runs, so that it can be reported and verified alone."""
    folder = ResultsFolder(out)
    whole = [run for run in results.runs if not run.archived]
    archived = [run for run in results.runs if run.archived]
    with folder.locked():
        for run in one_per_instance(whole):
            results.copy_instance(run, folder)
        for run in whole:
            if not folder.finished(run.key, set_aside=True):
                folder.write_run(run.model_copy(update={"embedded_instance": None}))
        for origin in {results.paths[run.key].parent.parent for run in whole}:
            folder.copy_designers(ResultsFolder(origin))
        folder.write_experiment(results.specification)
        if archived:
            write_archive(replace(results, runs=archived, missing=0), out, with_instances=True)
        labels = [run.labels() for run in whole]
        folder.write_manifest(Manifest(**results.header(), runs=labels, with_archive=bool(archived)))
