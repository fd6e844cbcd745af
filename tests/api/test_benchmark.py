"""`erbench benchmark` runs only what it is given, and sets it beside the archive."""

import hashlib

import pandas as pd
import pytest

import erbench
from erbench.experiment import suite as suites
from erbench.experiment.benchmark import plan_benchmark
from erbench.experiment.suite import SUITE_FILE, load_suite
from erbench.report import building
from erbench.report.figures.saving import RenderedPlot
from erbench.results.best_known import best_known
from tests.support.calling import call

STARTER = """
from dataclasses import dataclass

import erbench


@dataclass(frozen=True)
class Starter(erbench.Designer):
    starts: int = 1
    deterministic = True  # not so, but one seed is enough here

    def search(self, oracle, rng):
        for _ in range(self.starts):
            erbench.constructive_start(oracle, rng)
"""
RIVALS = {"random", "greedy", "annealing", "tabu", "genetic", "nsga2", "active-set"}


def test_version_1_never_changes():
    assert hashlib.sha256(SUITE_FILE.read_bytes()).hexdigest()[:16] == "7ff8172dd5797568"


def test_small_needs_no_download_and_full_has_every_family(tmp_path, monkeypatch):
    monkeypatch.setenv("ERBENCH_DATA", str(tmp_path))
    assert len(plan_benchmark("tabu", "open", "small", {}).tasks) == 15 * 5
    with pytest.raises(erbench.InputError, match="`erbench download trucks tntp dndp korea`"):
        plan_benchmark("tabu", "open", "full", {})
    sizes = {name: len(digests) for name, digests in load_suite("full").groups().items()}
    assert list(sizes.values()) == [3, 12, 5, 3, 5, 2, 8, 6, 9, 7, 7, 3, 20]


def test_the_tags_agree_with_the_record():
    record = best_known()
    members = load_suite("full").instances
    assert [member.instance for member in members if member.digest not in record] == []
    assert [one.instance for one in members if one.tag != "open" and not record[one.digest].proved] == []


@pytest.mark.parametrize(("track", "limit"), [("black-box", (None, 10_000)), ("open", (4, None))])
def test_each_track_has_its_own_kind_of_limit(track, limit):
    limits = {task.inputs.limits for task in plan_benchmark("tabu", track, "small", {}).tasks}
    assert [(one.seconds, one.evaluations, one.scaled) for one in limits] == [(*limit, True)]


def test_a_namesake_of_an_archived_designer_is_marked():
    plan = plan_benchmark(["tabu", "exact"], "open", "small", {})
    labels = [task.inputs.designer for task in plan.tasks]
    assert (labels.count("tabu (new)"), labels.count("exact (new)")) == (75, 15)


def test_two_versions_of_a_designer_go_by_their_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for version in (1, 2):
        (tmp_path / f"v{version}.py").write_text(STARTER.replace("int = 1", f"int = {version}"))
    plan = plan_benchmark(["v1.py", "v2.py"], "black-box", "small", {})
    assert {task.inputs.designer for task in plan.tasks} == {"v1.py", "v2.py"}


def test_a_changed_instance_is_refused(tmp_path, monkeypatch):
    changed = tmp_path / "suite.toml"
    changed.write_text(SUITE_FILE.read_text().replace("1.2e8", "1.3e8"))
    monkeypatch.setattr(suites, "SUITE_FILE", changed)
    with pytest.raises(erbench.InputError, match="is not the instance of the suite"):
        plan_benchmark("tabu", "open", "small", {})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tabu", "--suite", "smal"], "Did you mean 'small'?"),
        (["tabu", "--track", "closed"], "black-box"),
        (["exact"], "Run it in the open track"),
        (["tabu", "--param", "tenur=3"], "tenure"),
        (["absent.py"], "absent.py"),
    ],
)
def test_bad_input_makes_no_folder(arguments, message, tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, _, err = call(capfd, "benchmark", *arguments)
    assert (status, message in err) == (2, True)
    assert list(tmp_path.iterdir()) == []


def test_from_a_file_to_its_place(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(building, "render", lambda plot, with_pdf: RenderedPlot("<svg/>", None, 4, 3))
    (tmp_path / "starter.py").write_text(STARTER)
    status, out, err = call(capfd, "benchmark", "starter.py", "--param", "starts=2", "--jobs", 1)
    assert status == 0
    assert "15 to run, 0 already in" in err
    finding = " ".join(out.partition("Finding: ")[2].split())
    assert finding.startswith("Starter(starts=2) is 8th of 8 designers in the black-box track")
    assert "significantly better than none, and significantly worse than " in finding

    folder = tmp_path / "results" / "benchmark-black-box"
    assert len(list((folder / "runs").iterdir())) == 15
    rows = pd.read_csv(folder / "results.csv")
    assert set(rows[rows.archived].designer) == RIVALS
    assert (rows.archived.sum(), list(rows[~rows.archived].designer)) == (7 * 75, ["Starter(starts=2)"] * 15)

    # The folder repeats only its own runs, and keeps its copy of the archive.
    (tmp_path / "starter.py").unlink()
    status, out, _ = call(capfd, "run", folder, "--dry-run")
    assert (status, "Runs: 15," in out) == (0, True)


def test_python_returns_the_archived_runs_too_and_resumes(tmp_path, capfd, monkeypatch):
    two = tmp_path / "suite.toml"
    two.write_text("[[instances]]".join(SUITE_FILE.read_text().split("[[instances]]")[:3]))
    monkeypatch.setattr(suites, "SUITE_FILE", two)

    class Once(erbench.Designer):
        def search(self, oracle, rng):
            erbench.constructive_start(oracle, rng)

    for to_run in (10, 0):
        runs = erbench.benchmark({"mine": Once()}, out=tmp_path / "out", jobs=1, report=False).runs
        assert f"{to_run} to run" in capfd.readouterr().err
        assert runs.groupby("archived").designer.agg(set).to_dict() == {False: {"mine"}, True: RIVALS}
        assert set(runs.track) == {"black-box"}
