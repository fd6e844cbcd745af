import math

import numpy as np
import pytest

from tests.support.writing import FORMATS, edited, load, named_pairs, refusal


def test_lanes_speeds_directions_and_zones():
    instance, warned = load(FORMATS / "gmns")
    links, ids = instance.links, instance.nodes.ids
    assert links.ids == ("1 2", "b", "b:r", "c", "d")
    assert [ids[tail] + ids[head] for tail, head in zip(links.tail, links.head, strict=True)] == [
        *("12", "23", "32", "31", "13")
    ]
    assert links.capacity.tolist() == [3600, 1500, 1500, 900, 0]
    assert links.free_flow_time == pytest.approx([3, 2, 2, 4, math.inf])
    assert links.length == pytest.approx([1.5, 2, 2, 3, 2.5])
    assert links.grade.tolist() == [0, -1.5, 1.5, 0, 0]
    assert instance.nodes.through.tolist() == [True, True, False]
    assert named_pairs(instance) == {("1", "3"): 1500.5, ("3", "1"): 300}
    assert warned.endswith(
        "closed 1 link with infinite time or no capacity, or only for 'walk': d on line 5."
    )


def test_path4gmns_columns_outrank_the_others_where_they_are_filled():
    instance, warned = load(FORMATS / "path4gmns")
    links = instance.links
    assert links.free_flow_time == pytest.approx([270, 180])
    assert (links.capacity.tolist(), links.b.tolist(), links.power.tolist()) == (
        [1700, 2000],
        [0.5, 0.15],
        [2, 4],
    )
    assert np.isnan(links.cost).all()
    assert not warned


def test_a_toll_is_not_a_building_cost(tmp_path):
    assert "ignored 'cost'" in load(edited("path4gmns", tmp_path, "link.csv", ",60,0,", ",60,2.5,"))[1]
    instance, _ = load(edited("path4gmns", tmp_path, "link.csv", ",cost,", ",build_cost,"))
    assert instance.link_cost.tolist() == [0, 0]


def test_the_speed_unit_is_never_guessed_in_silence(tmp_path):
    (edited("gmns", tmp_path) / "config.csv").unlink()
    assert "read as 'km/h'. Set network.speed_unit" in load(tmp_path)[1]
    instance, warned = load(tmp_path, {"network.speed_unit": "m/s"})
    assert instance.links.free_flow_time[0] == pytest.approx(50 / 60)
    assert "network.speed_unit" not in warned


def test_coordinates_reveal_the_length_unit(tmp_path):
    edited("gmns", tmp_path, "config.csv", "3857", "EPSG:4326")
    nodes = "node_id,x_coord,y_coord,zone_id\n1,8,47,3\n2,8.019,47,\n3,8.019,47.017,20\n"
    (tmp_path / "node.csv").write_text(nodes)
    assert "look wrong" not in load(tmp_path)[1]
    warned = load(tmp_path, {"network.length_unit": "ft"})[1]
    assert 'That fits network.length_unit = "m"' in warned
    assert "config.csv states the unit 'm', but network.length_unit is 'ft'" in warned


def test_demand_may_name_nodes(tmp_path):
    (edited("gmns", tmp_path) / "demand.csv").write_text("o_node_id,d_node_id,volume\n3,2,5\n")
    assert named_pairs(load(tmp_path)[0]) == {("3", "2"): 5}


def test_zones_that_are_numbered_like_their_nodes_need_not_all_be_marked(tmp_path):
    edited("gmns", tmp_path)
    (tmp_path / "node.csv").write_text("node_id,x_coord,y_coord,zone_id\n1,0,0,1\n2,0,1,2\n3,1,1,2\n")
    (tmp_path / "demand.csv").write_text("orig_taz,dest_taz,total\n1,2,5\n1,3,6\n")
    instance, warned = load(tmp_path)
    assert named_pairs(instance) == {("1", "2"): 5, ("1", "3"): 6}
    assert "zones were read as node ids" in warned


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("node.csv", "centroid", "", "'20' is a zone of several nodes (2, 3)"),
        ("demand.csv", "3,20", "4,20", "line 2, column 'o_zone_id': '4' is an unknown zone"),
        ("link.csv", "900,45", "900,", "line 4, column 'free_speed': the empty cell gives no number"),
        ("link.csv", "capacity", "kapazitaet", "needs a column 'capacity'"),
        ("link.csv", "FALSE", "both", "line 3, column 'directed'"),
        ("link.csv", "\nc,", "\nb:r,", "another link has the id of its reverse"),
    ],
)
def test_faults(tmp_path, name, old, new, cause):
    assert cause in refusal(edited("gmns", tmp_path, name, old, new))
