"""The unit and the sign of a grade in a graph."""

import warnings

import networkx as nx
import pandas as pd
import pytest

import erbench
from tests.support.writing import by_ends

SETTINGS = {
    "time_unit": "s",
    "length_unit": "m",
    "vehicle": {"battery": 3, "initial_charge": 1, "consumption": 0.2, "grade_consumption": 0.05},
    "road": {"charge_rate": 1, "unit_cost": 1, "budget": 1, "min_length": 0},
}
EDGE = {"travel_time": 600, "length": 10000, "capacity": 900}
STAMP = {"created_with": "OSMnx 2.1.2"}


def read(graph, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = erbench.Instance.from_networkx(graph, {("L", "H"): 10}, **SETTINGS | settings)
    return instance, "\n".join(str(warning.message) for warning in caught)


def climb(stamp=None, **attributes):
    graph = nx.MultiDiGraph(crs="epsg:4326", **stamp or {})
    graph.add_edge("L", "H", **EDGE | attributes)
    return graph


@pytest.mark.parametrize(
    ("graph", "warns"),
    [
        (climb(STAMP, grade=0.05), False),
        (climb(osmid=5, grade=0.05, grade_abs=0.05, oneway=False, lanes=["1", "2"]), False),
        (climb(STAMP, osmid="[5, 6]", grade="0.05", width="['6', '7']", b="nan"), False),
        (climb(osmid=5, grade=5.0, grade_abs=0.05), False),
        (climb(osmid=5, grade=0.05), True),
        (climb(STAMP, grade=5.0), True),
    ],
)
def test_a_climb_of_five_percent_from_osmnx(graph, warns):
    instance, warned = read(graph)
    assert instance.links.grade.tolist() == [5]
    assert "network.grade_unit" in warned if warns else not warned
    assert erbench.evaluate(instance).status == "infeasible"


def test_the_edges_of_osmnx_as_a_frame():
    edges = pd.DataFrame([{"u": "L", "v": "H", "osmid": 5, "grade": 0.05, "grade_abs": 0.05, **EDGE}])
    instance = erbench.Instance.from_frames(edges.set_index(["u", "v"]), {("L", "H"): 1}, **SETTINGS)
    assert instance.links.grade.tolist() == [5]


def test_the_setting_decides_the_unit():
    assert read(climb(grade=0.05), grade_unit="ratio")[0].links.grade.tolist() == [5]
    assert read(climb(STAMP, grade=0.05), grade_unit="percent")[0].links.grade.tolist() == [0.05]


def descent(order, nodes=None, **attributes):
    graph = nx.MultiGraph(**STAMP)
    graph.add_nodes_from((node, (nodes or {}).get(node, {})) for node in order)
    graph.add_edge("H", "L", grade=-0.05, **EDGE, **attributes)
    return graph


@pytest.mark.parametrize("order", ["LH", "HL"])
@pytest.mark.parametrize(
    "clue",
    [{"from": "H", "to": "L"}, {"from": "H"}, {"nodes": {"L": {"elevation": 10}, "H": {"elevation": "510"}}}],
)
def test_the_sign_in_an_undirected_graph(order, clue):
    instance, warned = read(descent(order, **clue))
    assert (by_ends(instance, "grade"), warned) == ({"LH": 5, "HL": -5}, "")
    assert erbench.evaluate(instance).status == "infeasible"


def test_a_sign_that_nothing_settles_is_pointed_out():
    assert "from the first node to the second: ('L', 'H')" in read(descent("LH"))[1]


def test_a_one_way_street_in_an_undirected_graph():
    graph = descent("HL", oneway=True, **{"from": "L", "to": "H"})
    assert by_ends(read(graph)[0], "grade") == {"LH": -5}


def test_osmnx_speeds_and_a_default_capacity():
    graph = nx.MultiDiGraph(**STAMP)
    graph.add_edge("L", "H", osmid=1, length=1000, speed_kph=60.0, maxspeed="35 mph", lanes="4")
    instance, warned = read(graph, default_capacity=900)
    assert (instance.links.free_flow_time[0], instance.links.capacity[0]) == (pytest.approx(60), 900)
    assert warned.startswith("the links frame: OpenStreetMap's 'lanes' counts both directions")
    assert not read(graph, default_capacity=900, headings={"lanes": ""})[1]
