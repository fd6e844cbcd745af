"""Totals that other people have published for built-in instances."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from erbench.oracle.evaluation import TIE
from erbench.results.run_file import StoredRun


class Published(NamedTuple):
    """The best published total of an instance."""

    source: str  # the first to publish it
    total: float
    tolerance: float  # a total within this is the same, as far as the published digits can tell
    seconds: float  # of the fastest method in the first publication
    finished: bool  # that method ended within its time limit

    def compared_with(self, total: float) -> str:
        """What a total of ours is: "lower", "same" or "higher"."""
        if abs(total - self.total) <= self.tolerance:
            return "same"
        return "lower" if total < self.total else "higher"


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def sources() -> tuple[str, str]:
    """The publications, the first one first."""
    return _table()["first"]["source"], _table()["later"]["source"]


def published_for(run: StoredRun) -> Published | None:
    """Only for the built-in instance, with nothing changed but its budget."""
    table = _table()
    if run.instance_source != run.instance_name or set(run.overrides) - {"road.budget"}:
        return None
    budget = run.overrides.get("road.budget", table["default_budget"])
    first = table["first"]
    if (found := first["cases"].get(run.instance_name, {}).get(budget)) is None:
        return None
    printed, seconds = found
    finished = seconds < first["limit_seconds"]
    scale = table["scale"]
    later = table["later"]
    if (lower := later["cases"].get(run.instance_name, {}).get(budget)) is not None:
        total = round(lower * scale, 6)
        return Published(later["source"], total, total * TIE, seconds, finished)
    return Published(first["source"], round(printed * scale, 6), first["rounding"] * scale, seconds, finished)
