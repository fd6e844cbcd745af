"""Find an instance and read its files."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from erbench.errors import InputError, suggest
from erbench.instance.datasets.catalogue import SCENARIOS
from erbench.instance.model import Instance
from erbench.instance.network import Links, Nodes, Pairs, Stations
from erbench.instance.parameters import EXACT_FILE, Specification
from erbench.instance.readers.formats.text import read_bytes
from erbench.instance.readers.problems import warn
from erbench.instance.readers.sources.files import read_network
from erbench.instance.restoring import from_dict
from erbench.instance.specification import read_specification
from erbench.resources import DATA

_FILE_NAMES = ("instance.toml", "instance.toml.txt")  # Notepad adds .txt, and Windows hides it

InstanceSource = Instance | str | os.PathLike[str]


def built_in_instances() -> dict[str, Path]:
    """Those that ship with erbench, with their TOML files."""
    return {path.parent.name: path for path in sorted(DATA.rglob("instance.toml"))}


def built_in_names() -> list[str]:
    """Of the instances that ship, and then of those whose files are downloaded."""
    return [*built_in_instances(), *SCENARIOS]


def as_instance(source: InstanceSource) -> Instance:
    if isinstance(source, Instance):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected an instance, a built-in name or a path, not {type(source).__name__}.")
    return load_instance(source)


def load_instance(source: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Instance:
    """Read the instance with a built-in name, in a folder, or described by a TOML file.

    ``overrides`` replaces values of the TOML file, as in ``{"road.budget": 1.2e8}``.
    """
    if isinstance(source, str) and means_download(source, Path()):
        return load_built_in(source, overrides)
    path = find_instance(source)
    specification = read_specification(path, overrides)
    if specification.network.links == EXACT_FILE:
        return Instance.specified(specification, *_read_exact(path.with_name(EXACT_FILE), specification))
    return Instance.specified(specification, *read_network(specification, path))


def _read_exact(path: Path, specification: Specification) -> tuple[Nodes, Links, Pairs, Stations]:
    try:
        stored = from_dict(json.loads(read_bytes(path)))
    except ValueError as error:
        raise InputError(f"{path} is not as `Instance.save` wrote it: {error}") from None
    network, pairs = specification.network, stored.pairs
    if {network.length_unit, specification.rate_unit} != {stored.distance_unit}:
        raise InputError(f"{path} is in {stored.distance_unit}, and its unit of length cannot be changed.")
    if list(specification.classes) != list(stored.classes):
        names = ", ".join(stored.classes) or "none"
        raise InputError(f"The demand in {path} is of these classes, which cannot be changed: {names}.")
    if any(own.share for own in specification.classes.values()):
        warn(f"{path}: every row names its class, so the classes' shares were not used.")
    scale = network.demand_scale
    pairs = replace(pairs, demand=pairs.demand * scale, intrazonal=pairs.intrazonal * scale)
    return stored.nodes, stored.links, pairs, stored.stations


def load_built_in(name: str, overrides: Mapping[str, Any] | None = None) -> Instance:
    """The instance with one of the built-in names, whatever the working folder holds."""
    if name in SCENARIOS:
        return SCENARIOS[name].load(overrides)
    return load_instance(built_in_instances()[name], overrides)


def means_download(name: str, folder: Path) -> bool:
    """Whether the name is that of a downloaded instance. A user's own instance in the folder comes first."""
    if name not in SCENARIOS:
        return False
    own = folder / name
    if os.path.isfile(own) or any(os.path.isfile(own / file) for file in _FILE_NAMES):
        warn(f"'{name}' is read from {own.absolute()}. For the built-in instance of that name, rename yours.")
        return False
    return True


def find_instance(source: str | os.PathLike[str]) -> Path:
    """The TOML file that a shipped instance's name, a folder or a file stands for."""
    built_in = built_in_instances()
    path = Path(os.path.expanduser(source))
    if isinstance(source, str) and source in built_in:
        # A built-in name means the same in every working folder.
        local = path / "instance.toml"
        if local.is_file() and not local.samefile(built_in[source]):
            warn(f"'{source}' is the built-in instance. For the folder of that name, write ./{source}.")
        return built_in[source]
    if os.path.isdir(path):
        for name in _FILE_NAMES:
            if (path / name).is_file():
                return path / name
        raise InputError(f"{path} has no instance.toml. 'erbench init' writes one for the files in a folder.")
    if not os.path.exists(path):
        hint = suggest(str(source), built_in_names()) or " 'erbench list' shows the built-in ones."
        raise InputError(f"There is no built-in instance, folder or file '{source}'.{hint}")
    if path.suffix.lower() in (".csv", ".tsv", ".tntp", ".xlsx", ".omx"):
        raise InputError(f"{path} is a data file. 'erbench init' writes an instance.toml for its folder.")
    return path
