"""Arguments and options that several commands share."""

import tomllib
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from erbench.errors import InputError

InstanceArgument = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="A built-in name, a folder or an instance.toml file.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Override a value of instance.toml. Repeatable."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
TrackOption = Annotated[
    str, typer.Option(metavar="T", help="open, or black-box, in which the designer sees only scores.")
]
JobsOption = Annotated[
    int | None,
    typer.Option("--jobs", "-j", min=1, metavar="N", help="Runs at once.  [default: one per core]"),
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler, as in tcp://host:8786.")
]
LabelLimitOption = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Labels allowed in one route search.  [default: 2000000]"),
]
GapOption = Annotated[
    float | None, typer.Option(metavar="G", help="Relative gap of each equilibrium.  [default: 1e-8]")
]
WorkLimitOption = Annotated[
    int | None,
    typer.Option(metavar="N", help="Route-search work allowed in one evaluation, before it is undecided."),
]


def _checked_file(option: str, path: Path | None, *suffixes: str) -> Path | None:
    """Find out before a long run, and not after it, that its file cannot be written."""
    if path is not None:
        if path.suffix.lower() not in suffixes or path.is_dir():
            raise InputError(f"{option} takes the name of a {' or '.join(suffixes)} file, not '{path}'.")
        path.parent.mkdir(parents=True, exist_ok=True)
        probe = path.with_name(f".{uuid.uuid4().hex}.partial")  # on Windows, os.access allows every folder
        try:
            probe.touch()
            probe.unlink()
        except OSError as error:
            raise InputError(f"Cannot write to {path.parent}: {error.strerror}.") from None
    return path


def _checked_out(path: Path | None) -> Path | None:
    return _checked_file("--out", path, ".json")


def _checked_map(path: Path | None) -> Path | None:
    return _checked_file("--map", path, ".png", ".svg", ".pdf")


TrustOption = Annotated[
    list[str] | None,
    typer.Option(metavar="DESIGNER", help="Take this designer's claimed bounds as proofs. Repeatable."),
]
MapOption = Annotated[
    Path | None,
    typer.Option("--map", metavar="FILE", callback=_checked_map, help="Draw the design, as PNG, SVG or PDF."),
]
OutOption = Annotated[
    Path | None,
    typer.Option(metavar="RUN.json", callback=_checked_out, help="Store the result, to verify or export it."),
]


def parse_assignments(option: str, assignments: Iterable[str] | None) -> dict[str, Any]:
    """Read each KEY=VALUE, where the value is TOML or a bare word. The last value of a key stands."""
    values = {}
    for assignment in assignments or ():
        key, _, text = (part.strip() for part in assignment.partition("="))
        if not key or not text:
            raise InputError(f"{option} expects KEY=VALUE, not '{assignment}'.")
        try:
            values[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            values[key] = _bare(text)
    return values


def _bare(text: str) -> float | bool | str:
    """Spellings such as .5 and True are not TOML, but their meaning is plain."""
    try:
        return float(text)
    except ValueError:
        return {"True": True, "False": False}.get(text, text)


def given(**options: Any) -> dict[str, Any]:
    """The options that the user set, so that defaults are stated only where they take effect."""
    return {name: value for name, value in options.items() if value is not None}
