"""Vehicle classes on the command line, from `init` to a report."""

import csv
import re

import pytest

import erbench
from tests.support.calling import call
from tests.support.cases import CASES

TWO = CASES / "two-classes"


def folder_with(tmp_path, rows):
    (tmp_path / "links.csv").write_text((TWO / "links.csv").read_text())
    (tmp_path / "demand.csv").write_text(f"origin,destination,demand,class\n{rows}")
    return tmp_path, "--time-unit", "min", "--length-unit", "km", "--set", "road.budget=50%"


def test_evaluate_gives_each_classs_total_and_shares(capfd):
    answer = call(capfd, "evaluate", TWO, "--links", "A-B", "--json", "--paths").answer
    names = "trips", "total_travel_time", "penalty", "electric_trip_share", "electric_distance_share"
    assert answer["classes"] == {
        "car": pytest.approx(dict(zip(names, (450, 975, 225, 0, 0), strict=True))),
        "truck": pytest.approx(dict(zip(names, (150, 250, 0, 1, 1), strict=True))),
    }
    assert [(path["class"], path["fallback"]) for path in answer["paths"]] == [
        ("car", True),
        ("truck", False),
    ]

    printed = call(capfd, "evaluate", TWO, "--links", "A-B", "--paths").out
    assert re.search(r"truck +150.0 +250.00 +100.0% +100.0%", printed)
    assert re.search(r"A +D +car +no \(fallback\) +450.00", printed)
    assert "can swap equally fast routes" in " ".join(printed.split())


def test_frames_name_the_class_only_where_there_are_classes(capfd):
    found = erbench.solve(TWO, "enumerate", max_evaluations=10)
    for frame in found.pairs_frame(), found.routes_frame(), found.classes_frame():
        assert frame["class"].tolist() == ["car", "truck"]
    plain = erbench.evaluate(CASES / "fallback")
    assert "class" not in {*plain.pairs_frame(), *plain.routes_frame()}
    assert plain.classes_frame().empty
    assert "class" not in call(capfd, "evaluate", CASES / "fallback", "--json", "--paths").out


def test_a_stranded_pair_is_named_with_its_class(capfd):
    van = "--set", "classes.van.share=0.25", "--set", "classes.car.share=0.25"
    mixed = CASES / "grid-a", *van, "--set", "classes.bus.share=0.5", "--set", "classes.van.battery=0.01"
    assert re.search(r"Stranded pairs .* to \S+ \(van\)", call(capfd, "evaluate", *mixed).out)
    assert call(capfd, "evaluate", *mixed, "--json").answer["classes"]["van"]["total_travel_time"] is None


def test_milp_pricing_names_the_class_that_may_walk(capfd):
    outcome = call(capfd, "evaluate", TWO, "--pricing", "milp", "--set", "classes.truck.routes=walks")
    assert outcome.status == 2
    assert "routes of the class 'truck' is 'walks'" in outcome.err


def test_init_writes_a_table_for_each_class_of_the_demand(capfd, tmp_path):
    arguments = folder_with(tmp_path, 'A,D,400,car\nA,D,100,"7.5 t ""box"""\nA,B,50,truck\n')
    outcome = call(capfd, "init", *arguments, "--set", "classes.truck.battery=400")
    assert (outcome.status, outcome.err) == (0, "")
    assert "550.0 trips in 2 pairs" in outcome.out
    assert re.search(r"Range, truck +537.6 km on the starting charge; 0.0% of trips", outcome.out)
    toml = tmp_path / "instance.toml"
    toml.write_text(toml.read_text().replace("# battery = 25.0", "battery = 60.0", 1))
    batteries = {one.name: one.battery.capacity for one in erbench.load_instance(tmp_path).fleet}
    assert batteries == {"truck": 400, "car": 60, '7.5 t "box"': 25}


@pytest.mark.parametrize(
    ("options", "demands"), [([], [45, 55]), (["--set", "classes.van.share=1"], [70, 30])]
)
def test_init_splits_rows_without_a_class_evenly_unless_it_is_given_shares(capfd, tmp_path, options, demands):
    outcome = call(capfd, "init", *folder_with(tmp_path, "A,D,20,van\nA,D,30,car\nA,D,50,\n"), *options)
    assert ("are split evenly" in outcome.out) == (not options)
    assert erbench.load_instance(tmp_path).pairs.demand.tolist() == demands


def test_an_experiment_sweeps_a_class_and_its_runs_verify(capfd, tmp_path):
    experiment, out = tmp_path / "sweep.toml", tmp_path / "out"
    experiment.write_text(
        f"""limits.evaluations = 10
        instances = [{{ instance = '{TWO}', set.classes.car.charge_rate = [0.25, 3] }}]
        designers = [{{ designer = "enumerate" }}]"""
    )
    assert call(capfd, "run", experiment, "--out", out, "--jobs", 1).status == 0
    assert call(capfd, "verify", out).status == 0
    assert call(capfd, "export", out, "--instance", erbench.load_results(out).runs["instance"][0]).status == 0
    with (out / "tables" / "plan-classes.csv").open() as file:
        rows = [(row["Class"], float(row["Total (veh-h)"])) for row in csv.DictReader(file)]
    assert [name for name, _ in rows] == ["car", "truck"] * 2
    assert [total for _, total in rows] == pytest.approx([975, 250, 750, 250])
    figures = "".join(path.read_text("utf-8") for path in (out / "figures").glob("*.svg"))
    assert "classes.car.charge_rate (kWh per distance unit)" in figures
    assert "A to D (truck): 150 trips" in figures
