"""Once runs are finished, a report is written, and whatever fails in it is named."""

import csv
import os
import shutil
from pathlib import Path

import pytest

import erbench
from erbench.cli import report as report_command
from erbench.report import building, composing
from erbench.report.analysis import standings, study
from erbench.report.figures import quality
from erbench.report.formats import frames
from erbench.report.sections import answer
from erbench.report.tables import Table
from tests.support.calling import call
from tests.support.cases import CASES

EXPERIMENT = """
[limits]
evaluations = 5
[[instances]]
instance = ["{0}/fallback", "{0}/new-link"]
[[designers]]
designer = "random"
[[designers]]
designer = "annealing"
[[designers]]
designer = "greedy"
instances = ["*fallback"]
"""


def broken(*arguments, **keywords):
    raise KeyError("<planted>")


@pytest.fixture
def folder(stored, tmp_path):
    earlier_report = shutil.ignore_patterns("figures", "tables", "index.html", "summary.md", "results.csv")
    return shutil.copytree(stored, tmp_path / "results", ignore=earlier_report)


@pytest.fixture(scope="module")
def experiment(tmp_path_factory):
    """Its file and its finished runs. One designer runs on only one of the instances."""
    path = tmp_path_factory.mktemp("partial") / "experiment.toml"
    path.write_text(EXPERIMENT.format(CASES.as_posix()), "utf-8")
    erbench.run(path, out=path.parent / "results", jobs=1, report=False, progress=False)
    return path, path.parent / "results"


def lock(monkeypatch, name):
    """As Windows does while another program holds the file open."""
    replace = os.replace

    def refusing(source, target):
        if Path(target).match(name):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)


def rows_in(folder):
    return list(csv.DictReader((folder / "results.csv").read_text("utf-8").splitlines()))


def test_a_designer_on_only_some_instances(experiment, capfd):
    path, out = experiment
    status, printed, _ = call(capfd, "run", path, "--out", out)
    assert status == 0
    assert "Overall measures leave out greedy" in " ".join(printed.split())
    assert "annealing" in (out / "figures/scores.svg").read_text("utf-8")


def test_in_any_other_test_a_part_that_fails_is_an_error(folder, monkeypatch):
    monkeypatch.setattr(composing, "planning_section", broken)
    with pytest.raises(pytest.fail.Exception, match="For planners"):
        building.build_report([folder], folder)


@pytest.mark.usefixtures("failing_parts", "undrawn")
@pytest.mark.parametrize("publish", [False, True])
@pytest.mark.parametrize(
    ("owner", "name", "named", "still_there"),
    [
        (composing, "quality_section", "the section 'Quality'", "Anytime behaviour"),
        (composing, "cautions", "the cautions", "Anytime behaviour"),
        (answer, "verdict", "the finding on the winner", "Gaps are to the"),
        (standings, "compare_on", "the section 'Statistics'", "Anytime behaviour"),
        (standings, "rank_designers", "the section 'Anytime behaviour'", "For planners"),
        (Table, "best_cells", "the table 'overall'", "Quality against running time"),
        (frames, "_measures", "the measures in results.csv", "Anytime behaviour"),
        (building, "best_known", "the best-known record", "Anytime behaviour"),
        (study, "find_reference", "the measures on which all sections rest", "6 runs"),
    ],
)
def test_a_part_that_fails_is_named_and_the_rest_appears(
    folder, capfd, monkeypatch, publish, owner, name, named, still_there
):
    monkeypatch.setattr(owner, name, broken)
    out = folder.parent / "published" if publish else folder
    status, _, err = call(capfd, "report", folder, *(["--publish", out] if publish else []))
    assert status == 1
    assert named in err
    assert "KeyError: '<planted>' (erbench/report/" in err
    assert len(rows_in(out)) == 6
    for index in ["summary.md"] if publish else ["summary.md", "index.html"]:
        text = (out / index).read_text("utf-8").replace("&#39;", "'")
        assert named in text
        assert still_there in text
        assert "<planted>" not in text


@pytest.mark.usefixtures("failing_parts", "undrawn")
def test_a_figure_that_fails_leaves_no_older_copy(folder, monkeypatch):
    assert not building.build_report([folder], folder).failures
    drawn = building.render
    monkeypatch.setattr(quality, "final_scores", broken)
    monkeypatch.setattr(
        building,
        "render",
        lambda plot, with_pdf: plot.draw() if plot.name == "scores" else drawn(plot, with_pdf),
    )
    report = building.build_report([folder], folder)
    assert "The figure &#39;scores&#39; could not be made." in report.path.read_text("utf-8")
    assert not list(folder.glob("figures/scores.*"))
    assert (folder / "figures/quality-time.pdf").exists()


@pytest.mark.usefixtures("failing_parts", "undrawn")
@pytest.mark.parametrize(
    ("owner", "name", "named", "opened"),
    [
        (building, "table_latex", "tables/overall.tex", "index.html"),
        (building, "page_html", "index.html", "summary.md"),
        (report_command, "print_columns", "the comparison in the terminal", "index.html"),
    ],
)
def test_a_format_that_fails_leaves_the_others(folder, capfd, monkeypatch, owner, name, named, opened):
    monkeypatch.setattr(owner, name, broken)
    status, out, err = call(capfd, "report", folder)
    assert status == 1
    assert f"Could not make {named}" in err
    assert f"Report: {folder / opened}" in out
    assert (folder / "tables/overall.csv").exists()


@pytest.mark.usefixtures("failing_parts", "undrawn")
@pytest.mark.parametrize("name", ["results.csv", "tables/overall.csv", "summary.md", "index.html"])
def test_a_file_that_is_open_elsewhere_costs_only_itself(folder, capfd, monkeypatch, name):
    assert call(capfd, "report", folder).status == 0
    written = {path for path in folder.rglob("*") if path.is_file()}
    for path in written - {folder / name}:
        if path.suffix not in (".json", ".toml", ""):
            path.unlink()
    lock(monkeypatch, name)
    status, out, err = call(capfd, "report", folder)
    assert status == 1
    assert f"{folder / name}: Access is denied. If that file is open in another program, close it" in err
    assert {path for path in folder.rglob("*") if path.is_file()} == written
    if name == "index.html":
        assert f"Report: {folder / 'summary.md'}" in out
    else:
        assert "close it" in (folder / "index.html").read_text("utf-8")


@pytest.mark.usefixtures("failing_parts", "undrawn")
def test_runs_that_cannot_be_copied_are_still_reported(folder, capfd, monkeypatch):
    lock(monkeypatch, "manifest.json")
    status, _, err = call(capfd, "report", folder, "--out", folder.parent / "merged")
    assert status == 1
    assert "manifest.json: Access is denied" in err
    assert "manifest.json" in (folder.parent / "merged" / "index.html").read_text("utf-8")


@pytest.mark.usefixtures("failing_parts", "undrawn")
def test_where_nothing_can_be_written_the_terminal_has_the_findings(folder, capfd, monkeypatch):
    lock(monkeypatch, "*")
    status, out, err = call(capfd, "report", folder)
    assert status == 1
    assert "Finding: " in out
    assert "Report: " not in out
    assert "more files" in err
    assert "close it" not in err


@pytest.mark.usefixtures("failing_parts", "undrawn")
def test_run_names_a_failure_and_exits_with_1(experiment, capfd, monkeypatch):
    path, out = experiment
    monkeypatch.setattr(composing, "quality_section", broken)
    status, printed, err = call(capfd, "run", path, "--out", out)
    assert status == 1
    assert "Finding: " in printed
    assert "the section 'Quality'" in err


@pytest.mark.usefixtures("failing_parts", "undrawn")
@pytest.mark.parametrize(
    ("owner", "name", "measured"), [(composing, "quality_section", True), (study, "find_reference", False)]
)
def test_python_warns_and_still_returns_the_results(experiment, monkeypatch, owner, name, measured):
    path, out = experiment
    monkeypatch.setattr(owner, name, broken)
    with pytest.warns(RuntimeWarning, match="(?s)Could not make the .*The runs are kept"):
        results = erbench.run(path, out=out, progress=False)
    assert results.runs.total_travel_time.count() == 5
    assert results.runs.gap.count() == (5 if measured else 0)
    assert "greedy" in str(results)
