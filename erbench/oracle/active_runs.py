"""Which runs the calling code works for.

That is the run whose designer is searching in this thread, and any around it, since a designer may call
``solve``. Python does not tell which thread started another. So while some run is active, ``Thread.start``
and ``ThreadPoolExecutor.submit`` are wrapped to hand the caller's runs on.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial, wraps
from typing import TYPE_CHECKING, Any

from erbench.oracle.search_over import SearchOver

if TYPE_CHECKING:
    from erbench.oracle.oracle import Oracle


@dataclass(eq=False)
class Run:
    oracle: "Oracle | None"  # None once the run is over: its threads may outlive it
    stopped_by: str = "designer"


Runs = tuple[Run, ...]

_runs: ContextVar[Runs] = ContextVar("erbench_runs", default=())
_of_every_thread: Runs = ()
_wrapping = threading.Lock()
_active: set[Run] = set()
_wrapped: dict[tuple[type, str], tuple[Any, Any]] = {}  # the original method, and ours


def active_runs() -> Runs:
    """The outermost first."""
    return _runs.get() or _of_every_thread


@contextmanager
def running(oracle: "Oracle") -> Iterator[Run]:
    """Until the block ends, this thread and those that it starts work for this oracle's run."""
    run = Run(oracle)
    with _wrapping:
        _active.add(run)
        _wrap()
    token = _runs.set((*active_runs(), run))
    try:
        yield run
    finally:
        run.oracle = None
        _runs.reset(token)
        with _wrapping:
            _active.discard(run)
            if not _active:
                _unwrap()


@contextmanager
def in_every_thread() -> Iterator[None]:
    """For a process that does nothing else: all of its threads work for the caller's runs."""
    global _of_every_thread
    before, _of_every_thread = _of_every_thread, active_runs()
    try:
        yield
    finally:
        _of_every_thread = before


def _call_for(runs: Runs, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
    token = _runs.set(runs)
    try:
        return function(*arguments, **keywords)
    finally:
        _runs.reset(token)


def _inheriting_start(start: Callable[..., None]) -> Callable[..., None]:
    @wraps(start)
    def inheriting(thread: threading.Thread) -> None:
        if runs := _runs.get():
            work = thread.run

            def run() -> None:
                del thread.run
                try:
                    _call_for(runs, work)
                except SearchOver as end:  # the usual end of a designer's thread, which needs no traceback
                    next((r for r in runs if r is end.run), runs[-1]).stopped_by = end.reason

            with suppress(AttributeError):
                thread.run = run  # type: ignore[method-assign]
        start(thread)

    return inheriting


def _inheriting_submit(submit: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(submit)
    def inheriting(pool: Any, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        # A pool may serve several runs, so the task is the caller's and the pool's thread is nobody's.
        return _call_for((), submit, pool, partial(_call_for, _runs.get(), function), *arguments, **keywords)

    return inheriting


def _wrap() -> None:
    for cls, name, wrapper in (
        (threading.Thread, "start", _inheriting_start),
        (ThreadPoolExecutor, "submit", _inheriting_submit),
    ):
        if (cls, name) not in _wrapped:
            original = getattr(cls, name)
            _wrapped[cls, name] = original, wrapper(original)
            setattr(cls, name, _wrapped[cls, name][1])


def _unwrap() -> None:
    for (cls, name), (original, ours) in list(_wrapped.items()):
        if getattr(cls, name) is ours:  # or else a library has wrapped ours since, and both stay
            setattr(cls, name, original)
            del _wrapped[cls, name]
