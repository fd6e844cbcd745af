"""Find the parameter sweeps in a study: instances, or designers, that differ in one number."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from erbench.report.analysis.study import Study
from erbench.results import run_key


class Sweep(NamedTuple):
    subject: str  # the instance or designer, with whatever else was set
    parameter: str
    members: dict[float, str]  # an instance digest or a designer's label, by rising value

    @property
    def name(self) -> str:
        return f"{self.parameter} of {self.subject}"


def instance_sweeps(study: Study) -> list[Sweep]:
    runs = (run for run in study.results.runs if run.kind == "run")
    variants = {(run.instance, run.instance_digest): run for run in runs}
    return _sweeps((run.instance_name, run.overrides, run.instance_digest) for run in variants.values())


def designer_sweeps(study: Study) -> list[Sweep]:
    variants = {
        run.designer: run for case in study.compared for run in case.runs if run.designer in study.ranked
    }
    swept = {(run.designer_name, key) for run in variants.values() for key in run.params}
    # A designer left at its default belongs to the sweep of that parameter too.
    return _sweeps(
        (
            run.designer_name,
            {k: v for k, v in run.all_params.items() if (run.designer_name, k) in swept},
            label,
        )
        for label, run in variants.items()
    )


def _sweeps(variants: Iterable[tuple[str, Mapping[str, Any], str]]) -> list[Sweep]:
    lines: dict[tuple[str, str], dict[float, str]] = {}
    for name, values, member in variants:
        for key, value in values.items():
            parameter = key
            if key == "road.budget" and isinstance(value, str) and value.endswith("%"):
                parameter, value = f"{key} (% of all projects)", float(value.removesuffix("%"))
            if type(value) in (int, float) and math.isfinite(value):
                subject = run_key.label(name, {k: v for k, v in sorted(values.items()) if k != key})
                lines.setdefault((subject, parameter), {}).setdefault(value, member)
    # Every grid of two parameters is full of two-point lines, which say little beside longer ones.
    least = 3 if any(len(line) > 2 for line in lines.values()) else 2
    return [Sweep(*names, dict(sorted(line.items()))) for names, line in lines.items() if len(line) >= least]
