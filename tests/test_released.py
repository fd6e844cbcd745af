"""A results folder, an experiment file and plug-ins from the first release still work."""

import csv
import shutil
from pathlib import Path

import pytest

from erbench.report import building
from erbench.report.figures.saving import RenderedPlot
from erbench.results.reading import read_results
from erbench.results.run_key import with_key
from tests.support.calling import call

RELEASED = Path(__file__).with_name("released")


@pytest.fixture
def copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "released"))


def table(folder):
    return list(csv.DictReader((folder / "results.csv").read_text().splitlines()))


def run_files(folder):
    return {path.name: path.read_bytes() for path in (folder / "runs").iterdir()}


def test_the_results_verify(capfd):
    status, out, _ = call(capfd, "verify", RELEASED / "results")
    assert (status, out.splitlines()[0]) == (0, "5 verified, 0 failed.")


def test_the_results_give_the_same_table_and_are_copied_unchanged(capfd, tmp_path):
    status, _, err = call(capfd, "report", RELEASED / "results", "--out", tmp_path)
    assert (status, err) == (0, "")
    for row, before in zip(table(tmp_path), table(RELEASED / "results"), strict=True):
        assert row.items() >= before.items()
    assert "figures/map-town.svg" in (tmp_path / "index.html").read_text("utf-8")
    summary = (tmp_path / "summary.md").read_text("utf-8")
    assert "what they add to it cannot be computed" in summary
    assert "there is no share of the gain on town" in summary
    assert run_files(tmp_path) == run_files(RELEASED / "results")


@pytest.mark.usefixtures("copy")
def test_the_plug_in_searches_as_it_did(capfd):
    options = ["--designer", "coin.py:Coin", "--seed", 1, "--max-evaluations", 30, "--out", "run.json"]
    assert call(capfd, "solve", "town", *options).status == 0
    now, before = (read_results([source]).runs[0] for source in (Path("run.json"), RELEASED / "results"))
    assert (now.checksum, now.links) == (before.checksum, before.links)
    assert with_key(**now.model_dump(exclude={"key"}) | {"model_version": 1}).key == before.key
    assert now.total_travel_time == pytest.approx(before.total_travel_time)


@pytest.mark.usefixtures("copy")
def test_resuming_the_experiment_loses_no_run(capfd, monkeypatch):
    """The model version has risen since, so each run is made again, under a new key, beside the old one."""
    monkeypatch.setattr(building, "render", lambda plot, with_pdf: RenderedPlot("<svg/>", b"%PDF", 4, 3))
    assert call(capfd, "run", "experiment.toml", "--out", "results", "--jobs", 1).status == 0
    assert run_files(Path("results")).items() >= run_files(RELEASED / "results").items()
    now, before = table(Path("results")), table(RELEASED / "results")
    assert [(row["designer"], row["status"]) for row in now[:4]] == [
        (row["designer"], "feasible") for row in before[:4]
    ]
    assert now[4]["status"] in ("feasible", "optimal")
    assert [row["links"] for row in now[:2]] == [row["links"] for row in before[:2]]
    assert call(capfd, "verify", "results").status == 0
