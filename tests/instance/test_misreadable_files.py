"""Ordinary files that are easy to misread, each with its right total in vehicle-hours."""

import pytest

import erbench
from tests.support.writing import MISREADABLE, load, network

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
