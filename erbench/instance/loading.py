"""Find an instance and read its files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from erbench.errors import InputError, suggest
from erbench.instance.model import Instance
from erbench.instance.readers.files import read_network
from erbench.instance.readers.problems import warn
from erbench.instance.specification import read_specification
from erbench.resources import DATA


def built_in_instances() -> dict[str, Path]:
    return {path.parent.name: path for path in sorted(DATA.rglob("instance.toml"))}


def load_instance(source: str | Path, overrides: Mapping[str, Any] | None = None) -> Instance:
    """Read the instance with a built-in name, in a folder, or described by a TOML file.

    ``overrides`` replaces values of the TOML file, as in ``{"road.budget": 1.2e8}``.
    """
    path = find_instance(source)
    specification = read_specification(path, overrides)
    return Instance.specified(specification, *read_network(specification, path))


def find_instance(source: str | Path) -> Path:
    """The TOML file that a name, a folder or a file stands for."""
    built_in = built_in_instances()
    path = Path(os.path.expanduser(source))
    if isinstance(source, str) and source in built_in:
        # A built-in name means the same in every working folder.
        local = path / "instance.toml"
        if local.is_file() and not local.samefile(built_in[source]):
            warn(f"'{source}' is the built-in instance. For the folder of that name, write ./{source}.")
        return built_in[source]
    if os.path.isdir(path):
        for name in ("instance.toml", "instance.toml.txt"):  # Notepad adds .txt, and Windows hides it
            if (path / name).is_file():
                return path / name
        raise InputError(f"{path} has no instance.toml. 'erbench init' writes one for the files in a folder.")
    if not os.path.exists(path):
        hint = suggest(str(source), built_in) or " 'erbench list' shows the built-in ones."
        raise InputError(f"There is no built-in instance, folder or file '{source}'.{hint}")
    if path.suffix.lower() in (".csv", ".tsv", ".tntp", ".xlsx", ".omx"):
        raise InputError(f"{path} is a data file. 'erbench init' writes an instance.toml for its folder.")
    return path
