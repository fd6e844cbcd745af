"""Stored runs that belong together, with the way to the instance of each."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from erbench.errors import InputError
from erbench.instance.model import Instance
from erbench.instance.serial import to_dict
from erbench.results.facts import InstanceFacts
from erbench.results.folder import Header, ResultsFolder, instance_from
from erbench.results.reloading import evaluated_again, original_instance
from erbench.results.run_file import StoredRun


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

    def header(self) -> dict[str, Any]:
        """The fields of a `Header`, for a manifest or an archive's index."""
        return {name: getattr(self, name) for name in Header.model_fields if name != "format"}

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

    def copy_instance(self, run: StoredRun, folder: ResultsFolder) -> None:
        folder.write_instance(run.instance_digest, json.dumps(to_dict(self.instance(run))).encode())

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


def one_per_instance(runs: list[StoredRun]) -> list[StoredRun]:
    return list({run.instance_digest: run for run in runs}.values())
