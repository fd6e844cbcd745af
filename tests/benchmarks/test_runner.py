"""The runner's scaling and the cost of resuming. ERBENCH_BENCHMARK_SCALE=0.01 makes a trial of them quick."""

import os
import subprocess
from time import perf_counter

import pytest

from erbench.experiment.plan import make_plan
from erbench.results.folder import ResultsFolder
from erbench.results.provenance import usable_cores
from erbench.results.reading import read_results
from tests.benchmarks.table import duration, ratio
from tests.support.experiments import RUN_WITHOUT_REPORT, outcomes, run_experiment

TOPIC = "experiments"

SCALE = float(os.environ.get("ERBENCH_BENCHMARK_SCALE", "1"))
RUNS = 12
RUN_SECONDS = 4 * SCALE


def experiment(folder, seeds, limit):
    path = folder / "experiment.toml"
    tables = '[[instances]]\ninstance = "sioux-falls"\n[[designers]]\ndesigner = "annealing"\n'
    path.write_text(f"seeds = {seeds}\n[limits]\n{limit}\n{tables}")
    return path


def timed_run(path, out, jobs):
    command = [*RUN_WITHOUT_REPORT, str(path), "--out", str(out), "--jobs", str(jobs)]
    started = perf_counter()
    said = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    return perf_counter() - started, said


@pytest.mark.skipif(usable_cores() < 2, reason="needs two cores")
def test_two_jobs_against_one(benchmark, add_row, tmp_path):
    run_experiment(experiment(tmp_path, 1, f"seconds = {RUN_SECONDS}"), tmp_path / "sizing")
    # Equal work, since under a time limit two jobs would be twice as fast even on one core.
    evaluations = max(1, read_results([tmp_path / "sizing"]).runs[0].evaluations)
    path = experiment(tmp_path, RUNS, f"evaluations = {evaluations}")
    one, _ = timed_run(path, tmp_path / "one", 1)
    two, _ = benchmark.pedantic(timed_run, (path, tmp_path / "two", 2), rounds=1)
    assert outcomes(tmp_path / "one") == outcomes(tmp_path / "two")
    measured = f"{ratio(one / two)}: {duration(two)} against {duration(one)}, with start-up"
    add_row(
        f"Two jobs against one, {RUNS} runs of a few seconds", "at least 1.8x", measured, one / two >= 1.8
    )


def test_resuming_a_finished_experiment(benchmark, add_row, tmp_path):
    runs, store = max(2, round(10_000 * SCALE)), ResultsFolder(tmp_path / "out")
    run_experiment(experiment(tmp_path, 1, "evaluations = 5000"), store.path)
    (real,) = read_results([store.path]).runs
    # Resuming reads every file in full but solves nothing, so copies of one real run cost what real ones do.
    path = experiment(tmp_path, runs, "evaluations = 5000")
    for task in make_plan(path).tasks:
        copy = real.model_copy(update={"key": task.inputs.key, "seed": task.inputs.seed})
        store.run_path(copy.key).write_text(copy.model_dump_json())
    seconds, said = benchmark.pedantic(timed_run, (path, store.path, 2), rounds=1)
    assert f"0 to run, {runs:,} already" in said
    add_row(
        f"Resuming {runs:,} finished runs, until the report starts",
        "seconds",
        duration(seconds),
        seconds < 10,
    )
