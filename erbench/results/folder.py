"""A results folder: runs/KEY.json, instances/DIGEST.json, source/ and a manifest of the latest experiment."""

import json
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock, Timeout
from pydantic import Field, ValidationError

from erbench.errors import InputError, InputWarning
from erbench.instance.model import Instance
from erbench.instance.restoring import from_dict
from erbench.instance.serial import digest
from erbench.results.atomic_write import PARTIAL_SUFFIX, WriteError, remove, write_atomically
from erbench.results.packing import Stored
from erbench.results.run_file import Labels, NewerFormatError, StoredRun, read_run, write_run


class Header(Stored):
    """What a results folder and an archive both say of their experiment."""

    format: Literal[1] = 1
    name: str
    description: str = ""
    commands: list[str] = Field(default_factory=list)  # what repeats it; one for each merged folder
    specification: str = ""  # the text of the experiment file
    baseline: str | None = None  # the designer against which the others are tested
    groups: dict[str, list[str]] = Field(default_factory=dict)  # instance digests, by group


class Manifest(Header):
    """Which of a folder's runs belong to the experiment as it was last run, in its order."""

    runs: list[Labels]
    with_archive: bool = False  # the runs in the folder's archive belong to it too


def instance_from(data: Any, expected_digest: str, source: Path) -> Instance:
    """A stored instance, checked against the digest under which runs refer to it."""
    try:
        instance = from_dict(data)
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        raise InputError(f"The instance in {source} is damaged ({error}).") from None
    if digest(instance) != expected_digest:
        raise InputError(f"The instance in {source} is not the one that was solved: its content has changed.")
    return instance


def _write_if_changed(path: Path, content: bytes) -> None:
    with suppress(OSError):
        if path.read_bytes() == content:
            return
    write_atomically(path, content)


class ResultsFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.runs = path / "runs"
        self.manifest_path = path / "manifest.json"
        self.experiment_path = path / "source" / "experiment.toml"
        self._designers = path / "source" / "designers"

    def run_path(self, key: str) -> Path:
        return self.runs / f"{key}.json"

    def run_files(self) -> list[Path]:
        """Current or not. A plain folder of run files has no runs/ of its own."""
        home = self.runs if self.runs.is_dir() else self.path
        return sorted(set(home.glob("*.json")) - {self.manifest_path})

    def instance_path(self, instance_digest: str) -> Path:
        return self.path / "instances" / f"{instance_digest}.json"

    def designer_path(self, source_digest: str) -> Path:
        """The folder with the copy of a designer's files. Only `erbench run` of this folder runs them."""
        if not source_digest.isalnum():
            raise InputError(f"A run in {self.path} has a damaged source digest.")
        return self._designers / source_digest

    def read_manifest(self) -> Manifest | None:
        """None if there is none, or, with a warning, if it is damaged."""
        try:
            return Manifest.model_validate_json(self.manifest_path.read_bytes())
        except FileNotFoundError:
            return None
        except (OSError, ValidationError):
            message = (
                f"{self.manifest_path} is damaged, so the latest run of each instance, designer and seed "
                "is used. Running the experiment again restores it."
            )
            warnings.warn(message, InputWarning, stacklevel=2)
            return None

    def read_instance(self, instance_digest: str) -> Instance:
        path = self.instance_path(instance_digest)
        try:
            data = json.loads(path.read_bytes())
        except (OSError, ValueError) as error:
            state = "missing" if isinstance(error, FileNotFoundError) else "damaged"
            raise InputError(f"{path} is {state}. Running the experiment again restores it.") from None
        return instance_from(data, instance_digest, path)

    def finished(self, key: str, *, set_aside: bool = False) -> bool:
        """Whether a run needs no repeating. A failed run does, and so does one whose file is damaged."""
        path = self.run_path(key)
        if not path.exists():
            return False
        try:
            run = read_run(path)
            if run.key != key:
                raise InputError(f"{path} holds another run, {run.key}.")
        except NewerFormatError:
            raise
        except InputError as error:
            kept = f" The file is kept as {self._set_aside(path).name}." if set_aside else ""
            warnings.warn(f"{error} That run is to be repeated.{kept}", InputWarning, stacklevel=2)
            return False
        return run.status != "failed"

    def _set_aside(self, path: Path) -> Path:
        earlier = len(list(self.runs.glob(f"{path.name}.damaged*")))
        try:
            return path.rename(path.with_name(f"{path.name}.damaged{earlier or ''}"))
        except OSError as error:
            raise WriteError(f"Cannot move the damaged {path} aside: {error.strerror}.") from None

    def write_run(self, run: StoredRun) -> None:
        write_run(run, self.run_path(run.key))

    def write_manifest(self, manifest: Manifest) -> None:
        write_atomically(self.manifest_path, manifest.model_dump_json().encode() + b"\n")

    def write_instance(self, instance_digest: str, content: bytes) -> None:
        _write_if_changed(self.instance_path(instance_digest), content)

    def write_experiment(self, text: str) -> None:
        """An experiment that was made in Python has no text, and then the folder has no file."""
        if text:
            _write_if_changed(self.experiment_path, text.encode())
        else:
            remove(self.experiment_path)

    def write_designer(self, source_digest: str, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            _write_if_changed(self.designer_path(source_digest) / name, content)

    def copy_designers(self, origin: "ResultsFolder") -> None:
        for path in origin.path.glob("source/designers/*/**/*"):
            is_plain_file = path.is_file() and path.resolve().is_relative_to(origin.path.resolve())
            if is_plain_file and path.suffix != ".pyc":
                _write_if_changed(self.path / path.relative_to(origin.path), path.read_bytes())

    @contextmanager
    def locked(self, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Be the folder's only writer. The system frees the lock of a process that was killed."""
        lock = FileLock(self.path / ".lock")
        try:
            self.runs.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire(timeout=0)
            except Timeout:
                on_wait()
                lock.acquire(poll_interval=0.2)
        except OSError as error:
            raise WriteError(f"Cannot write to {self.path}: {error.strerror}.") from None
        try:
            for left_by_crash in self.runs.glob(f".*{PARTIAL_SUFFIX}"):
                left_by_crash.unlink(missing_ok=True)
            yield
        finally:
            lock.release()
