"""What macOS and Windows need, as far as any system can show it."""

import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from erbench.designers.loading.code_digest import has_home
from erbench.designers.loading.registry import designer_class
from erbench.file_names import file_stems
from tests.support.calling import call
from tests.support.cases import CASES, FAULTS
from tests.support.experiments import outcomes, run_experiment, write_experiment

ROOT = Path(__file__).parents[1]
POOLS = FAULTS / "process-pool-spawn" / "pools.py"


def test_a_designer_in_a_file_can_use_a_pool_of_spawned_processes(capfd, tmp_path):
    designer = shutil.copy(POOLS, tmp_path / "random.py")  # a name that no import would find
    assert call(capfd, "solve", CASES / "grid-a", "--designer", designer).status == 0
    assert not has_home(designer_class(str(designer)))  # so an object of it still reaches workers by value
    experiment = write_experiment(tmp_path, '[[designers]]\ndesigner = "random.py"\n', seeds=1)
    run_experiment(experiment, tmp_path / "out")
    assert [run["error"] for run in outcomes(tmp_path / "out")] == [None]


def is_allowed(package, version, **machine):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    return all(
        version in requirement.specifier
        for requirement in map(Requirement, listed)
        if requirement.name == package and (not requirement.marker or requirement.marker.evaluate(machine))
    )


def test_an_intel_mac_gets_a_numba_that_has_a_wheel_for_it():
    assert is_allowed("numba", "0.62.1", sys_platform="darwin", platform_machine="x86_64")
    assert not is_allowed("numba", "0.63.0", sys_platform="darwin", platform_machine="x86_64")
    assert is_allowed("numba", "0.63.0", sys_platform="darwin", platform_machine="arm64")


@pytest.mark.parametrize("package", ["numba", "pyomo"])
def test_libraries_whose_private_parts_we_use_are_capped(package):
    assert not is_allowed(package, "99")


def test_no_command_in_the_manual_or_a_message_has_single_quotes():
    files = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("erbench/**/*.py")]
    single_quoted = re.compile(r"(pip install( -e)?|--detail|--set|--param|--links)[ =]'.*")
    found = [single_quoted.search(path.read_text(encoding="utf-8")) for path in files]
    assert len(files) > 100
    assert [match[0] for match in found if match] == []


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_the_makefile_finds_the_environment_on_windows():
    command = ["make", "--dry-run", "--always-make", "OS=Windows_NT", "demo", "test", "lint", "lowest"]
    recipes = subprocess.check_output(command, cwd=ROOT, text=True)
    assert ".venv/Scripts/erbench run quick" in recipes
    assert not re.search(r"\.venv[\w-]*/bin", recipes)


def test_no_file_is_named_after_a_windows_device():
    assert file_stems(["Aux", "COM1", "conic"]) == {"Aux": "aux-2", "COM1": "com1-2", "conic": "conic"}
