import re
import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from erbench.instance.serial import digest
from tests.support.calling import call
from tests.support.cases import CASES
from tests.support.writing import HEADER, MISREADABLE, edited, load, refusal, write

UNITS = ("--time-unit", "min", "--length-unit", "mi")


def bare(folder):
    (folder / "instance.toml").unlink()
    return folder


@pytest.fixture
def paper(tmp_path):
    return bare(shutil.copytree(CASES / "sioux-falls", tmp_path / "a [b] c"))


def test_the_papers_files_give_the_papers_instance(capfd, paper):
    status, out, err = call(capfd, "init", paper, *UNITS)
    assert (status, err) == (0, "")
    assert digest(load(paper)[0]) == digest(load(CASES / "sioux-falls")[0])
    for fact in ("76 (0 closed)", "160,000.0 trips in 14 pairs", "20.83 mi", "48 links", "136,000.0 trips"):
        assert fact in out
    assert f'erbench evaluate "{paper}" --links all' in out
    assert "# kWh per mi" in (paper / "instance.toml").read_text()


def test_it_never_overwrites(capfd, paper):
    (paper / "instance.toml").write_text("mine")
    status, _, err = call(capfd, "init", paper, *UNITS)
    assert (status, (paper / "instance.toml").read_text()) == (2, "mine")
    assert "exists already" in err


def test_units_are_asked_for_and_not_guessed(capfd, paper):
    status, _, err = call(capfd, "init", paper)
    assert status == 2
    assert "--time-unit (s, min, h); free_flow_time has values such as" in err
    assert "--length-unit (mi, km, m, ft)" in err
    assert "network.time_unit should be 's', 'min' or 'h', not ''" in refusal(paper)


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        (
            "tntp",
            {"links": "Town_net.tntp", "nodes": "Town_node.tntp", "time_unit": "min", "length_unit": "mi"},
        ),
        ("gmns", {"links": "link.csv", "nodes": "node.csv", "speed_unit": "km/h", "length_unit": "m"}),
    ],
)
def test_files_and_units_are_found_by_content(capfd, tmp_path, sample, expected):
    (bare(edited(sample, tmp_path)) / "Town_flow.tntp").write_text(
        "From \tTo \tVolume \tCost\n1 \t2 \t5 \t6\n"
    )
    assert call(capfd, "init", tmp_path).status == 0
    assert expected.items() <= tomllib.loads((tmp_path / "instance.toml").read_text())["network"].items()
    assert call(capfd, "evaluate", tmp_path, "--links", "all", "--json").answer["status"] == "feasible"


def test_placeholder_rates_are_converted_to_kilometres(capfd, paper):
    call(capfd, "init", paper, "--time-unit", "min", "--length-unit", "km", "--set", "road.charge_rate=2")
    instance, _ = load(paper)
    assert (instance.vehicle.consumption, instance.road.charge_rate) == (0.186, 2)


def test_a_workbook_with_an_awkward_name(capfd, tmp_path):
    with pd.ExcelWriter(tmp_path / "Zürich's #1.xlsx") as book:
        for name, sheet in (("links.csv", 'The "roads"'), ("demand.csv", "Sheet2")):
            pd.read_csv(CASES / "sioux-falls" / name).to_excel(book, sheet_name=sheet, index=False)
    assert call(capfd, "init", tmp_path, *UNITS).status == 0
    assert digest(load(tmp_path)[0]) == digest(load(CASES / "sioux-falls")[0])


def test_a_choice_between_files_is_left_to_the_user(capfd, paper, monkeypatch):
    shutil.copy(paper / "demand.csv", paper / "demand-2040.csv")
    assert "Choose with --demand" in call(capfd, "init", paper, *UNITS).err
    monkeypatch.chdir(paper.parent)
    assert call(capfd, "init", paper.name, *UNITS, "--demand", f"{paper.name}/demand-2040.csv").status == 0
    assert 'demand = "demand-2040.csv"' in (paper / "instance.toml").read_text()


def test_an_empty_folder_and_no_folder(capfd, tmp_path):
    assert "found no links" in call(capfd, "init", tmp_path).err
    assert "is not a folder" in call(capfd, "init", tmp_path / "absent").err


def test_short_links_become_candidates_and_the_rule_is_explained(capfd, tmp_path):
    out = call(capfd, "init", bare(write(tmp_path)), *UNITS).out
    assert "No link gives a full charge (10 mi)" in out
    assert load(tmp_path)[0].candidates.all()
    out = call(capfd, "init", tmp_path, "--check", "--set", "road.min_length=full-charge").out
    assert "the longest link is 5 mi. Set road.min_length to a number: 5 would give 2 candidates" in out


@pytest.mark.parametrize(("row", "reason"), [("0,1", "has length 0"), ("5,0", "the column 'candidate'")])
def test_other_reasons_for_no_candidate(capfd, tmp_path, row, reason):
    bare(write(tmp_path, f"{HEADER},candidate\nA,B,6,900,{row}\n"))
    assert reason in call(capfd, "init", tmp_path, *UNITS).out


def sample(name, tmp_path):
    return shutil.copytree(MISREADABLE / name, tmp_path / name)


def test_a_matrix_and_a_list_of_trips_give_one_instance(capfd, tmp_path):
    folders = [sample(name, tmp_path) for name in ("od-matrix", "two-way-column")]
    for folder in folders:
        status, out, _ = call(capfd, "init", folder)
        assert status == 0
        for fact in ("skane.xlsx#Towns", "24 (0 closed)", "9,750.0 trips in 12 pairs", "'Lanes', 'Road'"):
            assert fact in out
    matrix, listed = (load(folder)[0] for folder in folders)
    assert digest(matrix) == digest(listed)
    assert (matrix.nodes.x[0], matrix.nodes.y[0], matrix.links.free_flow_time[1]) == (13, 55.6, 10.91)


def test_gmns_with_nan_takes_the_defaults(capfd, tmp_path):
    folder = sample("gmns-nan", tmp_path)
    assert call(capfd, "init", folder).status == 0
    links = load(folder)[0].links
    assert (links.grade.tolist(), links.capacity.tolist()) == ([0, 1.5], [3600, 1800])


@pytest.mark.parametrize(("file", "name"), [("project.sqlite", "an SQLite database"), ("network.xml", "XML")])
def test_a_format_that_is_not_read_is_named(capfd, tmp_path, file, name):
    folder = sample("unsupported-format-message", tmp_path)
    for options in ((), ("--links", file)):
        status, _, err = call(capfd, "init", folder, *options)
        assert (status, f"{file}: this file is {name}" in err) == (2, True)


def test_needed_settings_are_written_and_announced(capfd, tmp_path):
    (tmp_path / "roads.csv").write_text("From town,To town,Distance (km),Speed (km/h)\nA,B,60,90\n")
    (tmp_path / "trips.csv").write_text(",A,B\nA,,5\nB,7,\n")
    (tmp_path / "counts.csv").write_text("site,year\n1,2025\n")
    status, out, err = call(capfd, "init", tmp_path)
    assert (status, err) == (0, "")
    for fact in ("network.default_capacity is 1800", 'network.direction is "two-way"', "counts.csv"):
        assert fact in out
    links = load(tmp_path)[0].links
    assert (links.ids, links.free_flow_time.tolist()) == (("A-B", "B-A"), pytest.approx([40, 40]))


def test_headings_of_ones_own_are_found_and_written(capfd, tmp_path):
    bare(write(tmp_path, 'Von,Nach,"Zeit ""frei""",capacity,length\nA,B,6,9,15\n'))
    headings = """network.headings={Von = "from", Nach = "to", 'Zeit "frei"' = "time"}"""
    assert call(capfd, "init", tmp_path, *UNITS, "--set", headings).status == 0
    assert load(tmp_path)[0].links.free_flow_time.tolist() == [6]


def test_stations_new_links_and_the_fallback_are_described(capfd, tmp_path):
    links = f"{HEADER},new,built,cost\nA,B,60,900,50,,,\nB,A,60,900,50,,1,\nA,B,55,900,50,1,,70\n"
    bare(write(tmp_path, links, stations="node,stop_time,cost,built\nA,20,30,\nB,20,,1\n"))
    settings = (
        "--set",
        "vehicle.fallback_penalty=0.5",
        "--set",
        "road.budget=50%",
        "--set",
        "road.min_length=99",
    )
    out = call(capfd, "init", tmp_path, *UNITS, *settings).out
    for fact in (
        "3 (0 closed, 1 new, 1 electrified already)",
        "2 (1 built already)",
        "0.5 min per mi; 100.0 trips take it",
        "1 links (1 new) and 1 stations in 2 projects",
        "100, against a budget of 50 (50% of all projects)",
        "No link can be electrified: road.min_length is 99",
    ):
        assert fact in out
    assert load(tmp_path)[0].stations.ids == ("station:A", "station:B")


def test_a_pair_that_needs_a_new_link_is_stranded_whole(capfd, tmp_path):
    write(tmp_path, f"{HEADER},new,cost\nA,B,6,900,5,1,70\n")
    out = call(capfd, "init", tmp_path, "--check", "--set", "vehicle.electric_share=0.5").out
    assert "100.0 trips of 1 pairs, with nothing built" in out


def test_the_worked_example_of_the_manual(capfd, tmp_path, monkeypatch):
    docs = Path(__file__).parents[2] / "docs"
    page = (docs / "instances.md").read_text("utf-8").partition("## Start from your files")[2]
    printed, edits, solved = re.findall(r"```(?:text|toml)\n(.*?)```", page, re.DOTALL)[:3]
    monkeypatch.chdir(tmp_path)
    (folder := Path("county")).mkdir()
    shutil.copy(docs / "examples" / "county.xlsx", folder)
    _, out, err = call(capfd, "init", folder)
    assert (printed in out, err.count("Warning")) == (True, 1)
    toml = (folder / "instance.toml").read_text()
    for line in edits.splitlines():
        if " = " in line:
            toml, count = re.subn(rf"(?m)^(# )?{line.split()[0]} = .*", line, toml)
            assert count == 1
    (folder / "instance.toml").write_text(toml)
    out = call(capfd, "solve", folder, "--designer", "exact").out
    assert set(solved.splitlines()) <= set(out.splitlines())


def test_checking_an_instance_that_no_table_could_hold(capfd, tmp_path):
    instance, _ = load(write(tmp_path))
    replace(instance, nodes=replace(instance.nodes, ids=("1.0", "1"))).save(tmp_path / "saved")
    assert not (tmp_path / "saved" / "links.csv").exists()
    assert "2 (0 centroids)" in call(capfd, "init", tmp_path / "saved", "--check").out
