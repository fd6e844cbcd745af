import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest

import erbench
from erbench.designers.loading.registry import make_designer
from erbench.errors import InputError, InputWarning
from erbench.oracle.settings import Limits, OracleSettings
from erbench.results.conversion import run_from_evaluation, run_from_result
from erbench.results.folder import ResultsFolder
from erbench.results.packing import PackedFront
from erbench.results.provenance import Meter
from erbench.results.reading import read_results
from erbench.results.run_file import read_run, write_run
from erbench.results.writing import write_results
from tests.support.cases import CASES

SAMPLE = Path(__file__).with_name("format-1")


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(SAMPLE, tmp_path / "a"))


def edit(path, change):
    stored = json.loads(path.read_text())
    change(stored)
    path.write_text(json.dumps(stored))


def test_the_sample_of_format_1_opens():
    """Never regenerate the sample: every release must open the files that users already have."""
    results = read_results([SAMPLE])
    record, instance = results.runs[0], results.instance(results.runs[0])
    assert [(run.designer, run.seed, run.status) for run in results.runs] == [
        ("random", 1, "feasible"),
        ("random", 2, "feasible"),
        ("enumerate(max_designs=1)", 1, "failed"),
    ]
    assert (record.format, record.evaluations, record.limits.evaluations) == (1, 20, 20)
    assert record.trace[-1].total_travel_time == pytest.approx(record.total_travel_time)
    again = erbench.evaluate(instance, record.links)
    assert record.total_travel_time == pytest.approx(again.total_travel_time)
    routes = record.equilibrium.routes.unpack()
    flows = np.bincount(routes.links, np.repeat(routes.flow, np.diff(routes.start)), len(instance.links.ids))
    assert flows == pytest.approx(record.equilibrium.flows)
    assert erbench.evaluate(instance, record.front.links_of(0)).cost == pytest.approx(record.front.cost[0])


def test_a_single_file_holds_its_instance_in_strict_json(tmp_path):
    overrides = {"vehicle.battery": float("inf")}
    instance, designer = erbench.load_instance(CASES / "grid-a", overrides), make_designer("random")
    result = erbench.solve(instance, designer, seed=3, max_evaluations=10)
    common = {"settings": OracleSettings(), "overrides": overrides}
    solved = run_from_result(
        instance, designer, result, Meter().read(), seed=3, limits=Limits(None, 10), **common
    )
    evaluated = run_from_evaluation(erbench.evaluate(instance, result.links), Meter().read(), **common)
    for record in (solved, evaluated):
        write_run(record, tmp_path / "run.json")
        json.loads((tmp_path / "run.json").read_text(), parse_constant=pytest.fail)
        results = read_results([tmp_path / "run.json"])
        assert results.runs == [record]
        assert record.total_travel_time == pytest.approx(result.total_travel_time)
        assert results.instance(record).vehicle.battery == float("inf")
        for stored, original in zip(
            solved.equilibrium.routes.unpack(), result.equilibrium.routes, strict=True
        ):
            assert np.array_equal(stored, original)


def test_a_front_keeps_its_designs():
    designs = [[], ["b", "a"], [f"link {number}" for number in range(100)]]
    front = PackedFront.pack([(1.0, 2.0, design) for design in designs])
    assert [front.links_of(point) for point in range(3)] == designs


@pytest.mark.parametrize("content", [b"", b'{"format": 1, "key"', b"[]", b"\xff\x00", b'{"format": 1}'])
def test_a_damaged_run_file_loses_only_itself(folder, content):
    path = ResultsFolder(folder).run_path(read_results([folder]).runs[0].key)
    path.write_bytes(content)
    with pytest.warns(InputWarning) as said:
        results = read_results([folder])
    assert f"{path} is damaged" in str(said[0].message)
    assert (len(results.runs), results.missing, results.damaged) == (2, 1, [path])


def test_a_newer_format_is_not_taken_for_damage(folder):
    key = read_results([folder]).runs[0].key
    edit(ResultsFolder(folder).run_path(key), lambda run: run.update(format=2))
    with pytest.raises(InputError, match="has format 2"):
        ResultsFolder(folder).finished(key, set_aside=True)
    assert ResultsFolder(folder).run_path(key).exists()


def test_a_damaged_manifest_falls_back_on_the_latest_runs(folder):
    store, first = ResultsFolder(folder), read_results([folder]).runs[0]
    earlier = first.provenance.model_copy(update={"finished": "2020-01-01T00:00:00.000+00:00"})
    store.write_run(first.model_copy(update={"key": "stale", "provenance": earlier}))
    current = {record.key for record in read_results([folder]).runs}
    store.manifest_path.write_text("{")
    with pytest.warns(InputWarning) as said:
        assert {record.key for record in read_results([folder]).runs} == current
    assert "manifest.json is damaged" in str(said[0].message)
    assert "stale" not in current


def test_a_changed_instance_is_noticed(folder):
    results = read_results([folder])
    edit(
        ResultsFolder(folder).instance_path(results.runs[0].instance_digest),
        lambda i: i["road"].update(budget=1),
    )
    with pytest.raises(InputError, match="its content has changed"):
        results.instance(results.runs[0])


def test_merging_counts_a_shared_run_once_and_the_result_stands_alone(folder, tmp_path):
    with warnings.catch_warnings(action="error"):
        write_results(read_results([folder, SAMPLE]), tmp_path / "merged")
    shutil.rmtree(folder)
    merged = read_results([tmp_path / "merged"])
    assert merged.runs == read_results([SAMPLE]).runs
    assert merged.instance(merged.runs[0]).name == "grid-a"


def test_merging_warns_of_other_hardware_and_never_pools_different_methods(folder):
    other = read_results([folder]).runs[0]
    provenance = other.provenance.model_copy(update={"cpu": "another processor"})
    other = other.model_copy(update={"key": "other", "source_digest": "edited", "provenance": provenance})
    write_run(other, folder / "runs" / "other.json")
    with pytest.warns(InputWarning) as said:
        results = read_results([SAMPLE, folder / "runs" / "other.json"])
    assert results.runs[-1].designer == "random #2"
    assert "different hardware" in str(said[-1].message)


def test_a_key_cannot_be_a_path(folder):
    path = next((folder / "runs").iterdir())
    edit(path, lambda run: run.update(key="../elsewhere"))
    with pytest.raises(InputError, match="damaged"):
        read_run(path)


@pytest.mark.parametrize(
    ("name", "message"), [("absent", "There is no results folder"), ("", "no finished runs")]
)
def test_a_folder_without_runs_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read_results([tmp_path / name])
