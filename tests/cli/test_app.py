import subprocess
import sys

import pytest

from erbench import __version__
from erbench.cli.options import parse_assignments
from erbench.designers.loading.registry import BUILT_IN
from tests.support.calling import call

HEAVY = {"numpy", "numba", "pandas", "scipy", "pydantic", "networkx", "matplotlib", "pyomo", "pymoo"}


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "erbench", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    modules = {line.rpartition("|")[2].strip() for line in lines}
    assert "erbench.cli.app" in modules
    return modules


def test_help_imports_nothing_heavy():
    assert not imported_by("--help") & HEAVY


def test_evaluate_imports_only_what_it_needs():
    assert not imported_by("evaluate", "sioux-falls") & {"pandas", "networkx", "matplotlib", "pyomo", "pymoo"}


def test_help_shows_brackets_as_they_are(capfd):
    out = call(capfd, "solve", "--help").out
    assert "[required]" in out
    assert "\\" not in out


def test_version(capfd):
    assert call(capfd, "--version") == (0, f"erbench {__version__}\n", "")


def test_list_names_designers_with_parameters_instances_and_experiments(capfd):
    status, out, err = call(capfd, "list")
    assert (status, err) == (0, "")
    assert {*BUILT_IN, "sioux-falls", "small-1", "quick"} <= set(out.split())
    assert "population=" in out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("evaluate sioux-fals", "sioux-falls"),
        ("evaluate sioux-falls --links 1-33", "no link '1-33'"),
        ("evaluate sioux-falls --links [/bold]", "[/bold]"),
        ("evaluate sioux-falls --links 15-19", "no candidate"),
        ("evaluate sioux-falls --set road.budget", "KEY=VALUE"),
        ("evaluate sioux-falls --set road.budgte=1", "budget"),
        ("evaluate sioux-falls --gap nan", "gap"),
        ("evaluate sioux-falls --threads 0", "thread"),
        ("evaluate sioux-falls --work-limit 0", "work limit"),
        ("evaluate sioux-falls --pricing simplex", "simplex"),
        ("evaluate sioux-falls --out links.csv", ".json"),
        ("solve sioux-falls --designer genetik", "genetic"),
        ("solve sioux-falls --designer annealing --param nonsense=1", "nonsense"),
        ("solve sioux-falls --designer random --time-limit -1", "time limit"),
        ("solve sioux-falls --designer random --max-evaluations 0", "evaluation limit"),
        ("solve sioux-falls --designer random --seed -1", "seed"),
        ("generate gird", "'grid'"),
        ("generate grid --nodes 2", "--nodes"),
        ("generate grid --tightness nan", "--tightness"),
        ("generate grid --candidates 1", "--candidates"),
        ("verify nowhere", "nowhere"),
        ("verify .", "no run files"),
        ("export nowhere", "nowhere"),
        ("record nowhere", "nowhere"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(capfd, monkeypatch, tmp_path, arguments, cause):
    monkeypatch.chdir(tmp_path)
    status, out, err = call(capfd, *arguments.split())
    assert (status, out) == (2, "")
    assert cause in err
    assert not list(tmp_path.iterdir())


def test_a_path_that_cannot_be_used_is_bad_input(capfd, tmp_path):
    (tmp_path / "file").touch()
    status, _, err = call(capfd, "generate", "grid", "--out", tmp_path / "file" / "below")
    assert status == 2
    assert "below" in err


def test_values_are_toml_or_bare_words():
    texts = ["a=1.2e8", "b=inf", "c=walks", 'd="7"', "e=true", "f=.5", "g=[1, 2]", "h=x=y.csv", "i = 3"]
    values = [1.2e8, float("inf"), "walks", "7", True, 0.5, [1, 2], "x=y.csv", 3]
    assert parse_assignments("--set", texts) == dict(zip("abcdefghi", values, strict=True))
