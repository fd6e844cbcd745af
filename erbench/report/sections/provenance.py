"""Where, when and with what the runs were made, and how to repeat them."""

import json
from collections.abc import Iterable
from contextlib import suppress

from erbench.errors import InputError
from erbench.report import wording
from erbench.report.analysis.study import Study
from erbench.report.document import Block, Code, Section
from erbench.report.sections.cautions import describe_limits
from erbench.report.tables import Column, Table
from erbench.version import __version__
from erbench.wording import counted


def provenance_section(study: Study) -> Section:
    results = study.results
    blocks: list[Block] = []
    if results.commands:
        blocks += ["To repeat the experiment:", Code("\n".join(results.commands))]
    blocks += [_machines(study), _designers(study), *_credits(study)]
    if results.specification:
        blocks.append(Section("The experiment file", [Code(results.specification)], long=True))
    return Section("Provenance", blocks)


def _each(values: Iterable[object]) -> str:
    return "; ".join(dict.fromkeys(map(str, values)))


def _credits(study: Study) -> list[str]:
    credits = []
    for case in study.cases.values():
        with suppress(InputError):  # a report stands without the stored instances
            credits.append(study.facts(case).credit)
    return [
        f"Data set {credit.dataset}: {credit.citation} Source: {credit.source}. Terms: {credit.terms}"
        for credit in dict.fromkeys(credits)
        if credit
    ]


def _machines(study: Study) -> Table:
    runs = study.runs
    origins = [run.provenance for run in runs]
    finished = sorted(origin.finished[:16].replace("T", " ") for origin in origins)
    versions = (f"{name} {version}" for origin in origins for name, version in origin.versions.items())
    settings = (
        f"gap {s.gap:g}, work limit {s.work_limit:,}, warm starts {'on' if s.warm_start else 'off'}"
        for s in {run.settings: None for run in runs}
    )
    rows = [
        ["Processor", _each(f"{origin.cpu}, {counted(origin.cores, 'core')}" for origin in origins)],
        ["System", _each(origin.platform for origin in origins)],
        ["Software", _each(versions)],
        ["Oracle", _each(settings)],
        ["Model version", _each(run.model_version for run in runs)],
        ["Finished (UTC)", " to ".join(dict.fromkeys([finished[0], finished[-1]]))],
        ["CPU time", f"{wording.number(sum(origin.cpu_seconds for origin in origins))} s in all"],
        ["Peak memory", f"{wording.number(max(origin.peak_memory_mb for origin in origins))} MB in one run"],
        ["Report", f"erbench {__version__}"],
    ]
    return Table("provenance", "Where and when the runs were made.", [Column("Item"), Column("Value")], rows)


def _designers(study: Study) -> Table:
    rows = []
    for name in study.designers:
        runs = [run for run in study.runs if run.designer == name]
        seeds = "deterministic" if runs[0].deterministic else str(len({run.seed for run in runs}))
        parameters = ", ".join(
            f"{k}={json.dumps(v, ensure_ascii=False)}" for k, v in runs[0].all_params.items()
        )
        rows.append([name, seeds, _each(describe_limits(run.limits) for run in runs), parameters or "none"])
    columns = [Column("Designer"), Column("Seeds"), Column("Limits"), Column("Parameters")]
    return Table("designers", "The designers as they were run.", columns, rows)
