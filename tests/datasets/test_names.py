"""Downloaded instances wherever an instance is asked for, on a made-up country."""

import json
import shutil

import pytest

import erbench
from erbench.experiment.plan import make_plan
from erbench.instance.datasets.sources import datasets
from erbench.instance.datasets.trucks import FOR_TUNING, REPORTED
from erbench.instance.restoring import from_dict
from erbench.instance.serial import digest, to_dict
from tests.support.calling import call
from tests.support.cases import CASES

pytestmark = pytest.mark.filterwarnings("error::erbench.InputWarning")


@pytest.fixture
def experiment(tmp_path):
    def experiment(entry, designer=""):
        path = tmp_path / "e.toml"
        designers = f"[[designers]]\ndesigner = 'random'\nlimits = {{ evaluations = 4 }}\n{designer}"
        path.write_text(f"[[instances]]\n{entry}\n{designers}")
        return path

    return experiment


def labels(source):
    return list(dict.fromkeys(task.inputs.instance for task in make_plan(source).tasks))


def test_the_truck_scenario(country):
    instance = erbench.load_instance("trucks-hu")
    assert [(one.name, one.links, one.cost) for one in instance.projects] == [
        ("1-2", (0, 1), 3e8),
        ("2-3", (2, 3), 3e8),
    ]
    assert instance.budget == pytest.approx(3e7)
    assert (instance.nodes.x.tolist(), instance.nodes.y.tolist()) == ([17, 18.5, 20], [47, 47, 47.5])
    # Ten trucks drive 3 hours and four 1.5. Without a charge, the ten pay 36 minutes more.
    assert erbench.evaluate(instance, []).total_travel_time == pytest.approx(42)
    assert erbench.evaluate(instance, ["2-1"]).total_travel_time == pytest.approx(36)


def test_overrides_work_as_for_any_instance(country, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stops.csv").write_text("node,stop_time,cost\n2,30,7\n")
    changes = {"network.stations": "stops.csv", "network.demand_scale": 2, "road.unit_cost": 1}
    instance = erbench.load_instance("trucks-hu", changes)
    assert [one.cost for one in instance.projects] == [240, 240, 7]
    assert instance.pairs.demand.tolist() == [20, 8]
    assert erbench.load_instance("trucks-hu").pairs.demand.tolist() == [10, 4]
    with pytest.raises(erbench.InputError, match=r"trucks-hu, as overridden: vehicle\.battery"):
        erbench.load_instance("trucks-hu", {"vehicle.battery": -1})
    with pytest.warns(erbench.InputWarning, match="units look wrong"):
        erbench.load_instance("trucks-hu", {"network.time_unit": "h"})


@pytest.mark.parametrize(("content", "fault"), [(None, "is missing"), (b"origin", "is cut short or changed")])
def test_a_missing_or_changed_file_is_bad_input(capfd, country, content, fault):
    (country / "traffic.csv").unlink()
    if content:
        (country / "traffic.csv").write_bytes(content)
    status, _, err = call(capfd, "evaluate", "trucks-hu")
    assert status == 2
    assert f"{country / 'traffic.csv'}, which {fault}. Run `erbench download trucks`" in err


def test_list_says_what_needs_a_download(capfd, folder):
    out = call(capfd, "list").out
    assert [out.count(f"needs `erbench download {name}`") for name in datasets()] == [2, 5, 3, 1]
    assert "for tuning only" in out
    assert not folder.exists()


def test_list_knows_a_finished_download(capfd, downloads):
    out = call(capfd, "list").out
    assert (out.count("(downloaded)"), out.count("needs `erbench download")) == (11, 0)


def test_a_download_without_the_larger_dndp_networks_serves_the_others(downloads, tmp_path, monkeypatch):
    shutil.copytree(downloads / "dndp" / "SiouxFalls", tmp_path / "dndp" / "SiouxFalls")
    monkeypatch.setenv("ERBENCH_DATA", str(tmp_path))
    assert len(erbench.load_instance("dndp-sf-10-1").projects) == 10
    with pytest.raises(erbench.InputError, match="erbench download dndp"):
        erbench.load_instance("dndp-a-10-1")


def test_a_users_own_instance_keeps_its_name(country, experiment, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trucks-hu").mkdir()  # as for results, and no instance
    assert erbench.load_instance("trucks-hu").credit
    shutil.copytree(CASES / "braess", tmp_path / "trucks-hu", dirs_exist_ok=True)
    with pytest.warns(erbench.InputWarning, match="rename yours"):
        assert erbench.load_instance("trucks-hu").credit is None
    with pytest.warns(erbench.InputWarning, match="rename yours"):
        assert labels(experiment("instance = 'trucks-hu'")) == ["braess"]
    # An experiment's paths start at its file, so the working folder does not count.
    assert labels(experiment("instance = 'trucks-hu'").rename(country / "e.toml")) == ["trucks-hu"]


def test_the_credit_is_stored_but_is_no_part_of_the_digest(country):
    instance = erbench.load_instance("trucks-hu")
    stored = json.loads(json.dumps(to_dict(instance)))
    assert from_dict(stored).credit == datasets()["trucks"].credit
    del stored["credit"]
    assert digest(from_dict(stored)) == digest(instance)


def test_a_run_keeps_its_citation_and_can_be_recorded(capfd, country, experiment, tmp_path):
    out, record = tmp_path / "out", tmp_path / "record.json"
    path = experiment("instance = 'trucks-hu'\nset = { 'road.budget' = '50%' }")
    assert call(capfd, "run", path, "--out", out, "--jobs", 1).status == 0
    for page in ("index.html", "summary.md"):
        assert (out / page).read_text(encoding="utf-8").count("Speth, Sauter, Plötz and Signer") == 1
    assert call(capfd, "record", out, "--file", record).status == 0
    assert '"source": "trucks-hu"' in record.read_text()
    shutil.rmtree(country)
    assert call(capfd, "verify", out).status == 0


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("instance = 'small-[12]'", ["small-1", "small-2"]),
        ("instance = ['small-2', 'small-[1-3]', 'own[1]']", ["small-2", "small-1", "small-3", "braess"]),
        ("instance = 'small-[12]'\nlabel = 'few'", ["few/small-1", "few/small-2"]),
        (
            "instance = ['small-1', 'trucks-h[u]']\nset = { 'road.budget' = ['5%', '9%'] }",
            [f"{name}(road.budget={share})" for name in ("small-1", "trucks-hu") for share in ("5%", "9%")],
        ),
    ],
)
def test_an_entry_may_be_a_list_or_a_pattern(country, experiment, tmp_path, entry, expected):
    shutil.copytree(CASES / "braess", tmp_path / "own[1]")
    assert labels(experiment(entry)) == expected


def test_a_designer_may_choose_among_the_instances_of_one_entry(experiment):
    with pytest.warns(erbench.InputWarning, match="No designer runs on small-1"):
        assert labels(experiment("instance = 'small-[12]'", "instances = 'small-2'")) == ["small-2"]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("'tiny-*'", "matches no built-in instance"),
        ("[]", "at least 1"),
        ("['small-1', 'truck-de']", "Did you mean 'trucks-de'"),
        ("'dndp-*'", "erbench download dndp"),
    ],
)
def test_a_bad_entry_is_named_with_its_line(folder, experiment, value, cause):
    with pytest.raises(erbench.InputError, match=f"line [12]: .*{cause}"):
        make_plan(experiment(f"instance = {value}"))


def test_the_trucks_experiment_leaves_out_the_tuning_countries(downloads):
    assert sorted(labels("trucks")) == [f"trucks-{code}" for code in REPORTED]
    assert not set(REPORTED) & set(FOR_TUNING)


@pytest.mark.parametrize(
    ("name", "count", "end_early"),
    [
        # With at most 20 projects, exact stops by itself long before its limit.
        ("dndp", 106, {"exact"}),
        ("congested", 3, set()),
        ("trucks", 12, {"exact"}),
    ],
)
def test_the_runs_that_use_up_their_limit_take_at_most_an_hour_on_two_cores(
    downloads, name, count, end_early
):
    runs = [task.inputs for task in make_plan(name).tasks]
    assert len({run.instance for run in runs}) == count
    assert sum(run.limits.seconds for run in runs if run.designer not in end_early) <= 2 * 3600
    # Longer proofs belong in the record.
    assert max(run.limits.seconds for run in runs) <= 300
