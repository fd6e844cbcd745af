"""An archive: runs without their flows or instances, small enough to commit and to ship.

It is a folder with `index.json`, and one compressed file of runs for each designer.
"""

import gzip
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal, TypeVar

from pydantic import Field, ValidationError

from erbench.errors import InputError
from erbench.oracle.trace import Improvement
from erbench.results.atomic_write import remove, write_atomically
from erbench.results.facts import InstanceFacts
from erbench.results.folder import Header
from erbench.results.packing import PackedFront, Stored
from erbench.results.run_file import Hash, StoredRun, unreadable

# An index from elsewhere must not be able to name a file outside its folder.
FileName = Annotated[str, Field(pattern=r"^[a-z0-9-]+\.json\.gz$")]

# Traces and fronts are most of an archive, and their last digits are noise that cannot be compressed.
_SECONDS_DIGITS = 4
_TOTAL_DIGITS = 9
_COST_DIGITS = 7

Content = TypeVar("Content", bound=Stored)


class Index(Header):
    missing: int = 0  # runs of the experiment that had not finished
    designers: dict[str, FileName]  # by label, in the experiment's order
    instances: list[str]  # their labels, in the experiment's order
    facts: dict[Hash, InstanceFacts]  # by instance digest


class _DesignerFile(Stored):
    format: Literal[1] = 1
    runs: list[StoredRun]


class Archive:
    def __init__(self, folder: Path) -> None:
        """`folder` is the published folder or results folder that holds it."""
        self.path = folder / "archive"
        self.index_path = self.path / "index.json"

    def exists(self) -> bool:
        return self.index_path.is_file()

    def read_index(self) -> Index:
        return _read(self.index_path, Index)

    def read_runs(self, file: str) -> list[StoredRun]:
        runs = _read(self.path / file, _DesignerFile).runs
        return [run.model_copy(update={"archived": True}) for run in runs]

    def write(self, index: Index, runs: Sequence[StoredRun]) -> None:
        """Replace what it holds. A designer's file is left alone if its runs are the same."""
        earlier: set[str] = set()
        with suppress(InputError):
            earlier = set(self.read_index().designers.values())
        for designer, file in index.designers.items():
            own = [_without_flows(run) for run in runs if run.designer == designer]
            content = _DesignerFile(runs=own).model_dump_json().encode()
            if not _holds(self.path / file, content):
                write_atomically(self.path / file, gzip.compress(content, mtime=0))
        write_atomically(self.index_path, index.model_dump_json(indent=1).encode() + b"\n")
        for stale in earlier - set(index.designers.values()):
            remove(self.path / stale)
        for instance in self.path.glob("instances/*.json"):
            if instance.stem not in index.facts:
                remove(instance)


def as_archived(run: StoredRun) -> StoredRun:
    """It keeps its equilibrium, if it has one, until it is written."""
    trace = [
        Improvement(
            step.evaluations,
            min(_rounded(step.seconds, _SECONDS_DIGITS), run.seconds),
            _rounded(step.total_travel_time, _TOTAL_DIGITS),
            _rounded(step.cost, _COST_DIGITS),
        )
        for step in run.trace
    ]
    front = PackedFront(
        cost=[_rounded(cost, _COST_DIGITS) for cost in run.front.cost],
        total_travel_time=[_rounded(total, _TOTAL_DIGITS) for total in run.front.total_travel_time],
    )
    gap = run.gap_reached if run.equilibrium is None else run.equilibrium.gap
    changes = {"archived": True, "trace": trace, "front": front, "gap_reached": gap, "traceback": None}
    return run.model_copy(update=changes)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def in_order(
    runs: Iterable[StoredRun], instances: Sequence[str], designers: Sequence[str]
) -> list[StoredRun]:
    """By instance and then by designer, as their labels are listed. Any that are not listed come last."""

    def position(label: str, labels: Sequence[str]) -> int:
        return labels.index(label) if label in labels else len(labels)

    return sorted(
        runs, key=lambda run: (position(run.instance, instances), position(run.designer, designers))
    )


def _holds(path: Path, content: bytes) -> bool:
    """By what it unpacks to, since versions of zlib compress differently."""
    try:
        return gzip.decompress(path.read_bytes()) == content
    except (OSError, EOFError, zlib.error):
        return False


def _without_flows(run: StoredRun) -> StoredRun:
    return run.model_copy(update={"equilibrium": None, "embedded_instance": None})


def _read(path: Path, kind: type[Content]) -> Content:
    try:
        content = path.read_bytes()
        if path.suffix == ".gz":
            content = gzip.decompress(content)
        return kind.model_validate_json(content)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path} is damaged ({error}).") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except ValidationError as error:
        raise unreadable(path, "part of an archive", error) from None
