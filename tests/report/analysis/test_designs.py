from dataclasses import replace

import numpy as np
import pytest

from erbench.instance.loading import load_instance
from erbench.report.analysis import designs
from erbench.report.figures import maps
from erbench.report.figures.layout import node_layout
from tests.support.cases import CASES
from tests.support.made_up import run


def test_charge_rises_until_the_battery_is_full():
    # 6.25 kWh, less 0.3 a mile for 10 miles. Then 2.2 net a mile for 15 miles: full after 21.75 / 2.2.
    instance = load_instance("sioux-falls")
    route = np.array([instance.links.ids.index(link) for link in ("3-1", "1-2", "2-6")])
    distance, charge, charging = designs.charge_profile(instance, 0, route, {"1-2"})
    assert distance == pytest.approx([0, 10, 10 + 21.75 / 2.2, 25, 37.5])
    assert charge == pytest.approx([6.25, 3.25, 25, 25, 21.25])
    assert charging.tolist() == [False, True, True, False]


def test_link_shares_are_of_the_runs_with_a_design():
    runs = [run("a", 1.0, links=["x", "y"]), run("a", 1.0, links=["y"]), run("a", None)]
    assert designs.link_shares(runs) == {"y": 1, "x": 0.5}


def test_pooled_front_drops_dominated_designs():
    fronts = [
        {"cost": [1, 3], "total_travel_time": [9, 5]},
        {"cost": [2, 3, 4], "total_travel_time": [9, 4, 4]},
    ]
    assert designs.pooled_front([run("a", 1.0, front=front) for front in fronts]).tolist() == [[1, 9], [3, 4]]


def test_each_direction_keeps_to_its_right():
    instance = load_instance("sioux-falls")  # node 2 is due east of node 1
    flows = np.zeros(len(instance.links.ids))
    eastward, westward = (
        maps.design_map(instance, [link], flows, "").axes[0].lines[0].get_ydata()[0]
        for link in ("1-2", "2-1")
    )
    assert eastward < westward - 3


def test_without_coordinates_neighbours_are_drawn_near_each_other():
    instance = load_instance(CASES / "sioux-falls")
    points, note, _ = node_layout(instance)
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    assert apart[instance.links.tail, instance.links.head].mean() < apart.mean() / 2
    assert "schematic" in note


def test_degrees_of_longitude_shrink_with_latitude():
    instance = load_instance("sioux-falls")
    nodes = replace(instance.nodes, x=10 + instance.nodes.x / 1e5, y=60 + instance.nodes.y / 1e5)
    points, *_ = node_layout(replace(instance, nodes=nodes))
    assert np.ptp(points[:, 0]) == pytest.approx(np.ptp(nodes.x) / 2, rel=1e-3)


def test_a_stop_raises_the_charge_on_the_spot():
    # 20 kWh, less 0.2 a km for 95 km, twice. The station fills the battery.
    instance = load_instance(CASES / "station")
    route = np.array([instance.arcs.ids.index(arc) for arc in ("A-C", "station:C", "C-D")])
    distance, charge, charging = designs.charge_profile(instance, 0, route, {"station:C"})
    assert distance == pytest.approx([0, 95, 95, 190])
    assert charge == pytest.approx([20, 1, 20, 1])
    assert not charging.any()


def test_a_new_link_is_not_electrified_and_what_is_built_already_counts():
    instance = load_instance(CASES / "mixed")
    there = designs.infrastructure(instance, ["2-5", "5-3", "station:8"])
    links = np.array(instance.links.ids)
    assert (links[there.electrified].tolist(), links[there.new_links].tolist()) == (["2-5", "6-5"], ["5-3"])
    assert there.stations.tolist() == [True, False, False, True]


def test_a_map_shows_stations_and_new_links():
    instance = load_instance(CASES / "mixed")
    axes = maps.design_map(instance, ["5-3", "station:8"], np.ones(len(instance.links.ids)), "").axes[0]
    assert {"new link", "not built", "new station"} <= {
        text.get_text() for text in axes.get_legend().get_texts()
    }
    assert [len(line.get_xdata()) for line in axes.lines if line.get_marker() == "s"] == [2, 1, 1]
