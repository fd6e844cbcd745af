import pytest

import erbench
from tests.support.calling import call
from tests.support.cases import CASES

DESIGNER = """\
import ctypes, os, sys
from dataclasses import dataclass
import erbench

print("on import")

@dataclass(frozen=True)
class Mine(erbench.Designer):
    build: bool = False

    def search(self, oracle, rng):
        oracle.evaluate([self.build] * oracle.problem.size)
        {body}
"""


def solve_with(capfd, tmp_path, body, *options):
    (tmp_path / "mine.py").write_text(DESIGNER.format(body=body))
    return call(
        capfd, "solve", CASES / "detour", "--designer", f"{tmp_path}/mine.py:Mine", "--json", *options
    )


def test_the_command_and_the_function_agree(capfd):
    options = ["--designer", "random", "--seed", 3, "--max-evaluations", 50, "--json"]
    answer = call(capfd, "solve", "sioux-falls", *options).answer
    result = erbench.solve(erbench.load_instance("sioux-falls"), "random", seed=3, max_evaluations=50)
    assert (answer["links"], answer["total_travel_time"]) == (result.links, result.total_travel_time)
    assert (answer["designer"], answer["status"], answer["evaluations"]) == ("random", "feasible", 50)


def test_text_shows_a_proof(capfd):
    status, out, _ = call(capfd, "solve", CASES / "braess", "--designer", "enumerate")
    assert status == 0
    assert "optimal (proved)" in out
    assert "4,400.00" in out


def test_what_a_designer_prints_stays_out_of_the_json(capfd, tmp_path):
    body = "print('by print'); os.write(1, b'by descriptor'); ctypes.CDLL(None).puts(b'by C')"
    outcome = solve_with(capfd, tmp_path, body, "--param", "build=true")
    assert outcome.answer["links"] == ["B-C"]
    assert all(text in outcome.err for text in ("on import", "by print", "by descriptor", "by C"))


def test_finding_nothing_is_an_answer(capfd, tmp_path):
    outcome = solve_with(capfd, tmp_path, "pass")
    assert (outcome.status, outcome.answer["status"], outcome.answer["cost"]) == (0, "no_solution", None)


@pytest.mark.parametrize("body", ["1 / 0", "sys.exit(0)", "open('/no/such/file')"])
def test_a_failed_run_has_status_1_and_shows_where(capfd, tmp_path, body):
    outcome = solve_with(capfd, tmp_path, body)
    assert (outcome.status, outcome.answer["status"]) == (1, "failed")
    assert "in search" in outcome.err


def test_a_design_with_stations_is_printed_stored_and_verified(capfd, tmp_path):
    options = ["--designer", "random", "--max-evaluations", 3, "--set", "road.budget=10%"]
    answer = call(capfd, "solve", CASES / "mixed", *options, "--json", "--out", tmp_path / "run.json").answer
    assert 0 < answer["penalty"] < answer["total_travel_time"]
    assert call(capfd, "verify", tmp_path / "run.json").out.startswith("1 verified")
    assert f"{answer['penalty']:,.2f} vehicle-hours" in call(capfd, "solve", CASES / "mixed", *options).out


def test_ctrl_c_prints_and_stores_the_best_design_so_far(capfd, tmp_path):
    options = "--param", "build=true", "--out", tmp_path / "run.json"
    outcome = solve_with(capfd, tmp_path, "raise KeyboardInterrupt", *options)
    assert (outcome.status, outcome.answer["links"], outcome.answer["stopped_by"]) == (
        130,
        ["B-C"],
        "interrupt",
    )
    assert call(capfd, "verify", tmp_path / "run.json").status == 0


def test_a_log_hears_how_the_run_is_going(capfd, tmp_path, monkeypatch):
    monkeypatch.setattr("erbench.solving.progress._LOG_SECONDS", 0.02)
    options = "--param", "build=true", "--max-evaluations", 5
    outcome = solve_with(capfd, tmp_path, "import time; time.sleep(0.5)", *options)
    assert f"1 evaluations  best {outcome.answer['total_travel_time']:,.2f}" in outcome.err


@pytest.mark.parametrize(
    ("command", "name", "start"),
    [(["solve", "--designer", "enumerate"], "map.png", b"\x89PNG"), (["evaluate"], "map.svg", b"<?xml")],
)
def test_map_draws_the_design(capfd, tmp_path, command, name, start):
    assert call(capfd, *command, CASES / "detour", "--map", tmp_path / name, "--json").answer["status"]
    assert (tmp_path / name).read_bytes().startswith(start)
    status, out, err = call(capfd, *command, CASES / "detour", "--map", tmp_path / "map.gif")
    assert (status, out, ".png" in err) == (2, "", True)
