"""Ordinary files that are easy to misread, each with its right total in vehicle-hours."""

import pytest

import erbench
from tests.support.writing import MISREADABLE, load, network, refusal

TOWN = 2040.65


@pytest.mark.parametrize(
    ("folder", "total", "warning"),
    [
        ("heading-unit-consumption", TOWN, None),
        ("heading-unit-thousands", TOWN, None),
        ("gmns-dir-flag", 10, "network.centroids"),
        ("tntp-capacity-per-lane", 34.5, None),
        ("aequilibrae-ab-ba", 2, None),
        ("gmns-shared-link-id", 1, "both directions share 1 id ('7')"),
        ("gmns-footpath-no-length", 1, "closed 2 links"),
        ("grid2demand-underscore-zone", 1, None),
        ("gmns-drops-aliases", 2000, None),
        ("osmnx-table-lanes", 6800, "'lanes' counts both directions"),
        ("gmns-uses-tram", 1150, "only for 'tram'"),
        ("matrix-row-missing", 800, "no row for 1 zone: Q"),
        ("xlsx-time-cell", 1150, None),
    ],
)
def test_a_file_with_one_meaning(folder, total, warning):
    instance, warned = load(MISREADABLE / folder)
    assert erbench.evaluate(instance, "all").total_travel_time == pytest.approx(total, abs=0.005)
    assert warning in warned if warning else not warned


@pytest.mark.parametrize(
    ("folder", "finding", "key", "right", "other", "totals"),
    [
        ("node-case-phantom", "'Aby' and 'ABY'", "similar_ids", "merge", "distinct", (TOWN, 3386.16)),
        ("gmns-zones-passed-through", "1 zone (3)", "centroids", "zones", "marked", (22, 4)),
        ("osm2gmns-capacity-twice", "multiplied by the lanes", "capacity_per", "link", "lane", (544, 164.74)),
    ],
)
def test_a_file_with_two_meanings_names_the_setting_that_decides(folder, finding, key, right, other, totals):
    warned = load(MISREADABLE / folder)[1]
    assert finding in warned
    assert f'network.{key} = "{right}"' in warned
    for value, total in zip((right, other), totals, strict=True):
        instance, warned = load(MISREADABLE / folder, network(**{key: value}))
        assert erbench.evaluate(instance, "all").total_travel_time == pytest.approx(total, abs=0.005)
        assert not warned


@pytest.mark.parametrize(
    ("folder", "finding", "settings", "total"),
    [
        ("period-as-clock-times", "'Trips (06:00-10:00)'", {"demand_scale": 1 / 4}, 1150),
        ("period-words-in-matrix-title", "'24-hour trips'", {"demand_scale": 1 / 24}, 1150),
        ("station-power-11-kw", "a 'power' of 11", {"headings": {"Power": ""}}, 2683.11),
        ("pgrouting-cost", "'cost' was read as", {"headings": {"cost": "", "reverse_cost": ""}}, 1150),
        (
            "cost-scale-in-title",
            "'Charging sites (costs in thousand EUR)'",
            {"headings": {"cost": "cost (thousands)"}},
            4666.67,
        ),
    ],
)
def test_what_was_not_used_is_quoted_until_the_setting_decides(folder, finding, settings, total):
    (line,) = [line for line in load(MISREADABLE / folder)[1].splitlines() if finding in line]
    assert all(f"network.{key}" in line for key in settings)
    instance, warned = load(MISREADABLE / folder, network(**settings))
    assert erbench.solve(instance, "enumerate").total_travel_time == pytest.approx(total, abs=0.005)
    assert finding not in warned


@pytest.mark.parametrize(
    ("folder", "cause", "settings"),
    [
        ("period-in-title-of-list", "the demand is per day", {"demand_scale": 1 / 24}),
        (
            "shapefile-capacity-a",
            "'capacity_ab', cut to ten letters",
            {"headings": {"capacity_a": "capacity_ab", "capacity_b": "capacity_ba"}},
        ),
    ],
)
def test_a_file_that_is_refused_until_the_setting_decides(folder, cause, settings):
    assert cause in refusal(MISREADABLE / folder)
    instance, warned = load(MISREADABLE / folder, network(**settings))
    assert (erbench.evaluate(instance).total_travel_time, warned) == (pytest.approx(1150), "")


def test_a_project_that_is_merged_over_two_rows():
    instance, warned = load(MISREADABLE / "xlsx-merged-cells")
    assert ([project.links for project in instance.projects], warned) == ([(0, 1)], "")
    assert erbench.solve(instance, "enumerate").total_travel_time == pytest.approx(4666.67, abs=0.005)


def test_a_list_of_chargers_is_no_matrix():
    assert "no column 'stop_time'" in refusal(MISREADABLE / "charger-list-called-matrix")


def test_small_costs_are_printed_with_their_decimals():
    instance, _ = load(MISREADABLE / "small-costs-print-as-0")
    assert "0.2 of a budget of 0.3" in str(erbench.solve(instance, "enumerate"))
    assert "0.2, within the budget of 0.3" in str(erbench.evaluate(instance, "all"))
