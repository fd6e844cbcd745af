"""Checks on a designer's parameters, with messages that name the parameter."""

import math
from numbers import Integral, Real

from erbench.errors import InputError


def require_flag(designer: object, name: str) -> None:
    if not isinstance(value := getattr(designer, name), bool):
        raise InputError(f"{name} must be true or false, not {value!r}.")


def require_whole(designer: object, *names: str, least: int = 1) -> None:
    for name in names:
        value = getattr(designer, name)
        if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
            raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def require_number(designer: object, *names: str, low: float = 0, high: float = math.inf) -> None:
    for name in names:
        value = getattr(designer, name)
        finite = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
        if not (finite and low <= value <= high):
            span = f"from {low:g} to {high:g}" if high < math.inf else f"of at least {low:g}"
            raise InputError(f"{name} must be a number {span}, not {value!r}.")
