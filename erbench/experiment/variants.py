"""The points of an experiment's grids: instances with their overrides, designers with their parameters."""

import json
import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path
from typing import Any

from erbench.designers.loading.registry import make_designer, require_track
from erbench.errors import InputError, InputWarning, suggest
from erbench.experiment.designer_copies import files_to_keep
from erbench.experiment.specification import DesignerEntry, InstanceEntry, OracleTable, grid
from erbench.experiment.workers.pickled_designer import PickledDesigner
from erbench.experiment.workers.task import PortableDesigner
from erbench.instance.kinds import ALL_KINDS
from erbench.instance.loading import (
    built_in_instances,
    built_in_names,
    load_built_in,
    load_instance,
    means_download,
)
from erbench.instance.model import Instance
from erbench.instance.no_candidates import why_no_candidates
from erbench.instance.readers.problems import warn
from erbench.instance.serial import digest, to_dict
from erbench.results.run_key import designer_fields, label


@dataclass(eq=False)
class InstanceVariant:
    entry: InstanceEntry
    label: str
    fields: dict[str, Any]  # its part of a run's inputs
    content: bytes  # as JSON
    oracle: OracleTable | None = None  # in place of the experiment's

    @property
    def names(self) -> set[str]:
        """By which a designer's entry may ask for it."""
        return {
            self.label,
            self.entry.label or self.fields["instance_source"],
            self.entry.label or self.fields["instance_name"],
        }


@dataclass(eq=False)
class DesignerVariant:
    entry: DesignerEntry
    label: str
    fields: dict[str, Any]
    portable: PortableDesigner | PickledDesigner
    instances: list[InstanceVariant]  # those that it runs on
    source: dict[str, bytes]  # the files that a results folder keeps of it


def instance_variants(entry: InstanceEntry, folder: Path) -> Iterator[InstanceVariant]:
    sources = {name: path for given in entry.instance for name, path in _sources(given, folder).items()}
    _warn_of_flat_kinds(entry)
    for (source, path), overrides in product(sources.items(), grid(entry.set)):
        instance = load_built_in(source, overrides) if path is None else load_instance(path, overrides)
        # One label cannot stand for several instances, so each one's source follows it.
        own = f"{entry.label}/{source}" if entry.label and len(sources) > 1 else entry.label
        name = _label(own, instance.name, entry.set, overrides)
        yield instance_variant(entry, name, instance, source, overrides)


def _warn_of_flat_kinds(entry: InstanceEntry) -> None:
    """The list that allows several kinds in instance.toml is a grid here."""
    kinds = entry.set.get("road.build")
    if isinstance(kinds, list) and len(kinds) > 1 and all(kind in ALL_KINDS for kind in kinds):
        warn(
            f"In an experiment a list makes a grid, so road.build = {json.dumps(kinds)} allows one kind at a "
            f"time. {json.dumps([[kind] for kind in kinds])} confirms this, and {json.dumps([kinds])} allows "
            "them together."
        )


def instance_variant(
    entry: InstanceEntry, name: str, instance: Instance, source: str, overrides: dict[str, Any]
) -> InstanceVariant:
    if reason := why_no_candidates(instance):
        warnings.warn(f"{label(instance.name, overrides)}: {reason}", InputWarning, stacklevel=2)
    fields = {
        "instance_name": instance.name,
        "instance_source": source,
        "instance_digest": digest(instance),
        "overrides": overrides,
    }
    return InstanceVariant(entry, name, fields, instance_content(instance))


def instance_content(instance: Instance) -> bytes:
    return json.dumps(to_dict(instance)).encode()


def _sources(given: str, folder: Path) -> dict[str, Path | None]:
    """The instances that a name, a path or a pattern stands for. A built-in one has no path."""
    if given in built_in_instances() or means_download(given, folder):
        return {given: None}
    path = folder / os.path.expanduser(given)
    if os.path.exists(path):
        return {given: path}
    names = built_in_names()
    if matches := [name for name in names if fnmatchcase(name, given)]:
        return dict.fromkeys(matches)
    if set(given) & set("*?["):
        raise InputError(f"The pattern '{given}' matches no built-in instance. `erbench list` shows them.")
    raise InputError(f"'{given}' is no built-in instance, and {path} does not exist.{suggest(given, names)}")


def designer_variants(
    entry: DesignerEntry, folder: Path, instances: list[InstanceVariant], track: str
) -> Iterator[DesignerVariant]:
    chosen = instances if entry.instances is None else matching_instances(entry.instances, instances)
    for params in grid(entry.params):
        designer = make_designer(entry.designer, params, folder)
        require_track(designer, track)
        fields = designer_fields(designer)
        fields.update(designer_reference=entry.designer, params=params)
        name = _label(entry.label, fields["designer_name"], entry.params, params)
        portable = PortableDesigner.of(designer, entry.designer, params, folder)
        source = files_to_keep(designer, portable, fields["all_params"])
        yield DesignerVariant(entry, name, fields, portable, chosen, source)


def tell_instances_apart(variants: list[InstanceVariant]) -> None:
    """A copied folder often keeps the name of its original: such instances go by their paths."""
    for group in _by_label(variants):
        if len({variant.fields["instance_digest"] for variant in group}) > 1:
            for variant in group:
                if variant.entry.label is None:
                    variant.label = label(variant.fields["instance_source"], variant.fields["overrides"])


def tell_designers_apart(variants: list[DesignerVariant]) -> None:
    """Namesakes that meet on an instance are told apart by their files, or by their own limits."""
    for group in _by_label(variants):
        meetings = [instance.label for variant in group for instance in variant.instances]
        if len(group) == 1 or len(set(meetings)) == len(meetings):
            continue
        sources_differ = len({variant.fields["source_digest"] for variant in group}) > 1
        limits_differ = len({variant.entry.limits for variant in group}) > 1
        for variant in group:
            entry, fields = variant.entry, variant.fields
            if entry.label is None:
                name = entry.designer if sources_differ else fields["designer_name"]
                variant.label = label(
                    name, fields["params"] | (entry.limits.given() if limits_differ else {})
                )


def _by_label(variants: list[Any]) -> list[list[Any]]:
    groups: dict[str, list[Any]] = {}
    for variant in variants:
        groups.setdefault(variant.label, []).append(variant)
    return list(groups.values())


def _label(own: str | None, name: str, table: dict[str, Any], point: dict[str, Any]) -> str:
    """An entry's own label stands for its fixed values, so only those of its grid follow it."""
    if own is None:
        return label(name, point)
    varied = [key for key in point if isinstance(table[key], list)]
    if "road.build" in varied and len(table["road.build"]) == 1:
        varied.remove("road.build")  # a fixed list of kinds has to be written as a grid of one
    return label(own, {key: point[key] for key in varied})


def matching_instances(patterns: list[str], instances: list[InstanceVariant]) -> list[InstanceVariant]:
    chosen = set()
    for pattern in patterns:
        # A full label means that instance alone, although it may also be the name of its variants.
        found = [variant for variant in instances if variant.label == pattern] or [
            variant
            for variant in instances
            if any(name == pattern or fnmatchcase(name, pattern) for name in variant.names)
        ]
        if not found:
            labels = [variant.label for variant in instances]
            listed = "; ".join(labels[:8]) + ("; ..." if len(labels) > 8 else "")
            raise InputError(
                f"'{pattern}' matches no instance.{suggest(pattern, labels)} The instances are: {listed}"
            )
        chosen.update(found)
    return [variant for variant in instances if variant in chosen]
