"""Compiled kernels on disk, in the folder that Numba chooses.

Numba's own cache fails on a damaged file, and two processes can leave its index naming the wrong code. Here
there is no index: a file is named after all that determines its code, starts with a checksum, and is replaced
in one step. Whatever is wrong with it, the kernel is compiled again.
"""

import hashlib
import os
import pickle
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
from numba.core.caching import CompileResultCacheImpl

from erbench.errors import InputWarning

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_CODE_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


class KernelCache:
    """Takes the place of a dispatcher's cache. ``stamp`` stands for all the sources of the kernel."""

    def __init__(self, function: Callable[..., Any], stamp: str) -> None:
        self._stamp = stamp
        self._format: Any = None
        self.cache_path: str | None = None
        with suppress(RuntimeError):  # none of Numba's folders can be written to
            self._format = CompileResultCacheImpl(function)
            self.cache_path = self._format.locator.get_cache_path()

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if self.cache_path is None:
            return None
        path = self._path(signature, context.codegen())
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return (
            self._format.rebuild(context, pickle.loads(code)) if checksum == _checksum(path, code) else None
        )

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self.cache_path is None:
            _warn_unsaved("no folder for it can be written to")
        elif self._format.check_cachable(compiled):
            path, code = (
                self._path(signature, compiled.codegen),
                serialize.dumps(self._format.reduce(compiled)),
            )
            partial = path.with_name(f"{uuid.uuid4().hex}.partial")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                partial.write_bytes(_checksum(path, code) + code)
                os.replace(partial, path)
            except OSError as error:
                _warn_unsaved(f"{path.parent}: {error.strerror}")
                with suppress(OSError):
                    partial.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        determining = (
            self._stamp,
            [str(argument) for argument in signature],
            codegen.magic_tuple(),  # the processor: the nodes of a cluster may share a home and differ
            [library.__version__ for library in (numba, llvmlite, np)],
            [str(getattr(config, name, None)) for name in _CODE_SETTINGS],
        )
        key = hashlib.sha256(repr(determining).encode()).hexdigest()[:16]
        return Path(self.cache_path or "", f"{self._format.filename_base}.{key}.nbc")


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
