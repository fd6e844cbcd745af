"""A report on 5,000 runs: 25 instances, 10 designers and 20 seeds."""

import json

import numpy as np

from erbench.designers.loading.registry import make_designer
from erbench.instance.loading import load_instance
from erbench.instance.serial import to_dict
from erbench.oracle.settings import Limits, OracleSettings
from erbench.report.building import build_report
from erbench.results.conversion import run_from_result
from erbench.results.folder import Manifest, ResultsFolder
from erbench.solving.solve import solve
from tests.benchmarks.table import duration
from tests.support.made_up import PROVENANCE

TOPIC = "experiments"

INSTANCES = [f"{tier}-{number}" for tier in ("small", "medium", "large") for number in range(1, 9)]
DESIGNERS, SEEDS, IMPROVEMENTS = 10, 20, 40


def copies(record, rng):
    """One real run lends its design, flows and front to many, each with a history of its own."""
    for designer in range(DESIGNERS):
        for seed in range(SEEDS):
            total = record.total_travel_time * (1 + max(0, rng.normal(0.002 * designer, 0.004)))
            shares = np.sort(10 ** rng.uniform(-3.5, 0, IMPROVEMENTS))
            totals = total * (1 + np.append(np.sort(10 ** rng.uniform(-3, 0, IMPROVEMENTS - 1))[::-1], 0))
            trace = [(int(1e4 * s), 5 * s, t, record.cost) for s, t in zip(shares, totals, strict=True)]
            bound = 0.97 * record.total_travel_time if designer == 0 else None
            changes = {
                "key": f"{record.key}-{designer}-{seed}",
                "designer": f"designer-{designer}",
                "seed": seed,
                "total_travel_time": total,
                "trace": trace,
                "lower_bound": bound,
                "bounds": [(1, 0.1, bound)] if bound else [],
                "seconds": 5.0,
                "evaluations": 10_000,
                "embedded_instance": None,
            }
            yield type(record)(**dict(record) | changes)


def fill(folder):
    store, rng, labels = ResultsFolder(folder), np.random.default_rng(0), []
    store.runs.mkdir(parents=True)
    for name in [*INSTANCES, "sioux-falls"]:
        instance, designer = load_instance(name), make_designer("annealing")
        result = solve(instance, designer, max_evaluations=100)
        limits, settings = Limits(seconds=5), OracleSettings()
        record = run_from_result(
            instance, designer, result, PROVENANCE, seed=0, limits=limits, settings=settings
        )
        store.write_instance(record.instance_digest, json.dumps(to_dict(instance)).encode())
        for copy in copies(record, rng):
            store.run_path(copy.key).write_text(copy.model_dump_json())
            labels.append(copy.labels())
    store.write_manifest(Manifest(name="five thousand", runs=labels))


def test_report_on_5000_runs(tmp_path, measure, add_row):
    fill(tmp_path)
    seconds, report = measure(lambda: build_report([tmp_path], tmp_path))
    assert len((tmp_path / "results.csv").read_text().splitlines()) == 5001
    size = report.path.stat().st_size / 1e6
    measured = f"{duration(seconds)}, a page of {size:.1f} MB"
    add_row("Report on 5,000 runs of 25 instances", "about a minute", measured, seconds <= 75)
