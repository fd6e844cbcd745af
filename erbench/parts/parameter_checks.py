"""Checks on parameters, with messages that name the parameter."""

import math
from numbers import Integral, Real

from erbench.errors import InputError


def require_flag(name: str, value: object) -> None:
    """Raise an `InputError` that names the parameter, unless its value is True or False."""
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}.")


def require_whole(name: str, value: object, least: int = 1) -> None:
    """Raise an `InputError` that names the parameter, unless its value is a whole number from `least` up."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def require_number(name: str, value: object, low: float = 0, high: float = math.inf) -> None:
    """Raise an `InputError` that names the parameter, unless its value is finite and from `low` to `high`."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and math.isfinite(value) and low <= value <= high:  # type: ignore[arg-type, operator]
        return
    span = f"from {low:g} to {high:g}" if high < math.inf else f"of at least {low:g}"
    raise InputError(f"{name} must be a number {span}, not {value!r}.")
