"""Loading or compiling kernels ahead of use, so that no run's clock ever pays for it."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from numba.core import event

from erbench.kernels.assignment.entry_points import oracle_kernels, solver_kernels
from erbench.kernels.cache import cache_folder

Announce = Callable[[], None]


class _OnFirstCompilation(event.Listener):
    def __init__(self, action: Callable[[], None] | None) -> None:
        self._action = action

    def on_start(self, event: event.Event) -> None:
        if self._action:
            self._action()
        self._action = None

    def on_end(self, event: event.Event) -> None:
        pass


def ensure_solver_compiled(announce: Announce | None = None) -> None:
    """What one equilibrium needs. ``announce`` is called, once, if it is not in the cache on disk."""
    with event.install_listener("numba:compile", _OnFirstCompilation(announce)):
        solver_kernels()


def ensure_compiled(announce: Announce | None = None) -> None:
    """All that a run may need. With ``announce`` someone is waiting, so a second process shares the work."""
    with ExitStack() as second_process:

        def begin_compiling() -> None:
            if announce:
                announce()
                second_process.enter_context(_compiling_method_kernels())

        with event.install_listener("numba:compile", _OnFirstCompilation(begin_compiling)):
            solver_kernels()
            oracle_kernels()
            second_process.close()
            method_kernels()


def method_kernels() -> None:
    # Imported here, since a command that solves one equilibrium should not wait for them.
    from erbench.kernels.covers.entry_points import cover_kernels
    from erbench.kernels.surrogate.entry_points import surrogate_kernels

    surrogate_kernels()
    cover_kernels()


@contextmanager
def _compiling_method_kernels() -> Iterator[None]:
    """In another process, which leaves them in the cache. If it fails, this one compiles them itself."""
    process = None
    if (os.cpu_count() or 1) > 1 and cache_folder():
        code = (
            f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import method_kernels; method_kernels()"
        )
        command = [sys.executable, "-c", code, *map(str, sys.path)]
        with suppress(OSError):
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    if process is None:
        yield
        return
    try:
        yield
        process.wait()
    finally:
        process.kill()
        process.wait()
