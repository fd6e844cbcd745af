"""How kernels are compiled and cached."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit

_HERE = Path(__file__).parent


@cache
def _stamp() -> str:
    sources = sorted((_HERE / "kernels").glob("*.py"))
    return f"{zlib.crc32(b''.join(source.read_bytes() for source in sources)):08x}"


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    # Kernels never allocate: they work in arrays that the caller owns and enlarges on request. That lets
    # us switch off Numba's reference counting (_nrt), which would cost more than a small kernel's work.
    common: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    return njit(function, **(common | options))


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and cache it on disk."""
    # Numba notices edits only to a function's own file, not to its callees'. Its cache files are named
    # after the function, so a stamp of all kernels in the name keeps stale code from being loaded.
    function.__qualname__ += f"_{_stamp()}"
    return _compile(function, cache=True, nogil=True)


def routine(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a function into its callers, where passing tuples of arrays costs nothing."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def view(function: Callable[..., Any]) -> Any:
    """Paste a function into its callers: without reference counts, no call can return a slice."""
    return _compile(function, inline="always")
