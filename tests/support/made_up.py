"""Runs with chosen outcomes, so that what a report should say can be worked out on paper."""

from erbench.report.analysis.study import arrange
from erbench.report.composing import compose
from erbench.report.failures import Failures
from erbench.report.tables import Table
from erbench.results.best_known import Entry
from erbench.results.collection import Results
from erbench.results.run_file import StoredRun

AWKWARD = ["</title><script>alert(1)</script>", "_$\\frac{$ [/red]", '=HYPERLINK("x")', "../東京 & <b>\x1b"]

PROVENANCE = {
    "versions": {"erbench": "0"},
    "platform": "Linux",
    "cpu": "A processor",
    "cores": 2,
    "finished": "2026-01-01T00:00:00+00:00",
    "wall_seconds": 1.0,
    "cpu_seconds": 1.0,
    "peak_memory_mb": 100.0,
}


def run(designer, total, seed=1, instance="net", **changes):
    """A run of 10 seconds and 1,000 evaluations that by default finds `total` after 1 and 100."""
    found = total is not None
    fields = {
        "key": f"{instance}/{designer}/{seed}".encode().hex(),
        "instance": instance,
        "instance_name": instance,
        "instance_digest": instance.encode().hex(),
        "designer": designer,
        "designer_name": designer,
        "seed": seed,
        "limits": {"seconds": 10.0},
        "settings": {"gap": 1e-8, "work_limit": 1000, "warm_start": True},
        "status": "feasible" if found else "no_solution",
        "total_travel_time": total,
        "cost": 5.0 if found else None,
        "evaluations": 1000,
        "seconds": 10.0,
        "trace": [(100, 1.0, total, 5.0)] if found else [],
        "provenance": PROVENANCE,
    }
    return StoredRun(**fields | changes)


def seeds(designer, totals, **changes):
    return [run(designer, total, seed, **changes) for seed, total in enumerate(totals, start=1)]


def recorded(total, **fields):
    return {b"net".hex(): Entry(instance="net", source="net", total_travel_time=total, **fields)}


def study_of(runs, record=None, name="trial"):
    return arrange(Results(name, runs), record or {})


def document_of(study):
    return compose(study, Failures())


def only_case(study):
    (case,) = study.cases.values()
    return case


def rows_of(table):
    """The table as people see it."""
    return [dict(zip((column.title for column in table.columns), row, strict=True)) for row in table.cells()]


def tables_of(section):
    return {block.name: block for block in section.blocks if isinstance(block, Table)}
