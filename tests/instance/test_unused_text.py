"""What a file says and erbench does not use is quoted, with the setting that decides."""

import pytest

from erbench.instance.serial import digest
from tests.support.writing import DEMAND, HEADER, LINKS, edited, load, network, write

MATRIX = ",A,B\nA,0,100\nB,0,0\n"
STATIONS = "node,stop_time,cost\nA,20,5e6\n"
GMNS = "from_node_id,to_node_id,length,lanes,free_speed (mph),capacity,allowed_uses"


@pytest.mark.parametrize("table", [DEMAND, MATRIX], ids=["list", "matrix"])
@pytest.mark.parametrize("place", ["{}\n{table}", "{table}{}\n"], ids=["above", "below"])
@pytest.mark.parametrize("text", ["Resor under ett dygn", "Persons over a fortnight", "Trips in lakhs"])
def test_text_around_the_demand(tmp_path, table, place, text):
    instance, warned = load(write(tmp_path, demand=place.format(text, table=table)))
    assert (instance.pairs.demand.tolist(), len(warned.splitlines())) == ([100], 1)
    assert f"'{text}'" in warned
    assert "network.demand_scale" in warned
    for settings in (network(demand_scale=1), network(notes="ignore"), network(headings={text: ""})):
        assert not load(tmp_path, settings)[1]


@pytest.mark.parametrize(
    ("kind", "table", "text"),
    [
        ("links", LINKS, "Längen in Seemeilen"),
        ("links", LINKS, "Lengths in km"),
        ("links", LINKS, "Bidirectional network"),
        ("nodes", "id,x,y\nA,0,0\nB,1,1\n", "Grid squares of 100 yards"),
        ("stations", STATIONS, "Prezzi in migliaia"),
    ],
)
def test_a_title_above_any_other_table(tmp_path, kind, table, text):
    warned = load(write(tmp_path, **{kind: f"{text}\nVersion 3\n{table}"}))[1]
    assert f"says '{text}', 'Version 3'." in warned
    assert len(warned.splitlines()) == 1
    assert not load(tmp_path, network(notes="ignore"))[1]


@pytest.mark.parametrize(
    ("links", "demand"),
    [
        ("Road network of Kent 2030", "Table 2: O-D trips between towns"),
        ("Lengths in miles and times in minutes", "Morning peak 7:00-8:00"),
        ("Source: Ordnance Survey 2024", "Vehicle trips per hour"),
    ],
)
def test_titles_that_change_nothing_are_quiet(tmp_path, links, demand):
    assert not load(write(tmp_path, f"{links}\n{LINKS}", f"{demand}\n{DEMAND}"))[1]


def test_a_source_that_states_a_period_is_quoted(tmp_path):
    assert "monthly" in load(write(tmp_path, demand=f"{DEMAND}Source: monthly sums by Statens Vegvesen\n"))[1]


@pytest.mark.parametrize("title", ["Trips in hundreds", "Hourly trips (x100)"])
def test_an_understood_title_counts_alike_above_a_list_and_a_matrix(tmp_path, title):
    for table in (DEMAND, MATRIX):
        instance, warned = load(write(tmp_path, demand=f"{title}\n{table}"))
        assert (instance.pairs.demand.tolist(), warned) == ([10_000], "")


def test_a_scale_that_was_set_for_a_lists_title_is_not_applied_twice(tmp_path):
    write(tmp_path, demand=f"Trips in hundreds\n{DEMAND}")
    instance, warned = load(tmp_path, network(demand_scale=100))
    assert (instance.pairs.demand.tolist(), warned) == ([10_000], "")
    instance, warned = load(tmp_path, network(demand_scale=8))
    assert (instance.pairs.demand.tolist(), "taken to include the scale" in warned) == ([800], True)


def test_a_title_that_contradicts_the_heading(tmp_path):
    instance, warned = load(write(tmp_path, demand="Trips in millions\nfrom,to,trips (x10)\nA,B,2\n"))
    assert (instance.pairs.demand.tolist(), "'Trips in millions'" in warned) == ([20], True)


def test_the_scale_that_an_earlier_init_wrote_confirms_nothing(tmp_path):
    toml = write(tmp_path, demand=f"Resor under ett dygn\n{DEMAND}") / "instance.toml"
    comment = "# multiplies all demand; demand and capacity must cover the same period"
    line = f"{'demand_scale = 1.0':<29} {comment}"
    toml.write_bytes(toml.read_bytes().replace(b"[network]", f"[network]\n{line}".encode()))
    assert "dygn" in load(tmp_path)[1]
    assert not load(tmp_path, network(demand_scale=1))[1]


@pytest.mark.parametrize(
    ("heading", "quiet"),
    [
        ("capacity (4pm-7pm),candidate", False),
        ("capacity,candidate (0 = yes)", False),
        ("capacity (8.15-9.15),candidate (1 = yes)", True),
        ("capacity (veh/h 16-19),candidate (y/n)", True),
    ],
)
def test_parts_of_a_heading_that_are_no_units(tmp_path, heading, quiet):
    warned = load(write(tmp_path, f"from,to,time,length,{heading}\nA,B,6,5,1000,1\n"))[1]
    assert not warned if quiet else any(f"says '{part}'" in warned for part in heading.split(","))


def test_comments_and_unknown_tags_of_tntp(tmp_path):
    edited("tntp", tmp_path, "Town_trips.tntp", "<END OF", "<SPAN> 3 nights\n~ halved\n<END OF")
    assert "says '<SPAN> 3 nights', 'halved'" in load(tmp_path)[1]
    assert "says" not in load(tmp_path, network(notes="ignore"))[1]


@pytest.mark.parametrize("use", ["horse", "ferry, bike"])
def test_an_unknown_use(tmp_path, use):
    write(tmp_path, f'{GMNS}\nA,B,5,1,50,900,"hov2, emergency"\nA,B,5,1,50,900,"{use}"\nA,B,5,1,50,900,\n')
    instance, warned = load(tmp_path)
    assert not instance.closed.any()
    assert f"links for '{use[:5]}' were left open to cars. Set network.car_uses" in warned
    instance, warned = load(tmp_path, network(car_uses="HOV2"))
    assert (instance.closed.tolist(), "left open" in warned) == ([False, True, False], False)


def test_an_unknown_type_of_node(tmp_path):
    instance, warned = load(write(tmp_path, nodes="id,node_type\nA,Bezirk\nB,non-centroid\n"))
    assert instance.nodes.through.all()
    assert "nodes of the type 'Bezirk', 'non-centroid'" in warned
    assert not load(tmp_path, network(centroids="marked"))[1]


def test_an_unknown_unit_in_a_config_file(tmp_path):
    (edited("gmns", tmp_path) / "config.csv").write_text("long_length,speed\nfurlong,kph\n")
    assert "the unit 'furlong' is unknown" in load(tmp_path)[1]


def test_gmns_passes_over_only_its_own_further_columns(tmp_path):
    assert (
        "ignored 1 column: 'steepness'."
        in load(write(tmp_path, f"{GMNS},toll,steepness\nA,B,5,1,50,900,,0,3\n"))[1]
    )


def test_a_heading_cut_to_ten_letters(tmp_path):
    assert (
        "'consumption', cut to ten letters"
        in load(write(tmp_path, f"{HEADER},CONSUMPTIO\nA,B,6,900,5,1\n"))[1]
    )


def test_the_text_leaves_the_instance_as_it_is(tmp_path):
    plain = digest(load(write(tmp_path))[0])
    assert digest(load(write(tmp_path, demand=f"{DEMAND}Note: tolls are in thousands\n"))[0]) == plain
