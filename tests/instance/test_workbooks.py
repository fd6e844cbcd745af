"""Workbooks as people make them, and the durations and angles that they and text files hold."""

from datetime import time, timedelta

import openpyxl
import pytest

from tests.support.writing import HEADER, load, named_pairs, network, refusal, write

LINK_HEADINGS = HEADER.split(",")


def book(folder, kind, rows, *merged, sheet="Sheet1"):
    """Returns the setting that names it."""
    workbook = openpyxl.Workbook()
    workbook.active.title = sheet
    for row in rows:
        workbook.active.append(row)
    for cells in merged:
        workbook.active.merge_cells(cells)
    workbook.save(folder / "book.xlsx")
    return network(**{kind: "book.xlsx"})


def test_an_origin_that_is_merged_over_its_destinations(tmp_path):
    write(tmp_path, f"{HEADER}\nA,B,6,900,5\nB,C,6,900,5\n")
    rows = [
        ["Trips"],
        ["o", "d", "trips"],
        ["A", "B", 1],
        [None, "C", 2],
        ["B", "C", 3],
        ["Source: a survey"],
    ]
    instance, warned = load(tmp_path, book(tmp_path, "demand", rows, "A1:C1", "A3:A4", "A6:C7"))
    assert (named_pairs(instance), warned) == ({("A", "B"): 1, ("A", "C"): 2, ("B", "C"): 3}, "")


def test_a_value_merged_over_both_directions_below_merged_headings(tmp_path):
    rows = [
        ["from", "to", "time", "length", "cap_ab", "cap_ba"],
        [None, None, "min", "mi"],
        ["A", "B", 6, 5, 800],
    ]
    instance, warned = load(write(tmp_path), book(tmp_path, "links", rows, "A1:A2", "B1:B2", "E3:F3"))
    assert (instance.links.capacity.tolist(), warned) == ([800, 800], "")


def test_a_merged_amount_may_be_a_sum(tmp_path):
    rows = [[*LINK_HEADINGS, "cost"], ["A", "B", 6, 900, 5, 4e6], ["B", "A", 6, 900, 5]]
    settings = book(write(tmp_path), "links", rows, "F2:F3")
    instance, warned = load(tmp_path, settings)
    assert (instance.links.cost.tolist(), "for all together (F2:F3)" in warned) == ([4e6, 4e6], True)
    assert not load(tmp_path, settings | network(notes="ignore"))[1]
    settings = book(tmp_path, "demand", [[None, "A", "B"], ["A", 0, 5], ["B", 7, None]], "C2:C3")
    assert "for all together (C2:C3)" in load(tmp_path, settings)[1]


@pytest.mark.parametrize(
    ("sheet", "quoted"), [("Vägar", False), ("Weekly", True), ("Coûts en milliers", True)]
)
def test_the_name_of_a_sheet(tmp_path, sheet, quoted):
    settings = book(write(tmp_path), "links", [LINK_HEADINGS, ["A", "B", 6, 900, 5]], sheet=sheet)
    assert (f"says '{sheet}'" in load(tmp_path, settings)[1]) == quoted


@pytest.mark.parametrize(
    ("heading", "cells", "minutes"),
    [
        ("stop_time", [time(0, 12, 30), timedelta(hours=26)], [12.5, 1560]),
        ("stop_time (h:mm)", [time(0, 45), "2:00:00"], [45, 120]),
        ("stop_time (h)", [time(0, 45), 2], [45, 120]),
        ("stop_time", [time(0, 0, 1, 500_000), 2], [0.025, 2]),
    ],
)
def test_times_of_day_are_durations(tmp_path, heading, cells, minutes):
    rows = [["node", heading, "built"], *(["A", cell, 1] for cell in cells)]
    instance, warned = load(write(tmp_path), book(tmp_path, "stations", rows))
    assert (instance.stations.stop_time.tolist(), warned) == (pytest.approx(minutes), "")


def test_a_time_is_no_id_and_no_length_and_needs_its_seconds_in_text(tmp_path):
    message = refusal(
        write(tmp_path), book(tmp_path, "links", [LINK_HEADINGS, [time(1, 2), "B", 6, 9, time(1)]])
    )
    assert "is not an id" in message
    assert "'#TIME 1:00:00' is not a number" in message
    assert "'1:30' is not a number" in refusal(write(tmp_path, f"{HEADER}\nA,B,1:30,900,5\n"))


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        ("33°52'30\"S", "18°15'36\"E"),
        ("S 33° 52.5\u2032", "E 18° 15\u2032 36\u2033"),
        ("-33:52:30", "18 15 36 E"),
        ("33.875°S", "18.26°"),
    ],
)
def test_degrees_minutes_and_seconds(tmp_path, latitude, longitude):
    nodes = load(write(tmp_path, nodes=f"id;lat;lon\nA;{latitude};{longitude}\nB;0;0\n"))[0].nodes
    assert (nodes.y[0], nodes.x[0]) == pytest.approx((-33.875, 18.26))


@pytest.mark.parametrize("latitude", ["18°15'E", "33°75'S", "-33°S"])
def test_an_angle_that_cannot_be_a_latitude(tmp_path, latitude):
    assert "is not a number" in refusal(write(tmp_path, nodes=f"id;lat;lon\nA;{latitude};0\nB;0;0\n"))
