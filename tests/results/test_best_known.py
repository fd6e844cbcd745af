import fnmatch
import re
import shlex
import tomllib
from pathlib import Path

import pytest

import erbench
from erbench.experiment.plan import make_plan
from erbench.instance.datasets.catalogue import SCENARIOS
from erbench.instance.loading import built_in_names
from erbench.instance.serial import digest
from erbench.results.best_known import best_known
from erbench.results.run_file import read_run, write_run
from tests.support.calling import call
from tests.support.cases import CASES

RECORD = best_known()
REPORTS = Path(__file__).parents[2] / "reports"
EXPERIMENTS = Path(__file__).parents[2] / "experiments"
PAPER_DESIGN = "1-3,3-1,6-5,8-9,8-16,12-11,15-14,16-10,18-20,20-18,23-22"


@pytest.mark.parametrize("key", RECORD, ids=lambda key: RECORD[key].instance)
def test_each_recorded_design_has_its_recorded_total(request, key):
    entry = RECORD[key]
    if entry.source in SCENARIOS:
        request.getfixturevalue("downloads")
    instance = erbench.load_instance(entry.source, entry.overrides)
    assert digest(instance) == key
    if entry.total_travel_time is None:
        assert entry.bound_command
        return
    found = erbench.evaluate(instance, entry.links)
    assert found.within_budget
    assert (found.total_travel_time, found.cost) == pytest.approx((entry.total_travel_time, entry.cost))
    assert (entry.lower_bound or 0) <= entry.total_travel_time * (1 + 3e-6)
    assert not entry.proved or entry.lower_bound == pytest.approx(entry.total_travel_time, rel=3e-6)


@pytest.mark.parametrize("experiment", ["paper", "standard"])
def test_the_record_has_designs_and_bounds_for_the_paper_and_the_suite(experiment):
    inputs = [task.inputs for task in make_plan(experiment).tasks]
    entries = [RECORD[key] for key in {each.instance_digest for each in inputs}]
    assert len(entries) > 20
    assert [entry.instance for entry in entries if not (entry.links and entry.lower_bound)] == []


@pytest.mark.parametrize("report", sorted(path.parent.name for path in REPORTS.glob("*/summary.md")))
def test_every_instance_of_a_published_report_has_a_recorded_design(report):
    """By name, which needs no download. The next test goes by content, with every change of settings."""
    reported = set()
    for entry in tomllib.loads((EXPERIMENTS / f"{report}.toml").read_text("utf-8"))["instances"]:
        patterns = [entry["instance"]] if isinstance(entry["instance"], str) else entry["instance"]
        for pattern in patterns:
            reported.update(fnmatch.filter(built_in_names(), pattern))
    assert reported
    assert reported - {entry.source for entry in RECORD.values() if entry.links} == set()


@pytest.mark.usefixtures("downloads")
@pytest.mark.parametrize("experiment", sorted({path.stem for path in EXPERIMENTS.glob("*.toml")} - {"tntp"}))
def test_the_record_covers_every_experiment_on_built_in_instances(experiment):
    """`tntp` reads the user's own files."""
    inputs = [task.inputs for task in make_plan(experiment).tasks]
    assert {each.instance for each in inputs if each.instance_digest not in RECORD} == set()


def test_every_small_instance_has_a_proved_optimum():
    assert [entry.proved for entry in RECORD.values() if entry.source.startswith("small-")] == [True] * 8


def test_nothing_that_a_designer_uses_knows_the_record():
    package = Path(erbench.__file__).parent
    layers = ("designers", "oracle", "equilibrium", "instance")
    sources = [path for layer in layers for path in (package / layer).rglob("*.py")]
    assert len(sources) > 20
    reading = re.compile(r"best_known|best-known\.json|erbench\.(results|experiment|report)\b")
    assert [path.name for path in sources if reading.search(path.read_text("utf-8"))] == []


@pytest.fixture
def enter(capfd, tmp_path):
    """Run a command, edit its run file and record it. Gives the record's entries, and the warnings."""

    def enter(*command, **edits):
        path, record = tmp_path / "run.json", tmp_path / "record.json"
        assert call(capfd, *command, "--out", path).status == 0
        write_run(read_run(path).model_copy(update=edits), path)
        status, _, warnings = call(capfd, "record", path, "--file", record)
        assert status == 0
        return list(best_known(record).values()), warnings

    return enter


FIRST = ("solve", "small-1", "--designer", "random", "--max-evaluations", 1)
PROOF = ("solve", "small-1", "--designer", "exact")


def test_the_record_only_improves(enter):
    (first,), _ = enter(*FIRST)
    (proved,), _ = enter(*PROOF)
    assert (first.proved, proved.proved) == (False, True)
    assert proved.total_travel_time < first.total_travel_time
    assert "--designer exact" in proved.bound_command
    assert enter(*FIRST) == ([proved], "")


def test_the_recorded_command_finds_the_design_again(capfd, enter):
    changes = ("--set", "road.budget=1.8e8", "--set", "vehicle.routes=walks", "--param", "population=10")
    (entry,), _ = enter(
        "solve", "sioux-falls", "--designer=genetic", "--seed=4", "--max-evaluations=60", *changes
    )
    assert call(capfd, *shlex.split(entry.command)[1:], "--json").answer["links"] == entry.links


def test_an_evaluation_counts_only_within_the_budget(enter):
    assert enter("evaluate", "sioux-falls", "--links", "all")[0] == []
    (entry,), _ = enter("evaluate", "sioux-falls", "--links", PAPER_DESIGN)
    assert entry.total_travel_time == pytest.approx(91_871.84)


def test_a_proof_of_infeasibility_is_recorded(enter):
    (entry,), _ = enter(*PROOF, "--set", "road.budget=0")
    assert (entry.proved, entry.total_travel_time) == (True, None)


@pytest.mark.parametrize(
    ("command", "edits", "reason"),
    [
        (FIRST, {"total_travel_time": 1.0}, "does not verify"),
        (FIRST, {"model_version": 0}, "model version"),
        ((*FIRST, "--gap", 1e-3), {}, "gap"),
        (("evaluate", CASES / "braess"), {}, "built-in"),
    ],
)
def test_runs_that_cannot_be_trusted_or_repeated_are_left_out(enter, command, edits, reason):
    entries, warnings = enter(*command, **edits)
    assert entries == []
    assert reason in warnings


def test_a_design_refutes_a_false_bound_in_either_order(enter):
    (first,), _ = enter(*FIRST)
    false_proof = {"status": "optimal", "lower_bound": first.total_travel_time}
    assert enter(*FIRST, **false_proof)[0][0].proved
    (entry,), warnings = enter(*PROOF)
    assert "refutes" in warnings
    assert entry.lower_bound < first.total_travel_time
    entries, warnings = enter(*FIRST, **false_proof)
    assert "refutes" in warnings
    assert entries == [entry]


def test_a_design_that_is_hard_to_verify_needs_a_higher_label_limit(capfd, tmp_path):
    path, record = tmp_path / "run.json", tmp_path / "record.json"
    assert call(capfd, *FIRST, "--out", path).status == 0
    assert "raise --label-limit" in call(capfd, "record", path, "--file", record, "--label-limit", 1).err
    assert not record.exists()
    assert call(capfd, "record", path, "--file", record, "--label-limit", 10**6).status == 0
    assert len(best_known(record)) == 1
