"""Stations, new links, built links and fallback penalties in the files."""

import math

import pandas as pd
import pytest

from erbench import Instance
from erbench.instance.serial import digest
from tests.support.writing import DEMAND, HEADER, LINKS, load, network, refusal, write

STATIONS = "node,stop_time,cost,energy,capacity,built,id\nA,20,5,,,,\nA,10,7,12,300,0,\nB,30,,,,1,depot\n"
NET = """<NUMBER OF LINKS> 1
<NUMBER OF NEW LINKS> 1
<END OF METADATA>
~\tInit node\tTerm node\tCapacity\tLength\tFree Flow Time\tB\tPower\tSpeed limit\tToll\tType\tCost\t;
1\t2\t900\t5\t6\t0.15\t4\t0\t0\t1\t0\t;
2\t1\t900\t5\t6\t0.15\t4\t0\t0\t1\t750\t;
"""
TRIP = "origin,destination,demand\n2,1,5\n"


def test_stations(tmp_path):
    instance, warned = load(write(tmp_path, stations=STATIONS))
    found = instance.stations
    assert (found.ids, found.node.tolist(), warned) == (("station:A", "station:A#2", "depot"), [0, 0, 1], "")
    assert (found.stop_time.tolist(), found.cost.tolist()) == ([20, 10, 30], [5, 7, 0])
    assert (found.energy.tolist(), found.capacity.tolist()) == (
        [math.inf, 12, math.inf],
        [math.inf, 300, math.inf],
    )
    assert found.built.tolist() == [False, False, True]


def test_stations_on_a_sheet_and_in_a_frame(tmp_path):
    expected, _ = load(write(tmp_path, stations=STATIONS))
    links, demand, stations = (
        pd.read_csv(tmp_path / f"{name}.csv") for name in ("links", "demand", "stations")
    )
    with pd.ExcelWriter(tmp_path / "town.xlsx") as book:
        links.to_excel(book, sheet_name="One", index=False)
        stations.to_excel(book, sheet_name="Two", index=False, startrow=2)
    assert digest(load(tmp_path, network(stations="town.xlsx"))[0]) == digest(expected)
    settings = {"time_unit": "min", "length_unit": "mi", "vehicle": expected.vehicle, "road": expected.road}
    assert digest(Instance.from_frames(links, demand, stations=stations, **settings)) == digest(expected)


@pytest.mark.parametrize(
    ("stations", "cause"),
    [
        ("node,stop_time,cost\nQ,20,5", "line 2, column 'node': 'Q' is an unknown node"),
        ("node,stop_time,cost\nA,20,", "line 2, column 'cost': the empty cell"),
        ("node,stop_time,cost\nA,,5", "line 2, column 'stop_time': the empty cell"),
        ("node,stop_time,built\nA,20,1\nB,20,0", "line 3: this station is not built yet"),
        ("node,stop_time,cost,capacity\nA,20,5,0", "'0' lets nobody stop"),
        ("node,stop_time,cost,power\nA,20,5,150", "not a charger's kW"),
        ("node,stop_time,cost,id\nA,20,5,A-B", "'A-B' is also the id of a link"),
        ("node,stop_time,cost,id\nA,20,5,s\nB,20,5,s", "line 3, column 'id': 's' is a duplicate id"),
        (DEMAND, "Are the files swapped?"),
    ],
)
def test_faulty_stations(tmp_path, stations, cause):
    assert cause in refusal(write(tmp_path, stations=f"{stations}\n"))


def test_new_and_built_links_and_penalties(tmp_path):
    links = f"{HEADER},new,built,cost\nA,B,6,9,5,,yes,\nB,A,6,9,5,1,0,70\nA,C,6,9,5,,,\n"
    demand = "origin,destination,demand,fallback_penalty\nC,A,1,9\nA,B,1,\nB,A,1,40\n"
    instance, _ = load(write(tmp_path, links, demand), network(unroutable="drop"))
    assert (instance.links.new.tolist(), instance.links.built.tolist()) == ([0, 1, 0], [1, 0, 0])
    assert instance.pair_penalty.tolist() == [math.inf, 40]


def test_columns_that_are_left_empty_change_nothing(tmp_path):
    plain = digest(load(write(tmp_path))[0])
    links, demand = (
        LINKS.replace("length", "length,new,built"),
        DEMAND.replace("demand", "demand,fallback_penalty"),
    )
    instance, _ = load(write(tmp_path, links, demand, stations="node,stop_time,cost\n"))
    assert instance.links.new is instance.links.built is instance.pairs.fallback_penalty is None
    assert digest(instance) == plain


def test_doubtful_new_links(tmp_path):
    header = f"{HEADER},new,built,candidate\nA,B,6,9,5,,,\n"
    assert "line 3, column 'built'" in refusal(write(tmp_path, f"{header}B,A,6,9,5,1,1,\n"))
    assert "no cost is given for 1 new link" in load(write(tmp_path, f"{header}B,A,6,9,5,1,,\n"))[1]
    assert "rules out 1 new link" in load(write(tmp_path, f"{header}B,A,6,9,5,1,,0\n"))[1]
    message = refusal(write(tmp_path, f"{header}B,A,6,9,5,1,,0\n", f"{DEMAND}B,A,1\n"))
    assert "a new link that is no candidate" in message


@pytest.mark.parametrize("net", [NET, NET.replace("~\tInit", "~ columns:")])
def test_new_links_in_tntp(tmp_path, net):
    instance, warned = load(write(tmp_path, net, TRIP))
    assert (instance.links.new.tolist(), instance.links.cost[1], warned) == ([False, True], 750, "")
    assert math.isnan(instance.links.cost[0])


def test_the_counts_of_a_tntp_file_with_new_links(tmp_path):
    assert "cut short" in refusal(write(tmp_path, NET.replace("NEW LINKS> 1", "NEW LINKS> 2"), TRIP))
    assert "marks 0 as new" in refusal(write(tmp_path, NET.replace("750", "0"), TRIP))
    assert load(write(tmp_path, NET.replace("<NUMBER OF NEW LINKS> 1\n", ""), TRIP))[0].links.new is None
