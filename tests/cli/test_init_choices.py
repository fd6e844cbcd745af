"""How `erbench init` chooses files, and the draft that it writes where they leave something open."""

import re
import shutil

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tests.support.calling import call
from tests.support.writing import MISREADABLE, load, named_pairs

ROADS = "from,to,time (min),length (km),capacity\nA,B,6,50,900\nB,C,6,50,900\nC,A,6,50,900\n"
TRIPS = "from,to,trips\nA,C,100\n"


def folder_of(path, **files):
    for name, text in files.items():
        (path / f"{name}.csv").write_text(text, encoding="utf-8")
    return path


def sample(name, tmp_path):
    return shutil.copytree(MISREADABLE / name, tmp_path / name)


def fill_in(folder, *headings, **values):
    """Edit instance.toml as its comments ask: uncomment these headings, and give these keys a value."""
    text = (folder / "instance.toml").read_text("utf-8")
    for heading in headings:
        assert f'# headings."{heading}"' in text
        text = text.replace(f'# headings."{heading}"', f'headings."{heading}"')
    for key, value in values.items():
        text, count = re.subn(rf"(?m)^{key} = .*", f"{key} = {value!r}", text)
        assert count == 1
    (folder / "instance.toml").write_text(text, encoding="utf-8")


def test_a_name_does_not_decide_between_two_matrices(capfd, tmp_path):
    folder = sample("init-demand-named-flow", tmp_path)
    assert "tolls.csv, traffic_flow.csv. Choose with --demand" in call(capfd, "init", folder).err
    assert "1,500.0 trips" in call(capfd, "init", folder, "--demand", "traffic_flow.csv").out


@pytest.mark.parametrize(
    ("files", "option"),
    [
        ({"links": ROADS, "proposal": ROADS, "demand": TRIPS}, "--links"),
        ({"links": ROADS, "fares": "from,to,value\nA,C,4\n", "survey": ",A,C\nA,0,9\nC,8,0\n"}, "--demand"),
        ({"links": ROADS, "fares": ",A,C\nA,0,4\nC,4,0\n", "rush_time": ",A,C\nA,0,9\nC,8,0\n"}, "--demand"),
    ],
)
def test_it_does_not_guess_between_two(capfd, tmp_path, files, option):
    assert f"Choose with {option}" in call(capfd, "init", folder_of(tmp_path, **files)).err
    assert not (tmp_path / "instance.toml").exists()


def test_results_on_the_links_are_no_demand(capfd, tmp_path):
    folder_of(tmp_path, a=ROADS, b="from,to,volume,speed\nA,B,5,60\nB,C,5,60\n", c="from,to,flow\nA,C,100\n")
    assert call(capfd, "init", tmp_path).status == 0
    assert named_pairs(load(tmp_path)[0]) == {("A", "C"): 100}


def test_a_list_of_places_is_the_nodes_only_if_it_names_them(capfd, tmp_path):
    out = call(capfd, "init", sample("init-charger-list-as-nodes", tmp_path)).out
    assert re.search(r"Unused files +chargers.csv\nNodes +2 ", out)
    places = "name,lat,lon\nA,1,1\nB,1,2\nC,2,2\n"
    folder_of(tmp_path, a=ROADS, b=TRIPS, places=places, towns="town,lat,lon\nA,1,1\nA,1,2\nA,2,2\nD,0,0\n")
    assert re.search(
        r"Nodes file +places.csv(.|\n)*Unused files +towns.csv", call(capfd, "init", tmp_path).out
    )


def test_it_shows_the_columns_and_the_period_and_settles_no_doubt_itself(capfd, tmp_path):
    folder_of(tmp_path, a=ROADS, b="Alla resor\nO,D,Journeys per hour\nA,C,100\n")
    out = " ".join(call(capfd, "init", tmp_path).out.split())
    assert "of demand: 'O' as origin, 'D' as destination, 'Journeys per hour' as demand" in out
    assert "100.0 trips in 1 pairs Period the file's trips are per hour" in out
    assert "'Alla resor'" in load(tmp_path)[1]
    (tmp_path / "instance.toml").unlink()
    _, out, err = call(capfd, "init", tmp_path, "--set", "network.demand_scale=1")
    assert ("of demand: 'Alla resor'" in out, err) == (True, "")
    assert not load(tmp_path)[1]


@pytest.mark.parametrize(
    ("name", "headings", "values", "minutes"),
    [
        ("edge-length-heading", ["Edge Length (km)"], {}, 60),
        (
            "semicolon-unknown-headings",
            ["edge_from", "edge_to", "edge_length", "edge_speed"],
            {"length_unit": "m", "speed_unit": "m/s"},
            60,
        ),
        ("start-and-u-bad-advice", [], {"default_speed": 40}, 120),
    ],
)
def test_a_draft_has_the_lines_to_fill_in(capfd, tmp_path, name, headings, values, minutes):
    folder = sample(name, tmp_path)
    status, _, err = call(capfd, "init", folder)
    assert (status, "lines marked FILL IN" in err) == (2, True)
    fill_in(folder, *headings, **values)
    assert load(folder)[0].links.free_flow_time.tolist() == pytest.approx([minutes])


def test_a_draft_for_headings_that_resemble_nothing(capfd, tmp_path):
    folder_of(
        tmp_path, a="Vägnät\nfrom;to;time (min);Sträcka;capacity\nA;B;6;50;900\n", b="o,d,Resor\nA,B,5\n"
    )
    err = call(capfd, "init", tmp_path).err
    assert (
        "which heading of a.csv is 'length'? It has 'from', 'to', 'time (min)', 'Sträcka', 'capacity'" in err
    )
    assert "which heading of b.csv is 'demand'?" in err
    fill_in(tmp_path, "YOUR HEADING", "demand:YOUR HEADING", time_unit="min", length_unit="km")
    toml = tmp_path / "instance.toml"
    text = toml.read_text("utf-8").replace(":YOUR HEADING", ":Resor").replace("YOUR HEADING", "Sträcka")
    toml.write_text(text, encoding="utf-8")
    assert named_pairs(load(tmp_path)[0]) == {("A", "B"): 5}


def test_only_a_draft_that_nobody_has_edited_is_replaced(capfd, tmp_path):
    folder_of(tmp_path, a=ROADS.replace(" (km)", ""), b=TRIPS)
    assert call(capfd, "init", tmp_path).status == 2
    draft = (tmp_path / "instance.toml").read_bytes()
    assert call(capfd, "init", tmp_path, "--length-unit", "km").status == 0
    assert "exists already" in call(capfd, "init", tmp_path, "--length-unit", "mi").err
    (tmp_path / "instance.toml").write_bytes(draft.replace(b"25.0", b"60.0"))
    assert "exists already" in call(capfd, "init", tmp_path, "--length-unit", "km").err


def test_a_matrix_with_no_headings_finds_its_list_of_nodes(capfd, tmp_path):
    folder_of(tmp_path, a=ROADS, b="0,0,0\n0,0,0\n100,0,0\n", c="node,people\nC,5\nB,6\nA,7\n")
    assert call(capfd, "init", tmp_path).status == 0
    assert named_pairs(load(tmp_path)[0]) == {("A", "C"): 100}


def total_after_init(capfd, source, tmp_path, *headings, **values):
    """At 100 km/h, with range and congestion off."""
    folder = shutil.copytree(source, tmp_path / "copy", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    call(capfd, "init", folder)
    fill_in(folder, *headings, default_speed=100, default_capacity=1e15, battery=np.inf, **values)
    return call(capfd, "evaluate", folder, "--json").answer["total_travel_time"]


def total_by_networkx(graph, edges, trips):
    graph.add_weighted_edges_from(edges.itertuples(index=False))
    distance = pd.DataFrame(dict(nx.all_pairs_dijkstra_path_length(graph))).T
    return (distance.loc[trips.index, trips.columns.astype(int)].to_numpy() * trips.to_numpy()).sum() / 100


def test_the_25_node_network(capfd, networks, tmp_path):
    source = networks / "25-node"
    edges = pd.read_csv(source / "25-Node_Network_Edges.csv")
    trips = pd.read_csv(source / "25-Node_Network_Traffic_Flow.csv", index_col=0)
    total = total_after_init(capfd, source, tmp_path, "Edge Length", length_unit="km")
    assert total == pytest.approx(total_by_networkx(nx.DiGraph(), edges, trips), rel=1e-12)


def test_ireland(capfd, networks, tmp_path):
    source = networks / "ireland"
    edges = pd.read_csv(source / "Irish_Highway_Links.csv")
    trips = pd.read_excel(source / "Irish_Highway_Traffic_Flow.xlsx", index_col=0)
    total = total_after_init(capfd, source, tmp_path, "Edge Length (km)")
    assert total == pytest.approx(total_by_networkx(nx.DiGraph(), edges, trips), rel=1e-12)
    assert load(tmp_path / "copy")[0].nodes.y[0] == pytest.approx(54 + 57 / 60 + 1 / 3600)


def test_korea(capfd, downloads, tmp_path):
    source = downloads / "korea"
    if not source.is_dir():
        pytest.skip("the Korean expressways are absent")
    edges = pd.read_csv(source / "arc_oneway.csv")[["From_No", "To_No", "Revised Distance"]]
    ids = pd.read_csv(source / "node.csv")["Object-ID"]
    trips = pd.read_csv(source / "demand_matrix.csv", names=ids).set_index(ids)
    total = total_after_init(
        capfd, source, tmp_path, "From_Name", "To_Name", "Revised Distance", length_unit="km"
    )
    assert total == pytest.approx(total_by_networkx(nx.Graph(), edges, trips), rel=1e-12)
