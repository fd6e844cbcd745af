import shutil

import pytest

from tests.cli.calling import call
from tests.conftest import CASES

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
