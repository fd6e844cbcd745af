"""The parts of a report that could not be made or written. One that fails must not cost the others."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from erbench.errors import InputError
from erbench.report.wording import listed
from erbench.results.atomic_write import WriteError
from erbench.wording import counted

_MOST_TOLD = 12  # a full disk fails every file

Made = TypeVar("Made")


class Failures:
    def __init__(self) -> None:
        self._parts: dict[str, list[str]] = {}  # by cause
        self._unwritten: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._parts or self._unwritten)

    def add(self, part: str, error: Exception) -> None:
        if isinstance(error, WriteError):
            self._unwritten.append(str(error))
        else:
            self._parts.setdefault(_cause(error), []).append(part)

    @contextmanager
    def guard(self, part: str) -> Iterator[None]:
        """If the block fails, note that and go on after it."""
        try:
            yield
        except Exception as error:
            self.add(part, error)

    def attempt(self, part: str, make: Callable[[], Made]) -> Made | None:
        with self.guard(part):
            return make()
        return None

    def messages(self) -> list[str]:
        """One for each cause, and for each file."""
        unmade = [f"Could not make {listed(parts, most=20)}: {cause}" for cause, parts in self._parts.items()]
        unwritten = self._unwritten[:_MOST_TOLD]
        if untold := len(self._unwritten) - len(unwritten):
            unwritten.append(f"Cannot write {counted(untold, 'more file')}.")
        return unmade + unwritten


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    package = Path(__file__).parents[1]
    frames = traceback.extract_tb(error.__traceback__)
    last = [frame for frame in frames if Path(frame.filename).is_relative_to(package)][-1]
    # Reports get published, so the place leaves out where erbench is installed.
    place = Path(last.filename).relative_to(package.parent).as_posix()
    return f"{type(error).__name__}: {error} ({place}, line {last.lineno})."
