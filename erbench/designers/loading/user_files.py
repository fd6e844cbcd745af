"""Importing a user's designer from a Python file, as if its folder were on the path."""

import atexit
import hashlib
import shutil
import sys
import tempfile
import traceback
from collections.abc import Container
from contextlib import suppress
from importlib import invalidate_caches
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from erbench.errors import InputError

FILE_MODULE_PREFIX = "erbench_file_"

_added_folders: list[Path] = []
_copies_folder: Path | None = None


def search_folder(folder: Path) -> None:
    """Let imports find the modules in this folder, in place of those in the previous designer's folder."""
    if folder in _added_folders:
        return
    while _added_folders:
        _forget(_added_folders.pop())
    if str(folder) not in sys.path:
        # Last, so that a neighbour called random.py cannot hide the standard library's.
        sys.path.append(str(folder))
        _added_folders.append(folder)
    invalidate_caches()


def designer_folders() -> list[str]:
    """The entries of sys.path that are there only for a designer."""
    return [str(folder) for folder in (*_added_folders, _copies_folder) if folder]


def _forget(folder: Path) -> None:
    """Two designers may each have their own helpers.py."""
    if str(folder) in sys.path:
        sys.path.remove(str(folder))
    for name, module in list(sys.modules.items()):
        top = name.partition(".")[0]
        file = getattr(module, "__dict__", {}).get("__file__")
        if top == "erbench" or not isinstance(file, str):
            continue
        if Path(file) == folder / f"{top}.py" or Path(file).is_relative_to(folder / top):
            del sys.modules[name]


def import_file(path: Path) -> ModuleType:
    """The module in a file. It is executed again only when its text has changed."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the designer file {path}: {error.strerror}.") from None
    search_folder(path.parent)
    name = FILE_MODULE_PREFIX + hashlib.sha256(bytes(path) + source).hexdigest()[:16]
    if name in sys.modules:
        return sys.modules[name]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    try:
        text = decode_source(source)
        exec(compile(text, str(path), "exec", dont_inherit=True), module.__dict__)
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        raise InputError(f"Cannot import {path}: {describe_error(error, [path])}") from None
    with suppress(OSError):  # only a designer with a process pool needs it
        _copy_for_child_processes(name, path, text)
    return module


def keep_copies_in(folder: Path) -> None:
    """Name the folder for the copies that child processes import, in place of a temporary one."""
    global _copies_folder
    _copies_folder = folder


def _copy_for_child_processes(name: str, path: Path, text: str) -> None:
    """On macOS and Windows a child process inherits only sys.path, and imports the module by its name."""
    folder = _copies_folder
    if folder is None:
        folder = Path(tempfile.mkdtemp(prefix="erbench-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        keep_copies_in(folder)
    folder.mkdir(exist_ok=True)
    copy = f"__file__ = {str(path)!a}\nexec(compile({text!a}, __file__, 'exec'))\n"
    (folder / f"{name}.py").write_text(copy, encoding="ascii")
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def describe_error(error: BaseException, files: Container[Path] = ()) -> str:
    """One line for an exception, with the last line in these files that it passed through."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if Path(frame.filename) in files]
    first_line = str(error).strip().partition("\n")[0]
    text = f"{type(error).__name__}: {first_line}".removesuffix(": ")
    return f"{text} ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else text
