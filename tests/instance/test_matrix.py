"""Demand as a matrix."""

import openpyxl
import pytest

from tests.support.writing import HEADER, load, named_pairs, network, refusal, write

RING = f"{HEADER}\nA,B,6,9,5\nB,C,6,9,5\nC,D,6,9,5\nD,A,6,9,5\n"
TRIPS = {("A", "B"): 10, ("A", "C"): 20.5, ("B", "A"): 30, ("C", "B"): 1400}
BODY = "A,0,10,20.5\nB,30,0,0\nC,0,1400,0\n"
FORMS = {
    "plain": f",A,B,C\n{BODY}",
    "corner": f"From \\ To,A,B,C\n{BODY}",
    "pandas": f"origin,A,B,C\n{BODY}",
    "no corner": f"A,B,C\n{BODY}",
    "titles": f"Trips between towns,,,\nMorning peak 2025\n\n,To,,\nFrom,A,B,C\n{BODY}\nSource: a survey\n",
    "blanks": ",A,B,C\nA,-,10,20.5\nB,30,x,\u2013\n,,,\nC,,1400\n",
    "totals": ",A,B,C,Total\nA,,10,20.5,30.5\nB,30,,,30\nC,,1400,,1400\nTotal,30,1410,20.5,1460.5\n",
    "unnamed totals": ",A,B,C,\nA,,10,20.5,31\nB,30,,,30\nC,,1400,,1400\n,30,1410,21,1461\n",
    "like a list": "From,A,B,C,D,Total\nA,,10,20.5,,30.5\nB,30,,,,30\nC,,1400,,,1400\nD,,,,,0\n",
    "pivot": "Sum of trips,Column Labels\nRow Labels,A,B,C,Grand Total\n"
    "A,,10,20.5,30.5\nB,30,,,30\nC,,1400,,1400\n",
    "other order": ",C,A,B\nB,0,30,0\nA,20.5,0,10\nC,0,0,1400\n",
    "names beside": ",,Aby,Berg,Cove\n,,A,B,C\nAby,A,0,10,20.5\nBerg,B,30,0,0\nCove,C,0,1400,0\n",
    "names after": "Zone,,A,B,C\nA,Aby,0,10,20.5\nB,Berg,30,0,0\nC,Cove,0,1400,0\n",
    "semicolons": ";A;B;C\nA;0;10;20,5\nB;30;0;0\nC;0;1.400;0\n",
    "spaces": "   A   B    C\nA  0  10 20.5\nB 30   0    0\nC  0 1400   0\n",
    "empty zone": ",A,B,C,Z\nA,0,10,20.5,0\nB,30,0,0,0\nC,0,1400,0,0\nZ,0,0,0,0\n",
    "thousands": "Trips (thousands)\n,A,B,C\nA,0,0.01,0.0205\nB,0.03,0,0\nC,0,1.4,0\n",
    "scaled corner": "x1000,A,B,C\nA,0,0.01,0.0205\nB,0.03,0,0\nC,0,1.4,0\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_matrix(tmp_path, form):
    instance, warned = load(write(tmp_path, RING, FORMS[form]))
    assert (named_pairs(instance), warned) == (pytest.approx(TRIPS), "")


def test_numbered_zones(tmp_path):
    write(
        tmp_path,
        f"{HEADER}\n1,2,6,9,5\n2,3,6,9,5\n3,1,6,9,5\n",
        "2025\nzone,1,2,3\n1,0,2,3\n2,1,0,3\n3,1,2,0\n",
    )
    assert named_pairs(load(tmp_path)[0]) == {(a, b): int(b) for a in "123" for b in "123" if a != b}


def test_origins_that_are_not_the_destinations(tmp_path):
    instance, _ = load(write(tmp_path, RING, "From/To,C,D\nA,1,2\nB,3,\n"))
    assert named_pairs(instance) == {("A", "C"): 1, ("A", "D"): 2, ("B", "C"): 3}


@pytest.mark.parametrize("top", ["To \\ From", "destination", ",Origin,,\n"])
def test_origins_in_the_columns(tmp_path, top):
    instance, warned = load(write(tmp_path, RING, f"{top},A,B,C\n{BODY}"))
    assert named_pairs(instance) == {(end, start): trips for (start, end), trips in TRIPS.items()}
    assert "network.matrix" in warned
    instance, warned = load(tmp_path, network(matrix="origins-in-rows"))
    assert (named_pairs(instance), warned) == (TRIPS, "")


def test_half_a_matrix(tmp_path):
    instance, warned = load(write(tmp_path, RING, ",A,B,C\nA,,1,2\nB,,,3\nC,,,\n"))
    assert (instance.pairs.demand.sum(), 'network.matrix = "symmetric"' in warned) == (6, True)
    pairs = named_pairs(load(tmp_path, network(matrix="symmetric"))[0])
    assert (sum(pairs.values()), pairs["C", "A"]) == (12, 2)


@pytest.mark.parametrize(
    ("matrix", "warning"),
    [
        (",A,B,Total\nA,,10,50\nB,30,,30\n", "'50' is not the sum for A, which is 10"),
        (",A,B,C\nA,0,10,20\nB,30,0,5\n", "no row for 1 zone: C. Is it cut short?"),
        (f"2.3 million people live here\n,A,B,C\n{BODY}", "taken as they stand"),
        (f"Freight (tonnes)\n,A,B,C\n{BODY}", "read as vehicles, although it says 'Freight (tonnes)'"),
        ("From/To,B,C,D\nA,1,tbd,2\nB,0,tbd,3\n", "ignored 1 column of words: 'C'"),
        (f"Daily trips\n,A,B,C\n{BODY}", "the demand is per day"),
    ],
)
def test_doubts(tmp_path, matrix, warning):
    assert warning in load(write(tmp_path, RING, matrix))[1]


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (f",A,B,C\n{BODY}".replace("30", "many"), "line 3, column 'A': 'many' is not a number"),
        (f",A,B,Q\n{BODY}", "'Q' is an unknown node"),
        (f",A,B,C\n{BODY}".replace("\nB,", "\n,"), "line 3: a row of numbers names no zone"),
        (f"AM\n,A,B,C\n{BODY}PM\n,A,B,C\n{BODY}", "duplicate pair from A to B"),
        ("From/To,C,D\nA,1,2\nB,#REF!,#REF!\n", "line 3, column 'C': '#REF!' is not a number"),
        ("0,10,20\n30,0,0\n0,40,0\n", "A matrix needs the names of the zones"),
        ("1,2,3\n2,3,1\n3,1,2\n", "3 rows of 3 numbers have no headings"),
        (";A;B\nA;0;1.400\nB;30;0\n", "could be 1400 or 1.4"),
    ],
)
def test_faults(tmp_path, matrix, cause):
    assert cause in refusal(write(tmp_path, RING, matrix))


def test_a_sheet_of_trips_beside_one_of_distances(tmp_path):
    book = openpyxl.Workbook()
    rows = [[None, None, "A", "B", "C", "Total"], [None, "A", None, 10, 20.5, "=SUM(C4:E4)"]]
    rows += [[None, "B", 30, "-", 0, "=SUM(C5:E5)"], [None, "C", 0, 1400, None, "=SUM(C6:E6)"]]
    for name, factor in (("Distances", 2), ("2030", 1)):
        sheet = book.create_sheet(name)
        for row in [[None, "Between towns"], [], *rows]:
            sheet.append([cell * factor if isinstance(cell, int) else cell for cell in row])
    book.save(write(tmp_path, RING) / "town.xlsx")
    instance, warned = load(tmp_path, network(demand="town.xlsx"))
    assert (named_pairs(instance), warned) == (TRIPS, "")


def test_a_zone_with_a_row_and_no_column(tmp_path):
    assert "no column for 1 zone: B" in load(write(tmp_path, RING, ",A,C\nA,0,1\nB,2,3\nC,4,0\n"))[1]
    assert not load(tmp_path, network(matrix="origins-in-rows"))[1]


@pytest.mark.parametrize(
    "matrix",
    ["0,1400,0,0\n0,0,30,0\n20.5,10,0,0\n0,0,0,0\n", "Trips\n-;1400;;0;\n;-;30;0;\n20,5;10;-;0;\n0;0;0;-;\n"],
)
def test_a_matrix_with_no_headings_follows_the_nodes(tmp_path, matrix):
    instance, warned = load(write(tmp_path, RING, matrix, nodes="id\nC\nB\nA\nD\n"))
    assert named_pairs(instance) == TRIPS
    assert "in the order of their file (C, B, A and 1 more)" in warned
    assert not load(tmp_path, network(matrix="origins-in-rows"))[1]


def test_a_matrix_with_no_headings_must_fit_the_nodes(tmp_path):
    assert "The nodes file has 4." in refusal(write(tmp_path, RING, "0,1\n2,0\n", nodes="id\nA\nB\nC\nD\n"))
    links = f"{HEADER}\n1,2,6,9,5\n2,3,6,9,5\n3,1,6,9,5\n"
    assert "no number in the corner" in refusal(
        write(tmp_path, links, "0,1,2\n1,0,5\n2,7,0\n", "id\n1\n2\n3\n")
    )


def test_a_small_matrix_with_tabs_and_no_headings(tmp_path):
    links = f"{HEADER}\nA,B,6,9,5\nB,C,6,9,5\nC,A,6,9,5\n"
    write(tmp_path, links, "0\t10\t20.5\n30\t0\t0\n0\t1400\t0\n", "id\nA\nB\nC\n")
    assert named_pairs(load(tmp_path)[0]) == TRIPS
    write(tmp_path, links, "0,#REF!,20.5\n30,0,0\n0,1400,0\n", "id\nA\nB\nC\n")
    assert "line 1, column 'B': '#REF!' is not a number" in refusal(tmp_path)
