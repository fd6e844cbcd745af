"""What determines a run, and the key that follows from it."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from erbench.designers.base import Designer
from erbench.designers.loading.parameters import parameter_values
from erbench.designers.loading.registry import designer_name
from erbench.designers.loading.source_digest import source_digest
from erbench.results.run_file import RunInputs

_DETERMINING = {
    "instance_digest",
    "designer_name",
    "source_digest",
    "all_params",
    "seed",
    "limits",
    "settings",
    "model_version",
}


def short_hash(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:24]


def with_key(**fields: Any) -> RunInputs:
    """A run's inputs, from all their fields but the key."""
    inputs = RunInputs(key="pending", **fields)
    determining = inputs.model_dump(include=_DETERMINING)
    if inputs.track != "open":  # runs that were stored before there were tracks keep their keys
        determining["track"] = inputs.track
    return inputs.model_copy(update={"key": short_hash(determining)})


def designer_fields(designer: Designer, digest: str = "") -> dict[str, Any]:
    """The part of a run's inputs that its designer decides. By default the digest is that of its files."""
    return {
        "designer_name": designer_name(designer),
        "source_digest": digest or source_digest(type(designer)),
        "all_params": parameter_values(designer),
        "deterministic": bool(designer.deterministic),
    }


def label(name: str, values: Mapping[str, Any]) -> str:
    """As in genetic(population=50) or sioux-falls(road.budget=1.2e8)."""
    listed = ", ".join(f"{key}={_shown(key, value)}" for key, value in values.items())
    return f"{name}({listed})" if listed else name


def _shown(key: str, value: Any) -> str:
    if key == "road.build" and isinstance(value, list | tuple):
        return "+".join(value)  # which --set reads back
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float) and 1e6 <= abs(value) < 1e300 and float(f"{value:.5e}") == value:
        mantissa, exponent = f"{value:.5e}".split("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
