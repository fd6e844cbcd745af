"""Tables as people save them."""

import numpy as np
import pytest

from erbench.instance.serial import digest
from tests.support.writing import DEMAND, HEADER, LINKS, QUIRKS, load, named_pairs, refusal, write

WARNED = {"cp1252": "Windows-1252", "notes": "says '# surveyed in spring'"}


def test_the_clean_files_have_the_right_values():
    instance, warned = load(QUIRKS)
    links = instance.links
    assert links.ids == ("Zürich-2", "2-Zürich", "2-1000", "1000-2")
    assert links.capacity.tolist() == [25900, 25900, 1800.5, 900]
    assert links.length.tolist() == [15.125, 15.125, 10, 10]
    assert links.grade.tolist() == [1.5, -1.5, 0, 0]
    assert links.candidate.tolist() == [True, True, False, True]
    assert (set(links.b), set(links.power)) == ({0.15}, {4})
    np.testing.assert_equal(links.width, [7, 7, np.nan, 3.5])
    assert named_pairs(instance) == {("Zürich", "1000"): 16000, ("1000", "Zürich"): 800.5}
    assert instance.pair_reserve.tolist() == [0, 0.5]
    assert not warned


@pytest.mark.parametrize("path", sorted(QUIRKS.glob("*-*")), ids=lambda path: path.name)
def test_each_quirk_gives_the_same_instance(path):
    kind, _, quirk = path.stem.partition("-")
    instance, warned = load(path) if kind == "instance" else load(QUIRKS, {f"network.{kind}": path.name})
    assert (digest(instance), instance.name) == (digest(load(QUIRKS)[0]), "Zürich")
    assert WARNED[quirk] in warned if quirk in WARNED else not warned


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1234567),
        ("12,34,567", 1234567),
        ("1'234.5", 1234.5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("1,5E+03", 1500),
        ("$ 1 200", 1200),
    ],
)
def test_a_number_that_shows_its_notation(tmp_path, cell, value):
    instance, _ = load(write(tmp_path, demand=f"origin;destination;demand\nA;B;{cell}\n"))
    assert instance.pairs.demand.tolist() == [value]


@pytest.mark.parametrize(("cell", "as_point", "as_comma"), [("16.500", 16.5, 16500), ("16,500", 16500, 16.5)])
def test_a_two_way_number_needs_the_users_word(tmp_path, cell, as_point, as_comma):
    write(tmp_path, demand=f"origin;destination;demand\nA;B;{cell}\nB;A;20000\n")
    message = refusal(tmp_path)
    assert f"line 2, column 'demand': '{cell}' could be 16500 or 16.5" in message
    assert "network.decimal" in message
    assert load(tmp_path, {"network.decimal": "."})[0].pairs.demand[0] == as_point
    assert load(tmp_path, {"network.decimal": ","})[0].pairs.demand[0] == as_comma


def test_a_comma_separated_file_is_taken_for_english(tmp_path):
    write(tmp_path, f"{HEADER}\nA,B,6,1000,5.125\n", 'origin,destination,demand\nA,B,"16,500"\n')
    instance, warned = load(tmp_path)
    assert (instance.links.length[0], instance.pairs.demand[0]) == (5.125, 16500)
    assert "read 16,500 as 16500" in warned
    instance, warned = load(tmp_path, {"network.decimal": ","})
    assert (instance.links.length[0], instance.pairs.demand[0], warned) == (5.125, 16.5, "")


@pytest.mark.parametrize(
    ("cell", "meaning"),
    [
        ("007", "007"),
        ("1.10", "1.10"),
        ("1e+05", "100000"),
        ("2.0E+01", "20"),
        ('"1,000"', "1000"),
        ("NA", "NA"),
    ],
)
def test_ids(tmp_path, cell, meaning):
    instance, _ = load(write(tmp_path, LINKS.replace("B", cell), DEMAND.replace("B", meaning)))
    assert instance.nodes.ids == ("A", meaning)


def test_another_code_page_can_be_named(tmp_path):
    write(tmp_path, LINKS.replace("A", "Plzeň").encode("cp1250"), DEMAND.replace("A", "Plzeň"))
    instance, warned = load(tmp_path, {"network.encoding": "cp1250"})
    assert (instance.nodes.ids[0], warned) == ("Plzeň", "")


def test_nothing_is_passed_over_in_silence(tmp_path):
    _, warned = load(write(tmp_path, f"{HEADER},widht\nA,B,6,1000,5,7\n#B,A,6,1000,5,7\n"))
    assert "ignored 1 column: 'widht'. Did you mean 'width'?" in warned
    assert "read line 3 as data" in warned


def test_a_columns_own_name_outranks_an_alias(tmp_path):
    instance, _ = load(write(tmp_path, f"time,{HEADER}\n99,A,B,6,1000,5\n"))
    assert instance.links.free_flow_time[0] == 6


def test_lines_are_counted_through_titles_and_wrapped_cells(tmp_path):
    links = f'Links\n\n{HEADER},"street\nname"\nA,B,6,1000,5,"High\nStreet"\nB,A,6,-1,5,\n'
    assert "line 7, column 'capacity'" in refusal(write(tmp_path, links))


@pytest.mark.parametrize(
    ("links", "cause"),
    [
        ("", "the file is empty"),
        (HEADER, "there are no links"),
        ("from,to,free_flow_time,capasity,length\nA,B,1,1,1\n", "Is 'capacity' under 'capasity'?"),
        (f"{HEADER},Length\nA,B,6,1000,5,5\n", "could both be 'length'"),
        (f"{HEADER}\nA,B,6,5,1000,5\nB,A,6,1000,5\n", "line 2: 6 cells under 5 headings"),
        (f"{HEADER},width\nA,B,6,1000,5,7\nB,A,6,1000,1", "line 3: the last row stops after 5 of 6 cells"),
        (f'{HEADER},name\nA,B,6,1000,5,"High\nB,A,6,1000,5,Low\n', 'line 2: a quote (") is not closed'),
        (LINKS.replace("B", "2.14624E+09"), "a spreadsheet has rounded"),
        (LINKS.encode("utf-16")[:-1], "line 3: broken UTF-16"),
        (
            f"{HEADER}\nä,B,6,1000,5\n".encode() + "ö,B,6,1000,5\n".encode("cp1252"),
            "line 3: this line is not UTF-8",
        ),
        (b"\xd0\xcf\x11\xe0", "Save it as plain .xlsx"),
        (DEMAND, "Are the files swapped?"),
    ],
)
def test_a_broken_table_is_refused_with_its_cause(tmp_path, links, cause):
    message = refusal(write(tmp_path, links))
    assert "links.csv" in message
    assert cause in message


def test_a_row_of_totals_that_has_added_up_the_ids_too(tmp_path):
    links = f"id,{HEADER}\na,1,2,6,9,5\nb,2,1,6,9,5\nTotal,3,3,12,18,10\n"
    instance, warned = load(write(tmp_path, links, "from,to,trips\n1,2,5\nTotal,All,5\n"))
    assert (instance.links.ids, warned.count("skipped 1 row")) == (("a", "b"), 2)


def test_a_cell_may_repeat_the_unit_of_its_heading_and_no_other(tmp_path):
    assert load(write(tmp_path, f"{HEADER} (mi)\nA,B,6,9,5.5 miles\n"))[0].links.length[0] == 5.5
    assert "'5.5 km' is not a number" in refusal(write(tmp_path, f"{HEADER} (mi)\nA,B,6,9,5.5 km\n"))
