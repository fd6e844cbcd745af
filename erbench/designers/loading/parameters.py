"""A designer's parameters are the fields of its dataclass. This checks values against them."""

import dataclasses
import typing
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import PydanticUserError, TypeAdapter, ValidationError

from erbench.designers.base import Designer
from erbench.errors import InputError, suggest


def parameter_fields(designer: Designer | type[Designer]) -> dict[str, dataclasses.Field[Any]]:
    if not dataclasses.is_dataclass(designer):
        return {}
    return {field.name: field for field in dataclasses.fields(designer) if field.init}


def parameter_values(designer: Designer) -> dict[str, Any]:
    """Every parameter, whether set or left at its default."""
    return {name: getattr(designer, name) for name in parameter_fields(designer)}


def changed_parameters(designer: Designer) -> dict[str, Any]:
    """Those that are not at their defaults."""
    changed = {}
    for name, field in parameter_fields(designer).items():
        value = getattr(designer, name)
        default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
        with suppress(ValueError):  # arrays have no one answer
            if value is default or (value == default) is True:
                continue
        changed[name] = value
    return changed


def checked_parameters(cls: type[Designer], name: str, params: Mapping[str, Any]) -> dict[str, Any]:
    """The values, each converted to the type of its field."""
    fields = parameter_fields(cls)
    for key in params:
        if key not in fields:
            known = f"Its parameters are {', '.join(fields)}." if fields else "It has none."
            if key in getattr(cls, "__annotations__", {}) and "__dataclass_fields__" not in vars(cls):
                known = "Put @dataclass(frozen=True) above its class to make its fields parameters."
            raise InputError(f"{name} has no parameter '{key}'.{suggest(key, fields)} {known}")
    for key, field in fields.items():
        if key not in params and field.default is field.default_factory is dataclasses.MISSING:
            raise InputError(f"{name} needs a value for its parameter '{key}'.")
    try:
        hints = typing.get_type_hints(cls, include_extras=True)
    except (NameError, TypeError):  # a type that is imported only for type checkers
        hints = {key: field.type for key, field in fields.items() if not isinstance(field.type, str)}
    return {key: _converted(f"{name}: {key}", hints.get(key, Any), value) for key, value in params.items()}


def _converted(where: str, hint: Any, value: Any) -> Any:
    try:
        converted = TypeAdapter(hint).validate_python(value)
    except PydanticUserError:  # a type that pydantic cannot check is left to the designer
        return value
    except ValidationError as error:
        reasons = dict.fromkeys(item["msg"].removeprefix("Input ") for item in error.errors())
        raise InputError(f"{where} {' or '.join(reasons)}; got {value!r}.") from None
    if isinstance(value, bool) and not isinstance(converted, bool):
        raise InputError(f"{where} should be a number; got {str(value).lower()}.")
    return converted
