"""Instances, experiment files, results and plug-ins that the releases made still work."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from erbench import load_instance, load_results
from erbench.instance.serial import digest, to_dict
from erbench.report import building
from erbench.report.figures.saving import RenderedPlot
from erbench.results.folder import ResultsFolder
from erbench.results.reading import read_results
from erbench.results.run_file import read_run
from erbench.results.run_key import with_key
from erbench.version import MODEL_VERSION
from tests.support.calling import call
from tests.support.cases import RELEASES

FIRST = RELEASES["d44012b"]
SECOND = RELEASES["d2db336"]
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=list(RELEASES))


@pytest.fixture
def work_on_a_copy(tmp_path, monkeypatch):
    return lambda release: monkeypatch.chdir(shutil.copytree(release, tmp_path / "released"))


@pytest.fixture
def no_drawing(monkeypatch):
    monkeypatch.setattr(building, "render", lambda plot, with_pdf: RenderedPlot("<svg/>", b"%PDF", 4, 3))


def table(folder):
    return list(csv.DictReader((folder / "results.csv").read_text().splitlines()))


def run_files(folder):
    return {path.name: path.read_bytes() for path in (folder / "runs").iterdir()}


def key_under(model_version, run):
    return with_key(**run.model_dump(exclude={"key"}) | {"model_version": model_version}).key


def assert_holds(now, before, where, rel=0.0):
    """All that was in a JSON value is still there. Objects may have gained keys."""
    if isinstance(before, dict):
        assert now.keys() >= before.keys(), where
        for key in before:
            assert_holds(now[key], before[key], f"{where}.{key}", rel)
    elif isinstance(before, list):
        assert len(now) == len(before), where
        for index, item in enumerate(before):
            assert_holds(now[index], item, f"{where}[{index}]", rel)
    elif isinstance(before, float):
        assert now == pytest.approx(before, rel=rel, abs=rel), where
    else:
        assert now == before, where


@each_release
def test_the_results_verify(release, capfd):
    status, out, _ = call(capfd, "verify", release / "results")
    assert (status, out.splitlines()[0]) == (0, "5 verified, 0 failed.")


def test_the_runs_that_stand_alone_verify(capfd):
    status, out, _ = call(capfd, "verify", *SECOND.glob("single/*-run.json"))
    assert (status, out.splitlines()[0]) == (0, "2 verified, 0 failed.")


@each_release
def test_every_key_of_the_runs_and_the_manifest_is_read(release):
    folder = ResultsFolder(release / "results")
    opened = {path: read_run(path) for path in [*folder.run_files(), *release.glob("single/*-run.json")]}
    opened[folder.path / "manifest.json"] = folder.read_manifest()
    assert len(opened) >= 6
    for path, content in opened.items():
        assert_holds(json.loads(content.model_dump_json()), json.loads(path.read_bytes()), path.name)
    assert len(load_results(folder.path).runs) == 5


@each_release
def test_the_instances_are_read_as_they_were_stored(release):
    folder = ResultsFolder(release / "results")
    sources = {run.instance_source: run.instance_digest for run in read_results([folder.path]).runs}
    assert sources
    for source, stored_digest in sources.items():
        stored = json.loads(folder.instance_path(stored_digest).read_bytes())
        for instance in (load_instance(release / source), folder.read_instance(stored_digest)):
            assert digest(instance) == stored_digest
            assert_holds(to_dict(instance), stored, source)


@each_release
def test_the_results_give_the_same_table_and_are_copied_unchanged(release, capfd, tmp_path):
    status, _, err = call(capfd, "report", release / "results", "--out", tmp_path)
    assert (status, err) == (0, "")
    for row, before in zip(table(tmp_path), table(release / "results"), strict=True):
        assert row.items() >= before.items()
    assert "figures/map-" in (tmp_path / "index.html").read_text("utf-8")
    assert run_files(tmp_path) == run_files(release / "results")
    # The first release stored neither a run's start nor the total with nothing built.
    summary = (tmp_path / "summary.md").read_text("utf-8")
    assert ("what they add to it cannot be computed" in summary) == (release == FIRST)
    assert ("there is no share of the gain on town" in summary) == (release == FIRST)


@each_release
def test_the_plug_in_searches_as_it_did(release, capfd, work_on_a_copy):
    work_on_a_copy(release)
    before = read_results([release / "results"]).runs[0]
    options = ["--designer", "coin.py:Coin", "--seed", 1, "--max-evaluations", 30, "--out", "run.json"]
    assert call(capfd, "solve", before.instance_source, *options).status == 0
    now = read_run(Path("run.json"))
    assert (now.checksum, now.links) == (before.checksum, before.links)
    assert key_under(before.model_version, now) == before.key
    assert now.total_travel_time == pytest.approx(before.total_travel_time)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("evaluate", ["--links", "2-5,station:8", "--paths"]),
        ("solve", ["--designer", "coin.py:Coin", "--seed", 1, "--max-evaluations", 30]),
    ],
)
def test_the_json_output_has_what_it_had(command, options, capfd, work_on_a_copy):
    work_on_a_copy(SECOND)
    now = call(capfd, command, "mixed", *options, "--json").answer
    before = json.loads((SECOND / "single" / f"{command}-output.json").read_bytes())
    # These are not unique, or depend on the machine and on where the solver happened to stop.
    for key in before.keys() & {"seconds", "gap", "total_error", "paths"}:
        assert type(now[key]) is type(before.pop(key))
    assert_holds(now, before, command, rel=1e-4)


@pytest.mark.usefixtures("no_drawing")
def test_resuming_under_a_later_model_version_loses_no_run(capfd, work_on_a_copy):
    """Each run is made again, under a new key, beside the old one."""
    work_on_a_copy(FIRST)
    assert call(capfd, "run", "experiment.toml", "--out", "results", "--jobs", 1).status == 0
    assert run_files(Path("results")).items() >= run_files(FIRST / "results").items()
    now = table(Path("results"))
    before = table(FIRST / "results")
    assert {row["key"] for row in now}.isdisjoint(row["key"] for row in before)
    assert [(row["designer"], row["status"]) for row in now[:4]] == [
        (row["designer"], "feasible") for row in before[:4]
    ]
    assert now[4]["status"] in ("feasible", "optimal")
    assert [row["links"] for row in now[:2]] == [row["links"] for row in before[:2]]
    assert call(capfd, "verify", "results").status == 0


@pytest.mark.usefixtures("no_drawing")
def test_resuming_under_the_same_model_version_repeats_only_the_runs_whose_code_has_changed(
    capfd, work_on_a_copy
):
    """`Coin` uses the oracle alone. The other designers are ours, or use our constructive start."""
    work_on_a_copy(SECOND)
    folder = ResultsFolder(Path("results"))
    stored = {}
    for path in folder.run_files():  # become what the release would have stored under today's model version
        run = read_run(path)
        assert key_under(run.model_version, run) == run.key
        path.unlink()
        run = run.model_copy(update={"model_version": MODEL_VERSION, "key": key_under(MODEL_VERSION, run)})
        folder.write_run(run)
        stored[run.instance, run.designer] = run
    files = run_files(folder.path)

    assert call(capfd, "run", "experiment.toml", "--out", "results", "--jobs", 1).status == 0
    assert run_files(folder.path).items() >= files.items()
    results = read_results([folder.path])
    now = {(run.instance, run.designer): run for run in results.runs}
    assert now.keys() == stored.keys()
    resumed = {labels for labels, run in now.items() if run.key == stored[labels].key}
    assert resumed == {("mixed", "Coin"), ("grid-9-1", "Coin")}
    assert [run.status for run in now.values()] == [stored[labels].status for labels in now]
    assert (results.baseline, list(results.groups)) == ("Coin", ["extended", "plain"])
