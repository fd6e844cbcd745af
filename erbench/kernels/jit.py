"""How kernels are compiled and cached."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from numba import config, njit, typeof
from numba.core.compiler_lock import global_compiler_lock

from erbench.kernels.cache import KernelCache
from erbench.kernels.subroutines import SubroutineCompiler, ignore_constants

_HERE = Path(__file__).parent
_SOLVER = ("routing", "assignment")  # these two folders are one group


@cache
def _stamp(module: str) -> str:
    """Stands for all the sources of a kernel in this module, and for none of another group's.

    Numba notices edits only to a kernel's own file, not to its callees' or to the options set here.
    """
    folder = module.removeprefix("erbench.kernels.").partition(".")[0]
    sources = [_HERE.parent / "instance" / "battery.py", *sorted(_HERE.glob("*.py"))]
    for member in _SOLVER if folder in _SOLVER else (folder,):
        sources += sorted((_HERE / member).glob("*.py"))
    return f"{zlib.crc32(b''.join(source.read_bytes() for source in sources)):08x}"


@contextmanager
def jit_enabled() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is left to the user's own functions: kernels are not valid as plain Python."""
    disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0  # type: ignore[attr-defined]
    try:
        yield
    finally:
        config.DISABLE_JIT = disabled  # type: ignore[attr-defined]


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    # Kernels never allocate: they work in arrays that the caller owns and enlarges on request. That lets
    # us switch off Numba's reference counting (_nrt), which would cost more than a small kernel's work.
    common: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    with jit_enabled():
        return njit(function, **(common | options))


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and cache it on disk."""
    dispatcher = _compile(function, nogil=True)
    dispatcher._cache = KernelCache(function, _stamp(function.__module__))  # noqa: SLF001
    return dispatcher


def entry_point(dispatcher: Any, *examples: Any) -> Callable[..., Any]:
    """Load or compile a kernel for arguments like these, and return a way to call it without type checks.

    Numba's check takes longer than a small route search. So the caller must pass exactly the types of the
    examples, in contiguous arrays.
    """
    with global_compiler_lock, jit_enabled():
        return dispatcher.compile(tuple(map(typeof, examples)))


def _subroutine(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = _compile(function, no_cpython_wrapper=True, pipeline_class=SubroutineCompiler, **options)
    ignore_constants(dispatcher)
    return dispatcher


def routine(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    return _subroutine(function)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a function into its callers, where passing tuples of arrays costs nothing."""
    return _subroutine(function, forceinline=True)


def view(function: Callable[..., Any]) -> Any:
    """Paste a function into its callers: without reference counts, no call can return a slice."""
    return _compile(function, inline="always")
