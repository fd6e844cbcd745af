"""Collect faults in the input, so that one message can list several."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from erbench.arrays import Bools
from erbench.errors import InputError, InputWarning
from erbench.instance.readers.limits import TooLargeError
from erbench.wording import and_more

SHOWN_OF_A_KIND = 5
SHOWN_IN_ALL = 30


class SettingNeededError(InputError):
    """Bad input that these settings may mend. ``erbench init`` tries them, and says so.

    A proposal of None is a setting that only the user can give.
    """

    def __init__(self, message: str, proposals: Mapping[str, object] | None = None) -> None:
        super().__init__(message)
        self.proposals = dict(proposals or {})


class Problems:
    def __init__(self) -> None:
        self._lines: list[str] = []
        self._count = 0
        self._kinds: Counter[str] = Counter()
        self._proposals: dict[str, object] = {}

    def __bool__(self) -> bool:
        return self._count > 0

    def add(self, place: str, cause: str, kind: str | None = None) -> None:
        """Only the first few problems of one ``kind`` are shown, so that they cannot hide the others."""
        self._count += 1
        if kind is not None:
            self._kinds[kind] += 1
            if self._kinds[kind] > SHOWN_OF_A_KIND:
                return
        self._lines.append(f"{place}: {cause}")

    def add_rows(self, faulty: Bools, describe: Callable[[int], tuple[str, str]]) -> None:
        """One problem for each faulty row. ``describe`` gives a row's place and cause."""
        rows = np.flatnonzero(faulty)
        for row in rows[:SHOWN_OF_A_KIND].tolist():
            self.add(*describe(row))
        self._count += max(0, len(rows) - SHOWN_OF_A_KIND)

    def propose(self, key: str, value: object) -> None:
        self._proposals.setdefault(key, value)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record an error that ends the reading of one file, and go on to the next."""
        try:
            yield
        except TooLargeError:
            raise
        except InputError as error:
            self._count += 1
            self._lines.append(str(error))

    def error(self) -> InputError:
        return (
            SettingNeededError(self._message(), self._proposals)
            if self._proposals
            else InputError(self._message())
        )

    def _message(self) -> str:
        if self._count == 1:
            return self._lines[0]
        lines = self._lines[:SHOWN_IN_ALL]
        if self._count > len(lines):
            lines.append(f"...{and_more(self._count - len(lines))}.")
        return "\n  ".join([f"{self._count:,} problems in the input:", *lines])

    def raise_if_any(self) -> None:
        if self:
            raise self.error()


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def quoted(value: object) -> str:
    """A user's value in a message: short, and with control characters spelled out."""
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:76]}...{text[-1]}"
