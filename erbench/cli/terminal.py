"""Answers go to standard output, and everything else to standard error."""

import ctypes
import json
import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

from erbench.errors import InputWarning
from erbench.status_line import note
from erbench.wording import COMPILING_NOTICE

INTERRUPTED = 130  # the exit status after Ctrl-C


@contextmanager
def warnings_once() -> Iterator[None]:
    """Print each warning about the input once, however often the files are read, and with no line of ours.

    Python's own "once" forgets what it has shown whenever a library changes the filters.
    """
    shown: set[str] = set()

    def show(
        message: Warning | str,
        category: type[Warning],
        filename: str,
        lineno: int,
        file: TextIO | None = None,
        line: str | None = None,
    ) -> None:
        if not issubclass(category, InputWarning):
            note(warnings.formatwarning(message, category, filename, lineno, line).rstrip())
        elif str(message) not in shown:
            shown.add(str(message))
            note(f"Warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield


def compile_solver(for_runs: bool = True) -> None:
    """Load the compiled solver, and explain the wait if it must be compiled first."""
    from erbench.kernels.compiling import ensure_compiled, ensure_solver_compiled

    ensure = ensure_compiled if for_runs else ensure_solver_compiled
    ensure(lambda: note(COMPILING_NOTICE))


@contextmanager
def output_to_stderr() -> Iterator[None]:
    """Keep whatever a designer prints out of the answer, also from a C library or a child process."""
    stdout = sys.stdout
    stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        stdout.flush()
        with suppress(OSError, AttributeError):
            ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def print_json(answer: Mapping[str, Any]) -> None:
    print(json.dumps(answer, allow_nan=False))
