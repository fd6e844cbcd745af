"""Reading, overriding and saving vehicle classes."""

import math
import shutil

import pytest

from erbench import load_instance
from erbench.instance.restoring import from_dict
from erbench.instance.serial import digest, to_dict
from tests.support.cases import CASES
from tests.support.random_classes import class_instance
from tests.support.writing import load, refusal, write

TWO = CASES / "two-classes"
HEADER = "origin,destination,demand,class"


def two_classes(folder, demand=None, old="", new=""):
    shutil.copytree(TWO, folder, dirs_exist_ok=True)
    toml = folder / "instance.toml"
    toml.write_text(toml.read_text().replace(old, new))
    if demand:
        (folder / "demand.csv").write_text(demand)
    return folder


def trips(instance):
    return [(instance.pair_name(pair), demand) for pair, demand in enumerate(instance.pairs.demand)]


def test_rows_that_are_split_add_up_with_those_of_a_class(tmp_path):
    instance, warned = load(two_classes(tmp_path, f"{HEADER}\nA,D,600,\nA,D,50,truck\nA,C,8,car\n"))
    assert trips(instance) == [("A to D (car)", 450), ("A to D (truck)", 200), ("A to C (car)", 8)]
    assert "658 trips between 2 pairs" in str(instance)
    assert not warned


def test_a_reserve_in_percent_is_of_each_classs_own_battery(tmp_path):
    folder = two_classes(tmp_path, "origin,destination,demand,reserve (%)\nA,D,600,10\n")
    assert load_instance(folder).pair_reserve.tolist() == pytest.approx([2.5, 20])
    assert load_instance(folder, {"classes.car.battery": math.inf}).pair_floor[0] == -math.inf


def test_a_stations_energy_in_percent_needs_one_size_of_battery(tmp_path):
    folder = two_classes(tmp_path, old="[network]", new='[network]\nstations = "stations.csv"')
    (folder / "stations.csv").write_text("node,stop_time,cost,energy (%)\nB,10,5,50\n")
    assert "the classes have different batteries. Give it in kWh" in refusal(folder)
    assert load_instance(folder, {"classes.car.battery": math.inf}).stations.energy.tolist() == [100]


@pytest.mark.parametrize(
    ("demand", "old", "new", "cause"),
    [
        (f"{HEADER}\nA,D,6,truk\n", "", "", "has no [classes.NAME] table. Did you mean 'truck'?"),
        (f"{HEADER}\nA,D,6,car\nA,D,7,car\n", "", "", "duplicate pair from A to D, in the same class"),
        (f"{HEADER}\nD,A,6,car\nD,A,7,truck\n", "", "", "for 1 pair (13 trips)"),
        (None, "share = 0.75", "share = 0.5", "They add up to 0.75 (car 0.5, truck 0.25)"),
        (None, "share = 0.75", "share = 75", "line 17: classes.car.share should be less than or equal to 1"),
        (None, "battery = 200.0", "battery = 0", "classes.truck.battery should be greater than 0"),
        (None, "[classes.truck]", "[classes.HGV]\nbatery = 1", "Did you mean 'classes.HGV.battery'?"),
        (None, "[classes.car]", "[classes]", "classes.share should be a table"),
        (None, "[classes.", "[class.", "unknown key 'class'. Did you mean 'classes'?"),
        (None, "[classes.car]", '[classes.""]', "A vehicle class needs a name"),
    ],
)
def test_bad_classes_are_refused_with_their_cause(tmp_path, demand, old, new, cause):
    assert cause in refusal(two_classes(tmp_path, demand, old, new))


def test_what_has_no_effect_is_named(tmp_path):
    _, warned = load(two_classes(tmp_path, f"{HEADER}\nA,D,6,car\n"))
    assert "the classes' shares were not used" in warned
    assert "no trip is of the class truck" in warned


def test_without_tables_a_column_of_classes_changes_nothing(tmp_path):
    plain = digest(load_instance(write(tmp_path)))
    instance, warned = load(write(tmp_path, demand=f"{HEADER}\nA,B,100,car\nB,A,0,#REF!\n"))
    assert digest(instance) == plain
    assert "the classes 'car' were not used" in warned


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("classes.truk.battery", "the instance has no class 'truk'. Did you mean 'truck'?"),
        ("classes.truk.share", "(car 0.75, truck 0.25, truk 0.5)"),
        ("classes.truck.batery", "Did you mean 'classes.truck.battery'?"),
        ("class.truck.battery", "Did you mean 'classes.truck.battery'?"),
        ("classes.truck", "Cannot set the whole table 'classes.truck'"),
        ("classes", "Cannot set the whole table 'classes'"),
    ],
)
def test_a_misspelt_override_makes_no_class(key, cause):
    assert cause in refusal(TWO, {key: 0.5})


def test_an_override_changes_a_class_or_adds_one_with_its_share():
    changes = {"classes.truck.battery": 300, "classes.car.share": 0.5}
    instance = load_instance(TWO, changes | {"classes.3.5 t.battery": 60, "classes.3.5 t.share": 0.25})
    batteries = {one.name: one.battery.capacity for one in instance.fleet}
    assert batteries == {"car": 25, "truck": 300, "3.5 t": 60}


@pytest.mark.parametrize("seed", range(6))
def test_classes_are_saved_and_stored_whole(tmp_path, seed):
    instance, _ = class_instance(seed, congested=True)
    instance.save(tmp_path)
    for copy in load(tmp_path)[0], from_dict(to_dict(instance)):
        assert digest(copy) == digest(instance)
        assert [one.vehicle for one in copy.fleet] == [one.vehicle for one in instance.fleet]
        assert trips(copy) == trips(instance)


def test_classes_are_saved_as_csv_and_each_setting_counts_in_the_digest(tmp_path):
    load_instance(TWO).save(tmp_path)
    assert (tmp_path / "demand.csv").read_text() == f"{HEADER}\nA,D,450,car\nA,D,150,truck\n"
    changes = [{}, {"classes.car.charge_rate": 1}, {"classes.car.share": 0.5, "classes.truck.share": 0.5}]
    assert len({digest(load_instance(TWO, change)) for change in changes}) == 3
