"""The copy of a user's designer that a results folder keeps, and the designer that is made from it again."""

import inspect
import platform
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from erbench.designers.base import Designer
from erbench.designers.loading.code_digest import has_home
from erbench.designers.loading.registry import is_built_in, split_reference
from erbench.designers.loading.source_digest import own_files
from erbench.errors import InputError
from erbench.experiment.workers.pickled_designer import PickledDesigner, unpickled
from erbench.experiment.workers.task import PortableDesigner
from erbench.results.run_file import RunInputs, StoredRun, strict_values
from erbench.results.run_key import short_hash


def files_to_keep(
    designer: Designer, portable: PortableDesigner | PickledDesigner, all_params: dict[str, Any]
) -> dict[str, bytes]:
    """By their paths within the copy. A designer that was given as an object is kept as one too."""
    if isinstance(portable, PortableDesigner):
        return {} if is_built_in(designer) else dict(portable.files or own_files(type(designer)))
    files = own_files(type(designer), portable.modules)
    if not has_home(type(designer)):
        files |= _text_of(designer)
    return files | {_pickle_name(all_params): portable.content}


def _text_of(designer: Designer) -> dict[str, bytes]:
    """For people to read. Before Python 3.13, only a notebook's functions know their cell."""
    for code in type(designer), designer.search:
        with suppress(OSError, TypeError, SyntaxError):
            return {"source.txt": inspect.getsource(code).encode()}
    return {}


def _pickle_name(all_params: dict[str, Any]) -> str:
    return f"{short_hash(strict_values(all_params))}.pickle"


def reference_in_copy(run: RunInputs) -> str:
    """A designer's file lies at the top of its copy, wherever it was before."""
    home, name = split_reference(run.designer_reference)
    if not home.endswith(".py"):
        return run.designer_reference
    file = home.replace("\\", "/").rpartition("/")[2]  # the folder may come from Windows
    return f"{file}:{name}" if name else file


def object_in_copy(run: StoredRun, copy: Path) -> Designer:
    path = copy / _pickle_name(run.all_params)
    if not path.is_file():
        raise InputError(f"{run.designer} was given as a Python object, and the folder has no copy of it.")
    theirs = run.provenance.versions.get("python", "")
    if theirs.split(".")[:2] != list(platform.python_version_tuple()[:2]):
        raise InputError(f"{run.designer} is stored as bytecode of Python {theirs}, and needs that version.")
    if str(copy) not in sys.path:
        sys.path.append(str(copy))  # its class may be imported by name, here and in the workers
    return unpickled(path.read_bytes())
