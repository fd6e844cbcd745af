"""Amounts that cannot be meant get one warning, whatever their cause."""

import pandas as pd
import pytest

import erbench
from tests.support.writing import HEADER, load, network, write

UNCONFIRMED = network(overload=None)


@pytest.mark.parametrize(
    ("links", "demand", "finding"),
    [
        ("A,B,6,100,5,\nA,C,6,100,5,", "A,B,900\nA,C,1100", "to C are 11.0 times"),
        ("A,B,6,500,5,\nB,C,6,9000,5,\nB,D,6,9000,5,", "A,C,2000\nA,D,2000", "from A are 8.0 times"),
        ("Z,A,0,1e5,1,\nA,Z,0,1e5,1,\nA,B,6,100,5,\nB,Y,0,1e5,1,", "Z,Y,700", "7.0 times"),
        ("A,B,6,100,5,", "A,B,500", None),
        ("A,B,6,1,5,0", "A,B,900", None),
        ("A,B,6,1,5,1e-13", "A,B,900", None),
    ],
    ids=["arriving", "leaving", "behind connectors", "at the bound", "no congestion", "capacity within b"],
)
def test_demand_against_capacity(tmp_path, links, demand, finding):
    warned = load(write(tmp_path, f"{HEADER},b\n{links}\n", f"from,to,trips\n{demand}\n"), UNCONFIRMED)[1]
    if finding:
        assert (finding in warned, "network.demand_scale" in warned, warned.count("\n")) == (True, True, 0)
        assert not load(tmp_path, network(overload="intended"))[1]
    else:
        assert not warned


def test_a_wrong_scale_is_caught_too_and_a_saved_instance_is_quiet(tmp_path):
    instance, warned = load(write(tmp_path), UNCONFIRMED | network(demand_scale=1000))
    assert "100.0 times" in warned
    instance.save(tmp_path / "saved")
    assert not load(tmp_path / "saved")[1]


def test_eastern_massachusetts_is_overloaded_on_purpose(downloads):
    assert not load("dndp-em-10-1")[1]
    assert "5.4 times" in load("dndp-em-10-1", UNCONFIRMED)[1]


@pytest.mark.parametrize(
    ("settings", "finding"),
    [
        ({"road.unit_cost": 0.2}, "pays 28,571,429 times for all projects together (7)"),
        ({"road.budget": 7e9}, "pays 1,000 times"),
        ({"road.budget": 7e8}, None),
        ({"road.unit_cost": 0.2, "road.budget": "100%"}, None),
        ({"road.unit_cost": 0}, None),
    ],
)
def test_the_budget_against_the_costs(tmp_path, settings, finding):
    warned = load(write(tmp_path), settings)[1]
    assert finding in warned if finding else not warned


def test_frames_are_checked_too(tmp_path):
    instance, _ = load(write(tmp_path))
    with pytest.warns(erbench.InputWarning, match="60.0 times"):
        erbench.Instance.from_frames(
            pd.read_csv(tmp_path / "links.csv"),
            {("A", "B"): 60_000},
            time_unit="min",
            length_unit="mi",
            vehicle=instance.vehicle,
            road=instance.road,
        )
