"""What is checked in every format."""

import random

import networkx as nx
import numpy as np
import pytest

from erbench.instance.network import Links, Nodes, Pairs
from erbench.instance.reachability import unroutable
from erbench.instance.readers import limits
from tests.support.writing import DEMAND, FORMATS, HEADER, LINKS, load, named_pairs, refusal, write


def test_one_message_lists_the_faults_of_all_files(tmp_path):
    links = f"id,{HEADER},b,candidate\na,A,B,6,-5,5,,\na,B,A,nan,9,inf,x,maybe\nc,B,Q,,9,1e40,,\n"
    message = refusal(write(tmp_path, links, f"{DEMAND}A,Z,1\nA,B,2\nB,A,-3\n", "id\nA\nB\nA\n"))
    for fault in [
        "13 problems",
        "links.csv, line 2, column 'capacity': '-5' is negative",
        "links.csv, line 3, column 'id': 'a' is a duplicate id: see line 2",
        "links.csv, line 3, column 'free_flow_time': 'nan' is not a finite number",
        "links.csv, line 3, column 'length': 'inf' is not a finite number",
        "links.csv, line 3, column 'b': 'x' is not a number",
        "links.csv, line 3, column 'candidate': 'maybe' should be 1 or 0",
        "links.csv, line 4, column 'to': 'Q' is an unknown node",
        "links.csv, line 4, column 'free_flow_time': the empty cell gives no number",
        "links.csv, line 4, column 'length': '1e40' is larger than the limit",
        "demand.csv, line 3, column 'destination': 'Z' is an unknown node",
        "demand.csv, line 4: duplicate pair from A to B: see line 2",
        "demand.csv, line 5, column 'demand': '-3' is negative",
        "nodes.csv, line 4, column 'id': 'A' is a duplicate id",
    ]:
        assert fault in message


def test_a_frequent_fault_does_not_hide_a_rare_one(tmp_path):
    message = refusal(write(tmp_path, LINKS + "A,B,6,-1,5\n" * 1000, f"{DEMAND}A,Z,1\n"))
    assert "'Z' is an unknown node" in message
    assert message.endswith("... and 995 more.")


def test_parallel_links_get_numbered_ids_that_are_free(tmp_path):
    links = f"id,{HEADER}\n,A,B,6,9,5\n,A,B,6,9,5\nA-B#3,B,A,6,9,5\n,A,B,6,9,5\n"
    assert load(write(tmp_path, links))[0].links.ids == ("A-B", "A-B#2", "A-B#3", "A-B#4")


def test_closed_links_are_counted_and_are_no_candidates(tmp_path):
    instance, warned = load(write(tmp_path, f"{LINKS}A,B,inf,9,5\nA,B,6,0,5\nA,B,,0,5\n"))
    assert instance.closed.tolist() == [False, False, True, True, True]
    assert instance.candidates.sum() == 2
    assert "closed 3 links" in warned


def test_intrazonal_demand_is_scaled_and_reported(tmp_path):
    instance, warned = load(write(tmp_path, demand=f"{DEMAND}A,A,7\nB,A,0\n"), {"network.demand_scale": 2})
    assert (named_pairs(instance), instance.pairs.intrazonal) == ({("A", "B"): 200}, 14)
    assert "14 intrazonal trips" in warned
    assert "no demand" in refusal(write(tmp_path, demand="origin,destination,demand\nA,A,7\n"))


@pytest.mark.parametrize(
    ("link", "nodes", "remedy"),
    [
        ("C,B,6,9,5", None, "Add the missing links"),
        ("B,C,inf,9,5", None, "give 1 link (B-C on line 4) a finite time"),
        ("B,C,6,9,5", "id,through\nA,\nB,0\nC,1\n", "centroid"),
    ],
)
def test_a_pair_with_no_route_is_named_or_dropped(tmp_path, link, nodes, remedy):
    write(tmp_path, f"{LINKS}{link}\n", f"{DEMAND}A,C,5\n", nodes)
    message = refusal(tmp_path)
    assert "demand.csv, line 3: no route from A to C" in message
    assert remedy in message
    instance, warned = load(tmp_path, {"network.unroutable": "drop"})
    assert named_pairs(instance) == {("A", "B"): 100}
    assert "left out 1 pair (5 trips)" in warned


@pytest.mark.parametrize("seed", range(40))
def test_reachability_agrees_with_networkx(seed):
    rng, size = random.Random(seed), 9
    graph = nx.gnm_random_graph(size, rng.randint(5, 25), seed, directed=True)
    through = np.array([rng.random() < seed % 5 / 4 for _ in range(size)])
    tail, head = np.array(graph.edges).T
    origin, destination = np.nonzero(~np.eye(size, dtype=bool))
    expected = [
        not nx.has_path(graph.subgraph({start, end, *np.flatnonzero(through)}), start, end)
        for start, end in zip(origin, destination, strict=True)
    ]
    nodes, pairs = Nodes(("",) * size, None, None, through), Pairs(origin, destination, None, None)
    links = Links((), tail, head, *[None] * 11)
    assert unroutable(nodes, links, pairs, np.ones(len(tail), dtype=bool)).tolist() == expected


@pytest.mark.parametrize(
    ("units", "unit", "length"),
    [
        ({"network.length_unit": "ft"}, "mi", 5 / 5280),
        ({"network.length_unit": "m"}, "km", 0.005),
        ({"distance_unit": "km"}, "km", 8.04672),
    ],
)
def test_lengths_are_converted_to_the_distance_unit(tmp_path, units, unit, length):
    instance, _ = load(write(tmp_path), units)
    assert (instance.distance_unit, instance.links.length[0]) == (unit, pytest.approx(length, rel=1e-12))


@pytest.mark.parametrize(
    ("links", "warning"),
    [
        (f"{HEADER}\nA,B,1,9,2640\n", 'If the lengths are in feet, set network.length_unit = "ft"'),
        (f"{HEADER}\nA,B,0.1,9,5\n", "median free-flow speed 4,828 km/h"),
        (f"{HEADER} (km)\nA,B,6,9,5\n", "states the unit 'km', but network.length_unit is 'mi'"),
        (f"{HEADER}\n,,s,,\nA,B,6,9,5\n", "states the unit 's', but network.time_unit is 'min'"),
    ],
)
def test_units_that_look_wrong(tmp_path, links, warning):
    assert warning in load(write(tmp_path, links))[1]


def test_a_huge_file_is_refused_unread(tmp_path):
    with (write(tmp_path) / "links.csv").open("ab") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "past the limit of 500,000,000" in refusal(tmp_path)


@pytest.mark.parametrize("sample", ["tntp", "gmns"])
@pytest.mark.parametrize(("kind", "noun"), [("links", "links"), ("demand", "pairs")])
def test_too_many_rows_are_refused(monkeypatch, sample, kind, noun):
    monkeypatch.setitem(limits.ROWS, kind, 1)
    assert f"past the limit of 1 {noun}" in refusal(FORMATS / sample)
