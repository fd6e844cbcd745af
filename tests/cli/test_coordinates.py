"""Projected coordinates, and links across the 180th meridian, from the files to GeoJSON and maps."""

import json
import sys

import numpy as np
import pytest

from erbench.instance.restoring import from_dict
from erbench.instance.serial import digest, to_dict
from erbench.report.figures.layout import node_layout
from tests.support.calling import call
from tests.support.writing import HEADER, load, network, write

LINKS = f"{HEADER}\nA,B,12,900,12\nB,A,12,900,12\n"
# In UTM zone 33 north, 15 degrees east has the easting 500,000, and the equator the northing 0.
UTM = "id,x,y\nA,500000,0\nB,510000,0\n"


def stored(capfd, folder, nodes, *settings):
    write(folder, LINKS, nodes=nodes)
    run = folder / "run.json"
    options = ("--designer", "greedy", "--max-evaluations", "5", "--out", run)
    assert call(capfd, "solve", folder, *options, *settings).status == 0
    return run


def first_line(capfd, run, *options):
    status, out, _ = call(capfd, "export", run, "--format", "geojson", *options)
    assert status == 0
    return json.loads(out)["features"][0]["geometry"]


def test_the_system_is_stored_with_the_run_or_named_later(capfd, tmp_path):
    pytest.importorskip("pyproj")
    expected = pytest.approx(np.array([[15, 0], [15.0899, 0]]), abs=1e-4)
    run = stored(capfd, tmp_path, UTM, "--set", "network.crs=EPSG:32633")
    assert first_line(capfd, run)["coordinates"] == expected
    (later := tmp_path / "later").mkdir()
    run = stored(capfd, later, UTM)
    assert "network.crs" in call(capfd, "export", run, "--format", "geojson").err
    assert first_line(capfd, run, "--crs", "32633")["coordinates"] == expected
    assert "no known coordinate system" in call(capfd, "export", run, "--format", "geojson", "--crs", "x").err
    assert (
        "They were read as '4326'" in call(capfd, "export", run, "--format", "geojson", "--crs", "4326").err
    )


def test_only_a_projection_needs_the_extra(capfd, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    run = stored(capfd, tmp_path, "id,x,y\nA,350,50\nB,350.1,50\n", "--set", "network.crs=4326")
    assert first_line(capfd, run)["coordinates"][0] == [-10, 50]
    assert "erbench[gis]" in call(capfd, "export", run, "--format", "geojson", "--crs", "3006").err


def test_the_system_is_no_part_of_the_digest(tmp_path):
    plain, named = (
        load(write(tmp_path, LINKS, nodes=UTM), network(**crs))[0] for crs in ({}, {"crs": 32633})
    )
    assert digest(plain) == digest(named)
    assert (from_dict(to_dict(named)).nodes.crs, "crs" in to_dict(plain)) == ("32633", False)


def test_a_link_across_the_180th_meridian_goes_the_short_way(capfd, tmp_path):
    run = stored(capfd, tmp_path, "id,lon,lat\nA,179.95,-16.8\nB,-179.85,-16.7\n")
    line = first_line(capfd, run)
    assert line["type"] == "MultiLineString"
    pieces = [[[179.95, -16.8], [180, -16.775]], [[-180, -16.775], [-179.85, -16.7]]]
    assert np.array(line["coordinates"]) == pytest.approx(np.array(pieces))
    points = node_layout(load(tmp_path)[0]).points
    assert points[1] - points[0] == pytest.approx([0.2 * np.cos(np.radians(16.75)), 0.1])


def test_a_schematic_layout_is_not_wrapped(tmp_path):
    instance, _ = load(write(tmp_path, LINKS, nodes="id,x,y\nA,-100,0\nB,100,10\n"))
    assert node_layout(instance).points.tolist() == [[-100, 0], [100, 10]]
