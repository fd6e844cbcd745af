"""A results folder is all that a colleague needs to repeat it."""

import shutil
import subprocess
import sys
import types

import pytest

import erbench
from erbench.experiment.comparison import given_designers
from erbench.experiment.repetition import plan_repetition
from tests.support.calling import call
from tests.support.cases import CASES
from tests.support.experiments import outcomes, run_experiment

QUIET = {"jobs": 1, "report": False, "progress": False}

DESIGNER = """
import os
from dataclasses import dataclass
from pathlib import Path

import erbench
from neighbour_of_mine import DENSITY

Path(os.environ["IMPORTED_MARK"]).touch()


@dataclass(frozen=True)
class Mine(erbench.Designer):
    skips: tuple[int, ...] = ()
    patience: float = 1.0

    def search(self, oracle, rng):
        rng.random(sum(self.skips))
        while True:
            oracle.evaluate(oracle.problem.repair(rng.random(oracle.problem.size) < DENSITY, rng))
"""

EXPERIMENT = """# A comment of the author's
seeds = [3, 4]
[limits]
evaluations = 20
[[instances]]
instance = "network"
[[designers]]
designer = "{reference}"
params = {{ skips = [[1, 2]], patience = inf }}
[[designers]]
designer = "random"
"""


@pytest.fixture
def author(tmp_path, monkeypatch):
    """A folder with a designer, the module that it imports, and an instance."""
    monkeypatch.setenv("IMPORTED_MARK", str(tmp_path / "imported"))
    folder = tmp_path / "author"
    shutil.copytree(CASES / "grid-a", folder / "network")
    (folder / "methods").mkdir()
    for home in (folder, folder / "methods"):
        (home / "mine_to_repeat.py").write_text(DESIGNER)
        (home / "neighbour_of_mine.py").write_text("DENSITY = 0.4\n")
    return folder


def pass_on(author):
    """The results lie elsewhere now, and nothing else of the author's is left."""
    received = author.with_name("received")
    shutil.move(author / "results", received)
    shutil.rmtree(author)
    author.with_name("imported").unlink()
    return received


def run_and_pass_on(author, reference):
    (author / "trial.toml").write_text(EXPERIMENT.format(reference=reference))
    erbench.run(author / "trial.toml", out=author / "results", **QUIET)
    return pass_on(author)


@pytest.mark.parametrize("reference", ["methods/mine_to_repeat.py:Mine", "mine_to_repeat:Mine"])
def test_a_folder_repeats_its_runs(author, tmp_path, reference):
    received = run_and_pass_on(author, reference)
    copy = received / "source" / "experiment.toml"
    assert copy.read_text() == EXPERIMENT.format(reference=reference)
    erbench.run(copy if "/" in reference else received, out=tmp_path / "again", **QUIET)
    assert [run["status"] for run in outcomes(received)] == ["feasible"] * 4
    assert outcomes(tmp_path / "again") == outcomes(received)


def test_reading_a_folder_never_runs_its_source(author, tmp_path, capfd, monkeypatch):
    monkeypatch.setattr("erbench.report.building._rendered", lambda document, *_, **__: (document, {}))
    monkeypatch.setattr("erbench.report.building.page_html", lambda *_: "")
    received = run_and_pass_on(author, "mine_to_repeat.py")
    erbench.load_results(received)
    for command in [
        ["report", received, "--out", tmp_path / "merged"],
        ["report", received, "--publish", tmp_path / "published", "--with-instances"],
        ["verify", received],
        ["export", received],
    ]:
        assert call(capfd, *command).status == 0
    assert not (tmp_path / "imported").exists()

    status, _, err = call(capfd, "run", tmp_path / "published", "--dry-run")
    assert (status, "holds no copy of mine_to_repeat.py" in err) == (2, True)
    status, _, err = call(capfd, "run", tmp_path / "merged", "--out", tmp_path / "merged")
    assert (status, "is the folder to be repeated" in err) == (2, True)
    assert (tmp_path / "imported").exists()


def test_one_label_may_stand_for_other_parameters_on_another_instance(tmp_path):
    entry = '[[designers]]\ndesigner = "tabu"\nlabel = "t"\ninstances = "{}"\nparams = {{ tenure = {} }}\n'
    head = '[limits]\nevaluations = 5\n[[instances]]\ninstance = "small-[12]"\n'
    (tmp_path / "trial.toml").write_text(head + entry.format("small-1", 3) + entry.format("small-2", 4))
    run_experiment(tmp_path / "trial.toml", tmp_path / "out")
    assert [task.inputs.params["tenure"] for task in plan_repetition(tmp_path / "out").tasks] == [3, 4]

    copy = tmp_path / "out" / "source" / "experiment.toml"
    copy.write_text(f"seeds = 9\n{copy.read_text()}")
    with pytest.raises(erbench.InputError, match="has been edited"):
        erbench.run(copy)


def test_a_script_that_does_not_parse_as_a_whole_is_no_obstacle(tmp_path, monkeypatch):
    """As when an editor runs its cells one by one."""
    (tmp_path / "cells.py").write_text("%matplotlib inline\n")
    module = types.ModuleType("__main__")
    module.__file__ = str(tmp_path / "cells.py")
    monkeypatch.setitem(sys.modules, "__main__", module)
    exec(
        "import erbench\nclass Idle(erbench.Designer):\n    def search(self, oracle, rng): pass", vars(module)
    )
    (variant,) = given_designers(module.Idle(), [], "open", {})
    assert [name.rpartition(".")[2] for name in variant.source] == ["pickle"]


SCRIPT = """
import erbench
from mine_to_repeat import Mine

class Local(Mine):
    pass

designers = [Mine(), Local(skips=(1,)), Local(skips=(2,))]
erbench.compare("network", designers, max_evaluations=20, out="results", jobs=1, report=False)
"""


def test_designers_that_were_given_as_objects_are_repeated(author, tmp_path):
    (author / "study.py").write_text(SCRIPT)
    subprocess.run([sys.executable, "study.py"], cwd=author, check=True)
    received = pass_on(author)
    assert {path.read_text() for path in received.rglob("study.py")} == {SCRIPT}
    repeat = "import erbench; erbench.run('received', jobs=1, report=False)"
    subprocess.run([sys.executable, "-W", "error::UserWarning", "-c", repeat], cwd=tmp_path, check=True)
    first, again = (outcomes(folder) for folder in (received, tmp_path / "results" / "results-again"))
    assert len({run["checksum"] for run in first}) == 3
    assert [(run["designer"], run["checksum"]) for run in again] == [
        (run["designer"], run["checksum"]) for run in first
    ]
