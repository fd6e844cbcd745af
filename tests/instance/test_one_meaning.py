"""A heading means the same in every format, and the same edges give the same instance from every source."""

import warnings

import networkx as nx
import pandas as pd
import pytest

import erbench
from erbench.instance.readers.headings.columns import GMNS_LINKS, LINKS
from erbench.instance.serial import digest
from tests.support.writing import HEADER, load, network, write

GMNS = "from_node_id,to_node_id,length,lanes,free_speed (mph),capacity"


def test_both_layouts_of_links_know_the_same_headings():
    for own, other in ((LINKS, GMNS_LINKS), (GMNS_LINKS, LINKS)):
        for name in own.aliases.keys() - {"cost", "build_cost"}:  # in GMNS, 'cost' is a toll
            headings = f"{name} {own.aliases[name]} {own.weak_aliases.get(name, '')}".split()
            assert {other.name_of(heading) for heading in headings} == {name}


def test_our_headings_in_gmns_and_those_of_gmns_in_our_table(tmp_path):
    links = load(write(tmp_path, f"{GMNS},t0,bpr_power\nA,B,5,1,50,900,9,3\n"))[0].links
    assert (links.free_flow_time[0], links.power[0]) == (9, 3)
    rows = "A,B,6,900,5,0.4,\nA,B,6,900,5,0.4,bike"
    instance, _ = load(write(tmp_path, f"{HEADER},VDF_alpha1,allowed_uses\n{rows}\n"))
    assert (instance.links.b[0], instance.closed.tolist()) == (0.4, [False, True])


def test_a_formats_own_heading_comes_first(tmp_path):
    instance, warned = load(write(tmp_path, f"source,{GMNS}\nsurvey,A,B,5,1,50,900\n"))
    assert (instance.links.ids, "ignored 1 column: 'source'" in warned) == (("A-B",), True)


@pytest.mark.parametrize(
    ("columns", "settings", "expected"),
    [
        ({"osmid": 7, "lanes": "6", "width": ["7", "9 m"], "t0": 6}, {}, (700, 8, 6)),
        ({"osmid": 7, "maxspeed": "20 knots", "width": "4"}, {"default_speed": 60}, (700, 4, 5)),
        ({"osmid": 7, "maxspeed": 30, "width": 4}, {}, (700, 4, 10)),
        ({"osmid": 7, "lanes": 3, "width": 4, "t0": 6}, {"headings": {"lanes": "numlanes"}}, (2100, 4, 6)),
        ({"lanes": 3, "width": 4, "t0": pd.Timedelta(seconds=90)}, {}, (2100, 4, 1.5)),
    ],
)
def test_a_file_a_frame_and_a_graph(tmp_path, columns, settings, expected):
    edges = pd.DataFrame([{"u": "A", "v": "B", "length": 5, **columns}])
    settings = settings | {"default_capacity": 700, "speed_unit": "mph"}
    from_file, _ = load(write(tmp_path, edges.to_csv(index=False)), network(**settings))
    links = from_file.links
    assert (links.capacity[0], links.width[0], links.free_flow_time[0]) == pytest.approx(expected)
    settings |= {
        "time_unit": "min",
        "length_unit": "mi",
        "vehicle": from_file.vehicle,
        "road": from_file.road,
    }
    graph = nx.from_pandas_edgelist(edges, "u", "v", edge_attr=True, create_using=nx.DiGraph)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", erbench.InputWarning)
        from_frame = erbench.Instance.from_frames(edges, {("A", "B"): 100}, **settings)
        from_graph = erbench.Instance.from_networkx(graph, {("A", "B"): 100}, **settings)
    assert digest(from_file) == digest(from_frame) == digest(from_graph)
