"""Loading or compiling every kernel ahead of use, so that no run's clock ever pays for it."""

from collections.abc import Callable

from numba.core import event

from erbench.kernels.assignment.entry_points import solver_kernels
from erbench.kernels.covers.entry_points import cover_kernels
from erbench.kernels.surrogate.entry_points import surrogate_kernels


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[], None] | None) -> None:
        self._announce = announce

    def on_start(self, event: event.Event) -> None:
        if self._announce:
            self._announce()
        self._announce = None

    def on_end(self, event: event.Event) -> None:
        pass


def ensure_compiled(announce: Callable[[], None] | None = None) -> None:
    """``announce`` is called, once, if some kernel is not in the cache on disk."""
    with event.install_listener("numba:compile", _Announcer(announce)):
        solver_kernels()
        surrogate_kernels()
        cover_kernels()
