"""Compiled kernels on disk, in the user's cache folder.

Numba's own cache fails on a damaged file, and two processes can leave its index naming the wrong code. Here
there is no index: a file is named after all that determines its code, starts with a checksum, and is replaced
in one step. Whatever is wrong with it, the kernel is compiled again.
"""

import hashlib
import os
import pickle
import sys
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config, serialize
from numba.core.compiler import CompileResult
from platformdirs import user_cache_path

from erbench.errors import InputWarning

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_CODE_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


class KernelCache:
    """Takes the place of a dispatcher's cache. ``stamp`` stands for all the sources of the kernel."""

    def __init__(self, function: Callable[..., Any], stamp: str) -> None:
        self._function = function
        self._stamp = stamp
        self.cache_path = cache_folder()

    def load_overload(self, signature: Any, context: Any) -> Any:
        if self.cache_path is None:
            return None
        path = self.cache_path / self._file_name(signature, context.codegen())
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum = content[:_CHECKSUM_BYTES]
        code = content[_CHECKSUM_BYTES:]
        if checksum != _checksum(path, code):
            return None
        return CompileResult._rebuild(context, *pickle.loads(code))  # noqa: SLF001

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self.cache_path is None:
            _warn_unsaved("no folder for it can be written to")
            return
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        path = self.cache_path / self._file_name(signature, compiled.codegen)
        code = serialize.dumps(compiled._reduce())  # noqa: SLF001
        partial = _partial_file(self.cache_path)
        try:
            self.cache_path.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(_checksum(path, code) + code)
            os.replace(partial, path)
        except OSError as error:
            _warn_unsaved(f"{self.cache_path}: {error.strerror}")
            with suppress(OSError):
                partial.unlink()

    def _file_name(self, signature: Any, codegen: Any) -> str:
        determining = (
            self._stamp,
            self._function.__module__,
            [sys.platform, sys.implementation.cache_tag, getattr(sys, "abiflags", "")],
            [str(argument) for argument in signature],
            codegen.magic_tuple(),  # the processor: the nodes of a cluster may share a home and differ
            [library.__version__ for library in (numba, llvmlite, np)],
            [str(getattr(config, name, None)) for name in _CODE_SETTINGS],
        )
        key = hashlib.sha256(repr(determining).encode()).hexdigest()[:16]
        return f"{self._function.__name__}.{key}.nbc"


def cache_folder() -> Path | None:
    return next(filter(_is_writable, _folders()), None)


def _folders() -> list[Path]:
    """In order of preference. The installation comes last, since it often belongs to an administrator."""
    chosen = getattr(config, "CACHE_DIR", "")  # NUMBA_CACHE_DIR
    defaults = [user_cache_path("erbench", False) / "kernels", Path(__file__).parent / "__pycache__"]
    return [Path(chosen, "erbench").absolute(), *defaults] if chosen else defaults


def _is_writable(folder: Path) -> bool:
    """Numba probes with ``tempfile``, which on Windows retries a refusal almost for ever (numba#8755)."""
    probe = _partial_file(folder)
    try:
        os.makedirs(folder, exist_ok=True)
        probe.write_bytes(b"")
        probe.unlink()
    except OSError:
        return False
    return True


def _partial_file(folder: Path) -> Path:
    return folder / f"{uuid.uuid4().hex}.partial"


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


@cache
def _warn_unsaved(reason: str) -> None:
    warnings.warn(
        f"The compiled solver cannot be kept ({reason}), so every process compiles it again. "
        "Set NUMBA_CACHE_DIR to a folder that can be written to.",
        InputWarning,
        stacklevel=2,
    )
