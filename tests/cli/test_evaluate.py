import shutil

import pytest

from tests.support.calling import call
from tests.support.cases import CASES

DETOUR = CASES / "detour"


def test_json_holds_totals_links_and_paths(capfd):
    outcome = call(capfd, "evaluate", DETOUR, "--links", "B-C", "--paths", "--json")
    answer = outcome.answer
    assert (outcome.status, answer["status"], answer["within_budget"]) == (0, "feasible", True)
    assert answer["total_travel_time"] == pytest.approx(1130.833333)
    assert answer["cost"] == pytest.approx(1.4e6)
    assert answer["links"][1] == {
        "id": "B-C",
        "from": "B",
        "to": "C",
        "flow": pytest.approx(1000),
        "time": pytest.approx(4.6),
        "electrified": True,
    }
    route = {"origin": "A", "destination": "D", "electric": True, "links": ["A-B", "B-C", "C-D"]}
    assert answer["paths"] == [route | {"flow": pytest.approx(1000)}]


def test_infeasible_is_an_answer(capfd):
    outcome = call(capfd, "evaluate", "sioux-falls", "--json")
    answer = outcome.answer
    assert (outcome.status, answer["status"], answer["total_travel_time"]) == (0, "infeasible", None)
    assert answer["unserved_demand"] == pytest.approx(136_000)
    assert "paths" not in answer


def test_text_names_the_stranded_pairs(capfd):
    assert "A to D" in call(capfd, "evaluate", DETOUR).out


def test_overrides_apply_and_a_design_over_budget_is_evaluated(capfd):
    changes = ["--set", "vehicle.routes=walks", "--set", "road.budget=1"]
    status, out, _ = call(capfd, "evaluate", DETOUR, "--links", "all", "--paths", *changes)
    assert status == 0
    assert "728.33" in out
    assert "over the budget" in out
    assert "A-B,B-C,C-B,B-D" in out


def test_a_closed_link_warns_on_stderr_and_keeps_the_json_strict(capfd, tmp_path):
    folder = shutil.copytree(DETOUR, tmp_path / "closed")
    with (folder / "links.csv").open("a") as links:
        links.write("A,D,5,0,5,3.5,0\n")
    outcome = call(capfd, "evaluate", folder, "--links", "all", "--json")
    assert outcome.answer["links"][-1]["time"] is None
    assert "Warning: " in outcome.err
    assert ".py" not in outcome.err


def test_undecided_names_the_setting_that_raises_the_limit(capfd):
    # Each turn of B-C-B gains 0.0004 kWh, so the only usable walks go round thousands of times.
    circling = [
        "--links",
        "B-C",
        "--set",
        "vehicle.routes=walks",
        "--set",
        "road.charge_rate=0.5001",
        "--json",
    ]
    outcome = call(capfd, "evaluate", DETOUR, *circling, "--work-limit", 1)
    assert (outcome.status, outcome.answer["status"]) == (0, "undecided")
    assert "--work-limit" in outcome.err
    assert call(capfd, "evaluate", DETOUR, *circling).answer["status"] == "feasible"


def test_stops_stand_among_the_links_and_are_counted_by_station(capfd):
    arguments = ["evaluate", CASES / "station", "--links", "station:C", "--paths"]
    answer = call(capfd, *arguments, "--json").answer
    assert [path["links"] for path in answer["paths"]] == [["A-C", "station:C", "C-D"]]
    assert answer["stations"][:2] == [
        {"id": "station:B", "node": "B", "built": False, "stops": 0, "time": None},
        {"id": "station:C", "node": "C", "built": True, "stops": pytest.approx(600), "time": 20},
    ]
    assert (answer["penalty"], answer["electric_trip_share"], answer["electric_distance_share"]) == (0, 1, 1)
    lines = [line.split() for line in call(capfd, *arguments).out.splitlines()]
    assert ["station:C", "C", "yes", "600.00", "20.00"] in lines
    assert ["Stations", "built", "1", "of", "3", "candidates"] in lines


def test_the_fallback_shows_in_the_penalty_the_shares_and_the_paths(capfd):
    arguments = ["evaluate", CASES / "mixed", "--paths"]
    answer = call(capfd, *arguments, "--json").answer
    assert answer["penalty"] == pytest.approx(1125.133333)
    on_fallback = sum(path["flow"] for path in answer["paths"] if path["fallback"])
    assert on_fallback > 0
    assert answer["electric_trip_share"] == pytest.approx(0.8 - on_fallback / 2400)
    out = call(capfd, *arguments).out
    assert "1,125.13 vehicle-hours of that total" in out
    assert f"{answer['electric_trip_share']:.1%} of trips" in out
    assert "no (fallback)" in out
