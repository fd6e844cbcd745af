"""A digest of a designer that may have no file: one from a notebook cell, a script or a function.

It covers what travels to a worker with the designer: its code, and the functions and values that the code
refers to. Pickled bytes will not do, since they hold line numbers, file names and ids that change with every
session.
"""

import dis
import hashlib
import sys
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from erbench.designers.loading.source_digest import modules_named
from erbench.designers.loading.user_files import FILE_MODULE_PREFIX
from erbench.instance.model import Instance
from erbench.instance.serial import digest

_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(Ellipsis))
# Bookkeeping that Python puts into a class. The generated __init__ stands for a dataclass's fields.
_NO_CODE = {
    *("__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl"),
    *("__annotations__", "__annotate_func__", "__annotations_cache__", "__dataclass_fields__"),
    *("__dataclass_params__", "__orig_bases__", "__parameters__"),
}


def is_importable(module: str) -> bool:
    """Whether another process with our import path would find it by this name."""
    top = module.partition(".")[0]
    if top == "__main__" or top.startswith(FILE_MODULE_PREFIX):
        return False
    return any(finder.find_spec(top, None) for finder in sys.meta_path)


def has_home(thing: Any) -> bool:
    """Whether another process can import this class or function."""
    module = getattr(thing, "__module__", None) or "__main__"
    found: Any = sys.modules.get(module)
    for name in thing.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is thing and is_importable(module)


class CodeDigest:
    def __init__(self) -> None:
        self.modules: set[str] = set()  # that the code uses and a worker imports
        self.homeless: set[str] = set()  # modules that no worker can import
        self._known: dict[int, tuple[Any, str]] = {}  # the object is kept, so that its id stays its own

    def of(self, thing: Any) -> str:
        if type(thing) in _PLAIN:
            return repr(thing)
        if id(thing) not in self._known:
            self._known[id(thing)] = thing, "itself"
            parts = "\0".join([type(thing).__name__, *self._parts(thing)])
            self._known[id(thing)] = thing, hashlib.sha256(parts.encode(errors="replace")).hexdigest()[:24]
        return self._known[id(thing)][1]

    def _parts(self, thing: Any) -> list[str]:
        if isinstance(thing, ModuleType):
            self.modules.add(thing.__name__)
            return [thing.__name__]
        if isinstance(thing, type | FunctionType):
            if has_home(thing) or thing.__module__ == "builtins":
                self.modules.add(thing.__module__)
                return [thing.__module__, thing.__qualname__]
            if thing.__module__ and not is_importable(thing.__module__):
                self.homeless.add(thing.__module__)
        if isinstance(thing, set | frozenset):
            return sorted(map(self.of, thing))
        if isinstance(thing, Instance):  # whichever of its properties have been worked out so far
            return [digest(thing)]
        if isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
            return [str(thing.dtype), str(thing.shape), hashlib.sha256(thing.tobytes()).hexdigest()]
        return list(map(self.of, self._members(thing)))

    def _members(self, thing: Any) -> list[Any]:
        if isinstance(thing, type):
            own = sorted((name, value) for name, value in vars(thing).items() if name not in _NO_CODE)
            return [thing.__name__, thing.__bases__, own]
        if isinstance(thing, FunctionType):
            names = sorted(set(_names(thing.__code__, "LOAD_GLOBAL", "LOAD_NAME")))
            used = [(name, thing.__globals__[name]) for name in names if name in thing.__globals__]
            enclosed = [_content(cell) for cell in thing.__closure__ or ()]
            return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, used, enclosed]
        if isinstance(thing, CodeType):
            self.modules.update(_names(thing, "IMPORT_NAME"))
            self.modules.update(modules_named(thing.co_names, thing.co_consts))
            arguments = thing.co_argcount, thing.co_kwonlyargcount, thing.co_varnames
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_exceptiontable, arguments]
        if type(thing) in (list, tuple):
            return list(thing)
        if type(thing) is dict or type(thing).__name__ == "mappingproxy":
            return list(thing.items())
        if isinstance(thing, property):
            return [thing.fget, thing.fset]
        # A static or class method, a cached function or property, or a function that Numba compiles.
        for attribute in ("__wrapped__", "py_func", *(["func"] if hasattr(thing, "attrname") else [])):
            if isinstance(inner := getattr(thing, attribute, None), FunctionType):
                return [inner]
        return _pickled_state(thing)


def _names(code: CodeType, *operations: str) -> Iterator[str]:
    """The names that these operations take, here and in the functions defined within."""
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant, *operations)


def _content(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:  # a variable that has no value yet
        return None


def _pickled_state(thing: Any) -> list[Any]:
    try:
        recipe = thing.__reduce_ex__(4)
    except Exception:  # sending the designer will say so, unless cloudpickle has a way of its own
        return list(thing.items()) if isinstance(thing, Mapping) else []
    if isinstance(recipe, str):
        return [recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]
