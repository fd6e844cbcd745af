"""From the arguments of ``erbench.compare`` to a plan. Names and paths go the way of an experiment file."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

from erbench.designers.base import Designer
from erbench.designers.loading.parameters import changed_parameters
from erbench.designers.loading.registry import require_track
from erbench.errors import InputError
from erbench.experiment.designer_copies import files_to_keep
from erbench.experiment.plan import Plan, assemble_plan, check_baseline
from erbench.experiment.specification import DesignerEntry, InstanceEntry, Specification, one_point
from erbench.experiment.variants import (
    DesignerVariant,
    InstanceVariant,
    designer_variants,
    instance_variant,
    instance_variants,
    tell_designers_apart,
    tell_instances_apart,
)
from erbench.experiment.workers.pickled_designer import PickledDesigner
from erbench.instance.model import Instance
from erbench.instance.readers.formats.toml_file import validate
from erbench.results.run_key import designer_fields, label

_IN_MEMORY = "(in memory)"


def plan_comparison(instances: Any, designers: Any, seeds: Any, **tables: Any) -> Plan:
    """``tables`` are the other top-level keys of an experiment file."""
    places = _labelled(instances, (Instance, str, os.PathLike), "an instance, a built-in name or a path")
    methods = _methods(designers)
    values = {
        "seeds": [_whole(seed) for seed in seeds] if isinstance(seeds, Iterable) else _whole(seeds),
        "instances": [{"instance": _reference(given), "label": name} for name, given in places],
        "designers": [{"designer": _reference(given), "label": name} for name, given in methods],
    }
    spec = validate(Specification, values | tables, lambda at: "In the arguments")
    instance_list = [
        variant
        for entry, (_, given) in zip(spec.instances, places, strict=True)
        for variant in _instances(entry, given)
    ]
    _name_by_settings(instance_list)
    tell_instances_apart([variant for variant in instance_list if variant.fields["instance_source"]])
    _number([(v, v.fields["instance_digest"]) for v in instance_list])
    designer_list = _designers(methods, instance_list, spec.track, {})
    check_baseline(spec.baseline, [variant.label for variant in designer_list])
    return replace(
        assemble_plan(spec, "comparison", "", instance_list, designer_list), baseline=spec.baseline
    )


def given_designers(
    designers: Any, instances: list[InstanceVariant], track: str, params: Mapping[str, Any]
) -> list[DesignerVariant]:
    """From any form that `compare` takes. `params` are for those that are given by name or file."""
    return _designers(_methods(designers), instances, track, params)


def _methods(designers: Any) -> list[tuple[str | None, Any]]:
    expected = "a designer's name or an instance of a Designer class"
    return _labelled(designers, (Designer, str, os.PathLike), expected)


def _labelled(given: Any, kinds: tuple[type, ...], expected: str) -> list[tuple[str | None, Any]]:
    if isinstance(given, Mapping):
        items = list(given.items())
    else:
        items = [
            (None, item)
            for item in (given if isinstance(given, Iterable) and not isinstance(given, str) else [given])
        ]
    if not items:
        raise InputError(f"There is nothing to compare: give at least {expected}.")
    for _, item in items:
        if not isinstance(item, kinds):
            raise InputError(f"Expected {expected}, not {item!r}.")
    return items


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, Integral) and not isinstance(value, bool) else value


def _reference(given: Any) -> str:
    if isinstance(given, os.PathLike):  # a path never means a built-in name
        return os.path.join(os.curdir, os.path.expanduser(given))
    return given if isinstance(given, str) else _IN_MEMORY


def _instances(entry: InstanceEntry, given: Any) -> Iterable[InstanceVariant]:
    if isinstance(given, Instance):
        return [instance_variant(entry, entry.label or given.name, given, "", {})]
    return instance_variants(entry, Path())


def _designers(
    methods: list[tuple[str | None, Any]],
    instances: list[InstanceVariant],
    track: str,
    params: Mapping[str, Any],
) -> list[DesignerVariant]:
    variants: list[DesignerVariant] = []
    for name, given in methods:
        values = {"designer": _reference(given), "label": name, "params": one_point(params)}
        entry = validate(DesignerEntry, values, lambda at: "In the arguments")
        if isinstance(given, Designer):
            variants.append(object_variant(entry, given, instances, track))
        else:
            variants += designer_variants(entry, Path(), instances, track)
    tell_designers_apart([variant for variant in variants if variant.fields["designer_reference"]])
    _number([(v, f"{v.fields['source_digest']} {v.fields['all_params']}") for v in variants])
    return variants


def object_variant(
    entry: DesignerEntry, designer: Designer, instances: list[InstanceVariant], track: str
) -> DesignerVariant:
    require_track(designer, track)
    portable = PickledDesigner.of(designer)
    params = changed_parameters(designer)
    fields = designer_fields(designer, portable.digest)
    fields.update(designer_reference="", params=params)
    shown = {name: _brief(value) for name, value in params.items()}
    name = entry.label or label(fields["designer_name"], shown)
    source = files_to_keep(designer, portable, fields["all_params"])
    return DesignerVariant(entry, name, fields, portable, instances, source)


def _brief(value: Any) -> Any:
    """A label has no room for an array, and no use for an object's address."""
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    fits = len(str(value)) <= 30 and " at 0x" not in str(value)
    return value if fits else getattr(value, "__name__", type(value).__name__)


def _name_by_settings(variants: list[InstanceVariant]) -> None:
    """Instances in memory that share a name are labelled with the settings in which they differ."""
    for name in {variant.label for variant in variants}:
        if len(group := [variant for variant in variants if variant.label == name]) == 1:
            continue
        settings = [_settings(json.loads(variant.content)) for variant in group]
        for variant, own in zip(group, settings, strict=True):
            differing = {
                key: own[key] for key in own if any(other.get(key) != own[key] for other in settings)
            }
            if not variant.fields["instance_source"] and variant.entry.label is None:
                variant.label, variant.fields["overrides"] = label(name, differing), differing


def _settings(stored: dict[str, Any]) -> dict[str, Any]:
    """Those of a stored instance, by their dotted keys."""
    tables = {name: stored[name] for name in ("vehicle", "road")}
    for own in stored.get("classes", ()):
        tables[f"classes.{own['name']}"] = {key: own[key] for key in own if key != "name"}
    return {f"{name}.{key}": value for name, table in tables.items() for key, value in table.items()}


def _number(variants: list[tuple[Any, str]]) -> None:
    """Whatever else shares a label, and differs in its content, gets a number."""
    contents: dict[str, list[str]] = {}
    for variant, content in variants:
        known = contents.setdefault(variant.label, [])
        if content not in known:
            known.append(content)
        if place := known.index(content):
            variant.label += f" #{place + 1}"
