import shutil
import tomllib

import pandas as pd
import pytest

from erbench.instance.serial import digest
from tests.cli.calling import call
from tests.conftest import CASES
from tests.instance.writing import HEADER, edited, load, write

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
    assert f"erbench evaluate '{paper}' --links all" in out
    assert "# kWh per mi" in (paper / "instance.toml").read_text()


def test_it_never_overwrites(capfd, paper):
    (paper / "instance.toml").write_text("mine")
    status, _, err = call(capfd, "init", paper, *UNITS)
    assert (status, (paper / "instance.toml").read_text()) == (2, "mine")
    assert "exists already" in err


def test_units_are_asked_for_and_not_guessed(capfd, paper):
    status, _, err = call(capfd, "init", paper)
    assert status == 2
    assert "--time-unit (s, min, h) and --length-unit" in err
    assert not (paper / "instance.toml").exists()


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
