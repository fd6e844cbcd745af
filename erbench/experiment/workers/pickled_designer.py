"""A designer that was given as an object, in a form that can travel to another process or machine."""

import hashlib
import io
import marshal
import pickle
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from types import CodeType
from typing import Any, Self

import cloudpickle

from erbench.designers.base import Designer
from erbench.designers.loading.code_digest import CodeDigest, has_home
from erbench.designers.loading.parameters import changed_parameters, parameter_fields
from erbench.designers.loading.source_digest import source_digest, source_files, user_sources
from erbench.designers.loading.user_files import describe_error
from erbench.errors import InputError


@dataclass(frozen=True)
class PickledDesigner:
    """Code that a worker can import travels by name, and any other by value."""

    content: bytes
    digest: str  # of its code, and of whatever it holds that its parameters do not show
    modules: tuple[str, ...]  # that it imports there
    sources: str  # a digest of the user's files among those

    @classmethod
    def of(cls, designer: Designer) -> Self:
        source_files.cache_clear()  # a session outlives edits, and workers import what is on disk now
        code, kind = CodeDigest(), type(designer)
        own, hidden = code.of(kind), _hidden_state(designer)
        state = code.of(hidden)
        modules = tuple(sorted(code.modules))
        sources = _hash(*user_sources(modules))
        if has_home(kind):  # as in an experiment file, so that both ways of asking make the same runs
            digest = _hash(source_digest(kind), state, sources) if hidden else source_digest(kind)
        else:
            digest = _hash(own, state, sources)
        return cls(_pickled(designer, code.homeless), digest, modules, sources)

    def make(self, scratch: Path) -> Designer:
        return unpickled(self.content)

    def found_digest(self, designer: Designer) -> str:
        return self.digest if _hash(*user_sources(self.modules)) == self.sources else ""


def unpickled(content: bytes) -> Designer:
    try:
        return pickle.loads(content)
    except Exception as error:
        raise InputError(f"A worker cannot rebuild the designer: {describe_error(error)}") from None


def _hidden_state(designer: Designer) -> dict[str, Any]:
    """Attributes that are no parameters, and parameters that JSON cannot tell apart, such as functions."""
    fields = parameter_fields(designer)
    hidden = {name: value for name, value in changed_parameters(designer).items() if not _is_json(value)}
    maker = next(cls for cls in type(designer).__mro__ if "__init__" in vars(cls))
    if "__dataclass_fields__" in vars(maker):
        return hidden  # its other attributes follow from its parameters
    return hidden | {name: value for name, value in vars(designer).items() if name not in fields}


def _is_json(value: Any) -> bool:
    if isinstance(value, Mapping):
        return all(isinstance(key, str) and _is_json(item) for key, item in value.items())
    if isinstance(value, list | tuple):
        return all(map(_is_json, value))
    return isinstance(value, str | int | float | None)


def _hash(*parts: str | bytes) -> str:
    joined = b"\0".join(part.encode() if isinstance(part, str) else part for part in parts)
    return hashlib.sha256(joined).hexdigest()[:24]


class _Pickler(cloudpickle.Pickler):
    """Keeps the file names of code, which cloudpickle drops, so that an error can be traced to its line."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, CodeType):
            return marshal.loads, (marshal.dumps(thing),)
        return super().reducer_override(thing)


def _pickled(designer: Designer, homeless: set[str]) -> bytes:
    with ExitStack() as registered:
        for name in (homeless & sys.modules.keys()) - {
            "__main__",
            *cloudpickle.list_registry_pickle_by_value(),
        }:
            cloudpickle.register_pickle_by_value(sys.modules[name])
            registered.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        content = io.BytesIO()
        try:
            _Pickler(content).dump(designer)
        except Exception as error:
            raise InputError(
                f"{type(designer).__name__} cannot be sent to a worker process ({describe_error(error)}). "
                "Let search() make such things itself, rather than take them from outside."
            ) from None
        return content.getvalue()
