import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from erbench.equilibrium.solution import Routes
from erbench.results.packing import PackedRoutes
from erbench.results.reading import read_results
from erbench.results.writing import write_results
from tests.support.calling import call
from tests.support.cases import CASES

NINE_LINKS = "7-9,9-7,31-32,35-36,45-43,48-74,60-63,63-60,72-60"


@pytest.fixture
def run_file(capfd, tmp_path):
    path = tmp_path / "run.json"
    options = ["--designer", "random", "--max-evaluations", 20, "--out", path]
    assert call(capfd, "solve", "sioux-falls", *options).status == 0
    return path


def evaluated(capfd, tmp_path, source, *options):
    path = tmp_path / "evaluation.json"
    assert call(capfd, "evaluate", source, *options, "--out", path).status == 0
    return path


def tamper(path, change):
    record = json.loads(path.read_text())
    change(record)
    path.write_text(json.dumps(record))


def assert_fails(capfd, path, cause, *options):
    status, out, _ = call(capfd, "verify", path, *options)
    assert status == 1
    assert cause in out


@pytest.mark.parametrize("case", sorted(path.name for path in CASES.iterdir() if path.is_dir()))
def test_every_reference_evaluation_verifies(capfd, tmp_path, case):
    for expected in json.loads((CASES / case / "expected.json").read_text())["evaluations"]:
        changes = [f"--set={key}={value}" for key, value in expected["set"].items()]
        path = evaluated(capfd, tmp_path, CASES / case, "--links", ",".join(expected["links"]), *changes)
        status, out, _ = call(capfd, "verify", path)
        assert (status, out.splitlines()[0]) == (0, "1 verified, 0 failed.")


@pytest.mark.parametrize(
    ("network", "links"),
    [("eastern-massachusetts", "all"), ("eastern-massachusetts", NINE_LINKS), ("anaheim", "all")],
)
def test_real_networks_verify(capfd, tmp_path, networks, network, links):
    status, out, _ = call(capfd, "verify", evaluated(capfd, tmp_path, networks / network, "--links", links))
    assert status == 0
    assert "true relative gap" in out


def test_verifying_loads_no_compiled_code(run_file):
    command = [sys.executable, "-X", "importtime", "-m", "erbench", "verify", run_file]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "1 verified" in done.stdout
    assert "numba" not in done.stderr


def scale(table, key, factor):
    table[key] *= factor


def busiest(record):
    return int(np.argmax(record["equilibrium"]["flows"]))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda r: scale(r, "total_travel_time", 0.999999), "total travel time"),
        (lambda r: scale(r, "cost", 0.99), "cost"),
        (lambda r: r["links"].pop(), "cost"),
        (lambda r: r["links"].append("15-19"), "no candidate"),
        (lambda r: r.update(links=[], cost=0), "not usable"),
        (lambda r: scale(r["equilibrium"], "beckmann", 1.001), "Beckmann"),
        (lambda r: scale(r["equilibrium"]["flows"], busiest(r), 0.999), "flow on link"),
        (lambda r: scale(r["equilibrium"]["times"], busiest(r), 0.999), "time on link"),
        (lambda r: r["equilibrium"]["flows"].pop(), "each of the 76 links"),
        (lambda r: r["equilibrium"]["routes"].update(flow="AAAA"), "damaged"),
        (lambda r: r.update(equilibrium=None), "no equilibrium"),
        (lambda r: r.update(status="optimal"), "called optimal"),
        (lambda r: r.update(status="no_solution"), "yet it has"),
        (lambda r: r.update(lower_bound=1e9), "lower bound"),
        (lambda r: r.update(evaluations=21), "over its limit"),
        (lambda r: scale(r["embedded_instance"]["road"], "budget", 2), "content has changed"),
    ],
)
def test_a_tampered_run_fails(capfd, run_file, change, cause):
    tamper(run_file, change)
    assert_fails(capfd, run_file, cause)


@pytest.mark.parametrize(
    ("links", "flow", "cause"),
    [
        ([0, 1, 4], 999, "999.0 trips of a demand of 1000"),
        ([0, 1, 4], -1000, "has a flow of"),
        ([0, 4], 1000, "does not lead"),
        ([0, 1], 1000, "does not lead"),
        ([0, 1, 2, 3], 1000, "visits a node twice"),
        ([0, 3], 1000, "not usable"),
        ([0, 1, -1], 1000, "does not have"),
    ],
)
def test_a_tampered_route_fails(capfd, tmp_path, links, flow, cause):
    path = evaluated(capfd, tmp_path, CASES / "detour", "--links", "B-C")
    routes = Routes(*map(np.array, ([0], [True], [flow], [0, len(links)], links)))
    tamper(path, lambda r: r["equilibrium"].update(routes=PackedRoutes.pack(routes).model_dump()))
    assert_fails(capfd, path, cause)


def test_consistent_flows_that_ignore_a_usable_faster_route_fail(capfd, tmp_path):
    path = evaluated(capfd, tmp_path, CASES / "braess")
    tamper(path, lambda r: r.update(links=["B-C"], cost=2.8e6))
    assert_fails(capfd, path, "true relative gap")


def test_a_run_over_budget_fails_but_an_evaluation_does_not(capfd, tmp_path):
    path = evaluated(capfd, tmp_path, "sioux-falls", "--links", "all")
    assert call(capfd, "verify", path).status == 0
    tamper(path, lambda r: r.update(kind="run"))
    assert_fails(capfd, path, "over the budget")


def test_false_claims_of_infeasibility_fail(capfd, tmp_path):
    path = evaluated(capfd, tmp_path, CASES / "detour")
    tamper(path, lambda r: r.update(unserved_demand=10))
    assert_fails(capfd, path, "unserved demand")
    tamper(path, lambda r: r.update(links=["B-C"], cost=1.4e6))
    assert_fails(capfd, path, "every pair has a usable route")


def test_a_search_that_gives_up_does_not_pass(capfd, tmp_path):
    path = evaluated(capfd, tmp_path, CASES / "detour", "--links", "B-C")
    assert_fails(capfd, path, "--label-limit", "--label-limit", 1)


def test_a_folder_is_checked_file_by_file(capfd, tmp_path, run_file):
    folder = tmp_path / "results"
    write_results(read_results([run_file]), folder)
    (stored,) = (folder / "runs").iterdir()
    assert call(capfd, "verify", stored).status == 0
    (folder / "runs" / "cut.json").write_text(stored.read_text()[:100])
    assert_fails(capfd, folder, "1 verified, 1 failed")
    shutil.rmtree(folder / "instances")
    assert_fails(capfd, folder, "0 verified, 2 failed")
