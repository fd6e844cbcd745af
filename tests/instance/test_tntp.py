import math

import pytest

from erbench.instance.serial import digest
from tests.support.writing import FORMATS, edited, load, named_pairs, refusal

NET, TRIPS, NODE = "Town_net.tntp", "Town_trips.tntp", "Town_node.tntp"


def test_an_untidy_network_has_the_right_values():
    instance, warned = load(FORMATS / "tntp")
    links, nodes = instance.links, instance.nodes
    assert links.ids[:3] == ("4-2146237932", "1-4", "4-2146237932#2")
    assert links.capacity.tolist() == [1500, 9000, 800, 9000, 9000, 0, 900]
    assert links.length.tolist() == [6, 0, 7, 1, 1, 1, 1]
    assert links.free_flow_time.tolist() == [6.5, 0, 8, 2, 2, math.inf, math.inf]
    assert links.b.tolist() == [0.15, 0, 0.5, 0.15, 0.15, 0.15, 0.15]
    assert links.power.tolist() == [4, 0, 0.9, 16.83, 4, 4, 4]
    assert (nodes.ids, nodes.through.tolist()) == (("1", "2", "4", "2146237932"), [False, False, True, True])
    assert (nodes.x[0], nodes.y[0]) == (-96.77, 43.6)
    assert (named_pairs(instance), instance.pairs.intrazonal) == ({("1", "2"): 1000.5, ("2", "1"): 300}, 12)
    assert "closed 2 links" in warned
    assert "TOTAL OD FLOW" not in warned


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        (NET, "\n", "\r\n"),
        (NET, ";", ""),
        (NET, "<NUMBER OF LINKS> 7\n", ""),
        (NET, "<NUMBER OF ZONES>", "A small town\n<number of zones>"),
        (NET, "~\tinit_node", "\tinit_node"),
        (TRIPS, "Origin", "ORIGIN"),
        (TRIPS, "<TOTAL OD FLOW> 1312.51\n<END OF METADATA>\n", ""),
        (TRIPS, "1312.51", "1.31e+003"),
        (TRIPS, "Origin 2\n", "Origin 2 "),
        (NODE, "1\t-96.77", "Node\tX\tY\t;\n1\t-96.77"),
    ],
)
def test_other_spellings_give_the_same_instance(tmp_path, name, old, new):
    assert digest(load(edited("tntp", tmp_path, name, old, new))[0]) == digest(load(FORMATS / "tntp")[0])


def test_without_the_tag_no_node_is_a_centroid(tmp_path):
    assert load(edited("tntp", tmp_path, NET, "<FIRST THRU NODE> 4", ""))[0].nodes.through.all()


def test_headings_in_another_order_are_followed(tmp_path):
    edited("tntp", tmp_path, NET, "\tb\tpower\tspeed", "\tspeed\tb\tpower")
    assert load(tmp_path)[0].links.b[0] == 4
    edited("tntp", tmp_path, NET, "\tlength\tfree_flow_time", "\tfree_flow_time\tlength")
    (tmp_path / NET).write_text(
        (tmp_path / NET).read_text().replace("\t\t0.15", "\t1\t0.15").replace("inf", "1")
    )
    links = load(tmp_path)[0].links
    assert (links.free_flow_time[0], links.length[0]) == (6, 6.5)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        (
            NET,
            "LINKS> 7",
            "LINKS> 9",
            "line 4: <NUMBER OF LINKS> is 9, but the file has 7. Is the file cut short?",
        ),
        (
            NET,
            "\tinf\t0.15\t4\t0\t1\t;\n",
            "\t1",
            "line 15: 5 values where a link has 9. Is the file cut short?",
        ),
        (NET, "800   7", "800", "line 11: 8 values where a link has 9"),
        (NET, "\t6\t6.5", "\t6\t", "line 9, column 'free_flow_time': the empty cell"),
        (NET, "NODE> 4", "NODE> four", "line 3: <FIRST THRU NODE> should be a number"),
        (NET, "\t2\t1\t9000", "\t2\tl\t9000", "line 13, column 'term_node': 'l' is not the number of a node"),
        (TRIPS, "1:300\n", "", "the trips add up to 1,012.5. Is the file cut short?"),
        (TRIPS, "Origin 9\n", "Origin 9\n 1 :", "line 13: expected entries such as"),
        (TRIPS, "3 :      0.0", "3 : 1", "line 7, column 'destination': '3' is an unknown node"),
        (TRIPS, "1:300", "1:100; 1:200", "line 9: duplicate pair from 2 to 1"),
        (TRIPS, "1:300", "1:-300", "line 9, column 'demand': '-300' is negative"),
    ],
)
def test_faults(tmp_path, name, old, new, cause):
    message = refusal(edited("tntp", tmp_path, name, old, new))
    assert name in message
    assert cause in message


def test_swapped_files():
    message = refusal(FORMATS / "tntp", {"network.links": TRIPS, "network.demand": NET})
    assert f"{TRIPS}: this is a TNTP trips file, but is given as links. Are the files swapped?" in message
    assert f"{NET}: this is a TNTP net file, but is given as demand" in message


def test_more_than_is_declared_is_read_with_a_warning(tmp_path):
    instance, warned = load(edited("tntp", tmp_path, NET, "LINKS> 7", "LINKS> 6"))
    assert len(instance.links.ids) == 7
    assert "All were read" in warned
