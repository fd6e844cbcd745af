"""How kernels are compiled and cached."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from numba import config, njit

from erbench.kernels.cache import KernelCache

_HERE = Path(__file__).parent


@cache
def _stamp() -> str:
    """Numba notices edits only to a kernel's own file, not to its callees' or to the options set here."""
    sources = sorted(_HERE.rglob("*.py"))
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
    dispatcher._cache = KernelCache(function, _stamp())
    return dispatcher


def routine(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a function into its callers, where passing tuples of arrays costs nothing."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def view(function: Callable[..., Any]) -> Any:
    """Paste a function into its callers: without reference counts, no call can return a slice."""
    return _compile(function, inline="always")
