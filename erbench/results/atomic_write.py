"""Writing a file so that a crash leaves the old content or the new, never a part."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

from erbench.errors import InputError

PARTIAL_SUFFIX = ".partial"


class WriteError(InputError):
    """The disk is full, or the place cannot be written to."""


def write_atomically(path: Path, content: bytes) -> None:
    partial = path.parent / f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, path)
    except OSError as error:
        raise WriteError(f"Cannot write {path}: {_reason(error, path)}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise WriteError(f"Cannot remove {path}: {_reason(error, path)}") from None


def _reason(error: OSError, path: Path) -> str:
    reason = f"{error.strerror or error}."
    # Windows says no more than "Access is denied" of a file that Excel or a PDF viewer holds open.
    if isinstance(error, PermissionError) and os.path.isfile(path):
        reason += " If that file is open in another program, close it and try again."
    return reason
