import csv
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import erbench
from erbench.cli.report import print_report
from erbench.designers.loading.registry import make_designer
from erbench.instance.credit import Credit
from erbench.oracle.settings import Limits, OracleSettings
from erbench.report import building
from erbench.report.analysis.study import read_study
from erbench.report.document import Plot, leaves
from erbench.report.figures.saving import render
from erbench.results.conversion import run_from_result
from erbench.results.reading import read_results
from erbench.results.run_file import write_run
from tests.support.calling import call
from tests.support.cases import CASES
from tests.support.made_up import AWKWARD, PROVENANCE, document_of, run, study_of


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_every_figure_and_table_is_saved_in_every_format(built, stored):
    figures = {re.sub(r"-b$", "", path.stem) for path in stored.glob("figures/*.svg")}
    assert figures == {
        *("quality-time", "scores", "targets-seconds", "targets-evaluations"),
        *("convergence-seconds", "convergence-evaluations", "map", "choices", "front", "charge"),
    }
    assert all(
        path.with_suffix(".pdf").read_bytes().startswith(b"%PDF") for path in stored.glob("figures/*.svg")
    )
    linked = set(re.findall(r'href="((?:figures|tables)/[^"]*)"', built.path.read_text("utf-8")))
    assert linked == {name for name in files_in(stored) if name.startswith(("figures", "tables"))}
    assert {"tables/overall.csv", "tables/overall.md", "tables/overall.tex"} <= linked


def test_names_stay_text_in_figures_and_the_terminal(built, stored, capsys):
    texts = set(ElementTree.parse(stored / "figures/convergence-seconds-b.svg").getroot().itertext())
    assert {*AWKWARD[:3]} <= texts
    print_report(built)
    printed = capsys.readouterr().out
    assert all(name in printed for name in AWKWARD[:3])
    assert "\x1b" not in printed
    assert printed.rpartition("Finding: ")[2].split("Report: ")[0].split() == built.document.answer[0].split()


def test_figures_have_truetype_fonts_and_no_title(built, stored):
    for path in stored.glob("figures/*.pdf"):
        assert b"/FontFile2" in path.read_bytes()
        assert b"/Type3" not in path.read_bytes()
        assert "東京" not in path.with_suffix(".svg").read_text("utf-8")  # the instance's name


def test_results_csv_and_frames_hold_every_run(built, stored):
    records = read_results([stored]).runs
    with (stored / "results.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["total_travel_time"] for row in rows] == [str(run.total_travel_time or "") for run in records]
    assert (rows[-1]["designer"], rows[-1]["status"], rows[-1]["gap"]) == (f"'{AWKWARD[2]}", "failed", "")
    frames = erbench.load_results(str(stored))
    assert list(frames.runs.columns) == list(rows[0])
    assert frames.runs.designer.tolist() == [run.designer for run in records]
    assert frames.runs.lower_bound.dtype == float
    assert len(frames.traces) == sum(len(run.trace) for run in records)
    assert frames.designs.link.tolist() == [link for run in records for link in run.links]
    assert frames.fronts.cost.tolist() == [cost for run in records for cost in run.front.cost]


@pytest.mark.usefixtures("undrawn")
def test_publishing_writes_the_summary_and_the_archive_and_no_more(stored, tmp_path, capfd):
    (tmp_path / "figures").mkdir()
    for name in ("stale.svg", "mine.svg"):
        (tmp_path / "figures" / name).touch()
    (tmp_path / "summary.md").write_text("![stale](figures/stale.svg)")
    assert call(capfd, "report", stored, "--publish", tmp_path).status == 0
    shown = set(re.findall(r"\]\((figures/.*?)\)", (tmp_path / "summary.md").read_text("utf-8")))
    assert len(shown) == 10
    designers = ["title-script-alert-1-script", "frac-red", "hyperlink-x"]
    archive = ["archive/index.json", *(f"archive/{name}.json.gz" for name in designers)]
    assert files_in(tmp_path) == {"summary.md", "results.csv", "figures/mine.svg", *shown, *archive}


@pytest.mark.usefixtures("undrawn")
def test_merging_warns_of_hardware_and_limits(stored, tmp_path, capfd):
    first, second = sorted(read_results([stored]).paths.values())[:2]
    text = second.read_text("utf-8").replace("A processor", "Another")
    (tmp_path / "other.json").write_text(
        text.replace('"evaluations":30,"mem', '"evaluations":99,"mem'), "utf-8"
    )
    shutil.copytree(stored / "instances", tmp_path / "b" / "instances")
    (tmp_path / "b" / "runs").mkdir()
    (tmp_path / "other.json").rename(tmp_path / "b" / "runs" / second.name)
    status, out, err = call(capfd, "report", first, tmp_path / "b", "--out", tmp_path / "c")
    assert status == 0
    assert "different hardware" in err
    assert "Unequal limits" in out
    assert "different hardware" in (tmp_path / "c" / "index.html").read_text("utf-8")
    assert len(list((tmp_path / "c" / "runs").iterdir())) == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["{0}/absent"], "no results folder"),
        (["{0}", "{0}"], "--out"),
        (["{0}", "--out", "x", "--publish", "y"], "not both"),
        (["{0}", "--publish", "{0}"], "is a results folder"),
        (["{0}", "--detail", "nowhere"], "No instance is called 'nowhere'"),
    ],
)
def test_bad_input(stored, capfd, arguments, words):
    status, _, err = call(capfd, "report", *(argument.format(stored) for argument in arguments))
    assert status == 2
    assert words in err


@pytest.mark.usefixtures("undrawn")
def test_a_lost_instance_costs_only_the_maps(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "copy", ignore=shutil.ignore_patterns("instances"))
    with pytest.warns(erbench.InputWarning, match="is not drawn"):
        building.build_report([folder], folder)
    assert (folder / "figures/convergence-seconds-b.svg").exists()
    assert not (folder / "figures/map-b.svg").exists()


def test_figures_of_many_instances_and_of_sweeps(stored):
    instance = read_study([stored]).instance(*read_study([stored]).cases.values())
    runs = [
        run(
            f"size-{size}",
            None if (budget, size) == (1, 1) or budget == 0 else 100.0 + size / budget + seed,
            seed,
            instance=f"budget-{budget}",
            instance_name="net",
            overrides={"road.budget": budget},
            designer_name="genetic",
            params={"size": size},
            all_params={"size": size},
            bounds=[(1, 0.5, 90.0)],
            lower_bound=90.0,
        )
        for budget in range(7)
        for size in (1, 10, 100)
        for seed in range(3)
    ]
    study = study_of(runs)
    study.results.instance = lambda record: instance
    plots = {plot.name: plot for plot in leaves(document_of(study).sections) if isinstance(plot, Plot)}
    expected = {
        "score-matrix": "budget-6",
        "critical-difference": "size-100 (2.7)",
        "profile-seconds": "Targets reached (%)",
        "sweep-total-road-budget-of-net": "no design",
        "sweep-score-road-budget-of-net": "road.budget (currency)",
        "sweep-designer-size-of-genetic": "Mean gap (%)",
        "bounds-budget-1": "Bound below best known (%)",
    }
    for name, text in expected.items():
        assert text in ElementTree.fromstring(render(plots[name], with_pdf=False).svg).itertext()


@pytest.mark.parametrize("status", ["no_solution", "failed", "infeasible"])
def test_a_report_without_any_design(status):
    study = study_of([run(name, None, status=status, seconds=0.0, evaluations=0) for name in "ab"])
    document = document_of(study)
    assert not [block for block in leaves(document.sections) if isinstance(block, Plot)]
    assert document.answer[0] in building.page_html(document, {})


def test_reports_do_not_load_the_solver():
    script = (
        "import sys, erbench.report.building, erbench.report.formats.ioh; sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_report_on_every_kind_of_project_draws_them_and_credits_the_data(tmp_path):
    credit = Credit("towns", "A server", "Free to use.", "A. Author (2020), Towns.")
    instance, designer = (
        replace(erbench.load_instance(CASES / "mixed"), credit=credit),
        make_designer("random"),
    )
    for seed in (1, 2):
        result = erbench.solve(instance, designer, seed=seed, max_evaluations=20)
        effort = {"seed": seed, "limits": Limits(evaluations=20), "settings": OracleSettings()}
        write_run(
            run_from_result(instance, designer, result, PROVENANCE, **effort), tmp_path / f"{seed}.json"
        )
    blocks = leaves(document_of(read_study([tmp_path])).sections)
    assert "Data set towns: A. Author (2020), Towns. Source: A server. Terms: Free to use." in blocks
    named = {getattr(block, "name", None): block for block in blocks}
    assert any(row[0].startswith("station:") for row in named["links-mixed"].rows)
    for name, key in ("map", "new station"), ("choices", "station site"), ("charge", "stop"):
        assert f">{key}<" in render(named[f"{name}-mixed"], with_pdf=False).svg
