"""Totals that other people have published for built-in instances."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from erbench.results.run_file import StoredRun


class Published(NamedTuple):
    source: str
    total: float
    rounding: float  # the total before it was printed is within this of it
    seconds: float  # of the fastest method there
    finished: bool  # that method ended within its time limit

    def compared_with(self, total: float) -> str:
        """What a total of ours is: "lower", "same" or "higher"."""
        if abs(total - self.total) <= self.rounding:
            return "same"
        return "lower" if total < self.total else "higher"


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def published_for(run: StoredRun) -> Published | None:
    """Only for the built-in instance, with nothing changed but its budget."""
    table = _table()
    if run.instance_source != run.instance_name or set(run.overrides) - {"road.budget"}:
        return None
    budget = run.overrides.get("road.budget", table["default_budget"])
    if (found := table["cases"].get(run.instance_name, {}).get(budget)) is None:
        return None
    (printed, seconds), scale = found, table["scale"]
    finished = seconds < table["limit_seconds"]
    return Published(table["source"], round(printed * scale, 6), table["rounding"] * scale, seconds, finished)
