"""The record of best-known designs and bounds. Reports read it; designers never do."""

import json
from collections.abc import Mapping
from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from erbench.errors import InputError
from erbench.resources import DATA
from erbench.results.packing import Extensible

RECORD = DATA / "best-known.json"
FORMAT = 1


class Entry(Extensible):
    """What is known about one instance. Without a feasible design, the total and the cost are None."""

    extensions = ("total_error",)

    instance: str  # a label for people; the digest identifies the instance
    source: str  # load_instance(source, overrides) gives the instance
    overrides: dict[str, bool | int | float | str | list[str]] = Field(default_factory=dict)
    links: list[str] = Field(default_factory=list)
    total_travel_time: float | None = None
    total_error: float | None = None  # the true total is within this of it, where that is known
    cost: float | None = None
    lower_bound: float | None = None
    proved: bool = False  # the design is optimal or, without a design, none is feasible
    command: str | None = None  # found the design
    bound_command: str | None = None  # found the bound, or the proof that no design is feasible


class _File(BaseModel):
    format: int
    entries: dict[str, Entry]


def best_known(path: Path = RECORD) -> Mapping[str, Entry]:
    """The record's entries by instance digest. A record that does not exist yet is empty."""
    if not path.exists():
        return {}
    try:
        stored = _File.model_validate_json(path.read_bytes())
    except ValidationError as error:
        raise InputError(f"{path} is not a best-known record: {error.errors()[0]['msg']}.") from None
    if stored.format != FORMAT:
        raise InputError(f"{path} has format {stored.format}; this version of erbench reads {FORMAT}.")
    return stored.entries


def record_text(entries: Mapping[str, Entry]) -> str:
    """One entry a line, in order of label, so that a change to the record reads well in a diff."""
    ordered = sorted(entries.items(), key=lambda item: (item[1].instance, item[0]))
    lines = ",\n".join(f"{json.dumps(digest)}: {json.dumps(entry.model_dump())}" for digest, entry in ordered)
    return f'{{"format": {FORMAT}, "entries": {{\n{lines}\n}}}}\n'
