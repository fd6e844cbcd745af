"""``erbench list``: what is built in or installed."""

import dataclasses
import inspect
import json
from pathlib import Path

from erbench.cli.columns import print_columns
from erbench.cli.terminal import note
from erbench.errors import InputError
from erbench.resources import EXPERIMENTS


def list_built_ins() -> None:
    """List the designers with their parameters, the instances and the experiments."""
    from erbench.designers.loading.registry import available
    from erbench.instance.loading import built_in_instances

    print("Designers")
    print_columns([row for name in available() for row in _designer_rows(name)], indent="  ")
    print("\nInstances")
    print_columns([(name, _title(path)) for name, path in built_in_instances().items()], indent="  ")
    print("\nInstances of public data")
    print_columns(_family_rows(), indent="  ")
    print("\nExperiments")
    print_columns([(path.stem, _title(path)) for path in sorted(EXPERIMENTS.glob("*.toml"))], indent="  ")


def _family_rows() -> list[tuple[str, str]]:
    from erbench.instance.datasets.catalogue import FAMILIES
    from erbench.instance.datasets.sources import find_dataset
    from erbench.instance.datasets.storage import fault_of

    rows = []
    for family in FAMILIES:
        dataset = find_dataset(family.scenarios[0].dataset)
        files = {file for scenario in family.scenarios for file in scenario.files.values()}
        wanted = any(fault_of(dataset, file) for file in files)
        state = f"needs `erbench download {dataset.name}`" if wanted else "downloaded"
        rows += [(family.pattern, family.title), ("", f"({state})")]
    return rows


def _designer_rows(name: str) -> list[tuple[str, str]]:
    from erbench.designers.loading.registry import designer_class

    try:
        designer = designer_class(name)
    except InputError as error:  # one broken plug-in must not hide the rest
        note(f"Warning: {error}")
        return [(name, "Cannot be loaded.")]
    rows = [(name, (inspect.getdoc(designer) or "").partition("\n")[0])]
    if designer.open_track_only is True:  # a property, where it depends on the parameters
        rows.append(("", "  (open track only)"))
    if dataclasses.is_dataclass(designer) and (fields := dataclasses.fields(designer)):
        rows.append(("", "  " + "  ".join(map(_parameter, fields))))
    return rows


def _parameter(field: dataclasses.Field) -> str:
    """As it would be written after --param."""
    default = field.default
    if default is dataclasses.MISSING or default is None:
        return field.name
    return f"{field.name}={json.dumps(default) if isinstance(default, bool) else default}"


def _title(path: Path) -> str:
    """The comment on a TOML file's first line."""
    first = path.read_text(encoding="utf-8").partition("\n")[0]
    return first.removeprefix("#").strip() if first.startswith("#") else ""
