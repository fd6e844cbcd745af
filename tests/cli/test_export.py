import csv
import json
import shutil

import pytest

from erbench.results.reading import read_results
from erbench.results.writing import write_results
from tests.support.calling import call
from tests.support.cases import CASES

DEGREES = "id,x,y\nA,8.0,50.0\nB,8.1,50.1\nC,8.15,50.1\nD,,\n"


def stored(capfd, tmp_path, nodes=None):
    """The detour case, with link ids that a spreadsheet would take for formulas."""
    folder = shutil.copytree(CASES / "detour", tmp_path / "detour")
    lines = (folder / "links.csv").read_text().splitlines()
    ids = ["id", "=1+1", "@bc", "+cb", "-bd", "Köln"]
    (folder / "links.csv").write_text("".join(map("{},{}\n".format, ids, lines)), encoding="utf-8")
    if nodes:
        (folder / "nodes.csv").write_text(nodes)
        settings = folder / "instance.toml"
        settings.write_text(settings.read_text().replace("[network]", '[network]\nnodes = "nodes.csv"'))
    assert call(capfd, "evaluate", folder, "--links", "all", "--out", tmp_path / "run.json").status == 0
    return tmp_path / "run.json"


def test_csv_holds_the_design_and_its_flows_and_no_formulas(capfd, tmp_path):
    assert call(capfd, "export", stored(capfd, tmp_path), "--out", tmp_path / "design.csv").status == 0
    rows = list(csv.DictReader((tmp_path / "design.csv").read_text("utf-8-sig").splitlines()))
    assert [row["id"] for row in rows] == ["'=1+1", "'@bc", "'+cb", "'-bd", "Köln"]
    assert [row["electrified"] for row in rows] == ["0", "1", "0", "0", "0"]
    assert [float(row["flow"]) for row in rows] == pytest.approx([1000, 1000, 0, 0, 1000])
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(1.4e6)


def test_geojson_draws_each_link_from_tail_to_head(capfd, tmp_path):
    out = tmp_path / "design.geojson"
    assert call(capfd, "export", stored(capfd, tmp_path, DEGREES), "--out", out).status == 0
    features = json.loads(out.read_bytes())["features"]
    assert features[1]["geometry"] == {"type": "LineString", "coordinates": [[8.1, 50.1], [8.15, 50.1]]}
    assert features[1]["properties"].items() >= {"id": "@bc", "electrified": True}.items()
    assert features[4]["geometry"] is None


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        (None, "no node coordinates"),
        ("id,x,y\nA,0,0\nB,16000,0\nC,16000,6000\nD,48000,0\n", "outside their range"),
        ("id,x,y\nA,0,0\nB,10,0\nC,10,4\nD,30,0\n", "farther apart"),
    ],
)
def test_geojson_needs_longitude_and_latitude(capfd, tmp_path, nodes, cause):
    status, out, err = call(capfd, "export", stored(capfd, tmp_path, nodes), "--format", "geojson")
    assert (status, out) == (2, "")
    assert cause in err


def test_the_run_file_is_not_overwritten(capfd, tmp_path):
    path = stored(capfd, tmp_path)
    before = path.read_bytes()
    assert call(capfd, "export", path, "--out", path).status == 2
    assert path.read_bytes() == before


def test_a_folder_gives_the_best_design_of_the_named_instance(capfd, tmp_path):
    runs = [("braess", "B-C"), ("braess", "none"), ("detour", "none")]
    files = [tmp_path / f"{index}.json" for index in range(len(runs))]
    for (case, links), file in zip(runs, files, strict=True):
        call(capfd, "evaluate", CASES / case, "--links", links, "--out", file)
    write_results(read_results(files[:1] + files[2:]), tmp_path / "results")
    assert "--instance" in call(capfd, "export", tmp_path / "results").err
    assert "no feasible design" in call(capfd, "export", tmp_path / "results", "--instance", "detour").err
    rows = csv.DictReader(call(capfd, "export", tmp_path, "--instance", "braess").out.splitlines())
    assert [row["electrified"] for row in rows] == ["0"] * 5


def test_ioh_writes_the_trace(capfd, tmp_path):
    path = tmp_path / "run.json"
    call(capfd, "solve", "sioux-falls", "--designer", "random", "--max-evaluations", 5, "--out", path)
    assert call(capfd, "export", path, "--format", "ioh").status == 0
    assert len(list((tmp_path / "ioh").rglob("IOHprofiler_*.json"))) == 1


def test_stations_and_new_links_are_told_from_electric_roads(capfd, tmp_path):
    folder = shutil.copytree(CASES / "mixed", tmp_path / "mixed")
    places = "".join(f"{n + 1},{8 + n % 3 / 2},{50 + n // 3 / 2}\n" for n in range(9))
    (folder / "nodes.csv").write_text(f"id,x,y\n{places}")
    options = ["--set", "network.nodes=nodes.csv", "--out", tmp_path / "run.json", "--json"]
    answer = call(capfd, "evaluate", folder, "--links", "2-5,5-3,station:8", *options).answer
    rows = {
        row["id"]: row
        for row in csv.DictReader(call(capfd, "export", tmp_path / "run.json").out.splitlines())
    }
    expected = {
        "2-5": ["link", "1", "1", "38.0"],
        "6-5": ["link", "1", "1", "0.0"],
        "5-3": ["new link", "1", "0", "80.0"],
        "1-5": ["new link", "0", "0", "0.0"],
        "station:8": ["station", "1", "0", "25.0"],
        "station:6": ["station", "1", "0", "0.0"],
        "station:2": ["station", "0", "0", "0.0"],
    }
    assert {
        name: [rows[name][key] for key in ("kind", "built", "electrified", "cost")] for name in expected
    } == expected
    features = json.loads(call(capfd, "export", tmp_path / "run.json", "--format", "geojson").out)["features"]
    assert features[-4]["geometry"] == {"type": "Point", "coordinates": [8.5, 51.0]}
    assert features[-4]["properties"]["flow"] == answer["stations"][0]["stops"] > 0
