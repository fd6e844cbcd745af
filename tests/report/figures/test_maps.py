"""The scale bar and the names of places."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import erbench
from erbench.instance.restoring import from_dict
from erbench.instance.serial import digest, to_dict
from erbench.report.figures.maps import design_map
from tests.support.writing import HEADER, load, write

LINKS = f"{HEADER}\nA,B,60,1000,75\nB,C,60,1000,75\n"  # miles
DEMAND = "origin,destination,demand\nA,B,100\nA,C,10\n"
DEGREES = "id,x,y,name\nA,10,60,서울\nB,12,60,Göteborg\nC,14,60,東京\n"


def instance_with(nodes, folder, **settings):
    instance, warned = load(write(folder, LINKS, DEMAND, nodes), settings)
    assert not warned
    return instance


@pytest.mark.parametrize(
    ("nodes", "miles_apart"),
    [
        (DEGREES, 111.2 / 1.609344),  # two degrees at 60 north
        ("id,x,y\nA,500000,0\nB,612654,0\nC,725308,0\n", 70),  # metres
        ("id,x,y\nA,0,0\nB,72,0\nC,144,0\n", 72),
    ],
)
def test_the_scale_bar_is_true(nodes, miles_apart, tmp_path):
    (axes,) = design_map(instance_with(nodes, tmp_path), [], None).axes
    (bar,) = axes.patches
    miles, unit = axes.texts[0].get_text().split()
    a, b, _ = next(line for line in axes.lines if line.get_marker() == "o").get_xdata()
    assert (float(miles) * (b - a) / np.ptp(bar.get_xy()[:, 0]), unit) == (
        pytest.approx(miles_apart, 1e-4),
        "mi",
    )


@pytest.mark.parametrize("nodes", [None, "id,x,y\nA,0,0\nB,7,0\nC,14,0\n"])
def test_a_schematic_map_has_no_scale(nodes, tmp_path):
    assert not design_map(instance_with(nodes, tmp_path), [], None).axes[0].patches


@pytest.mark.filterwarnings("error")
def test_names_are_drawn_only_in_letters_that_the_font_has(tmp_path):
    axes = erbench.plot.design(instance_with(DEGREES, tmp_path), ax=Figure().add_subplot())
    axes.figure.savefig(tmp_path / "map.png")
    assert [text.get_text() for text in axes.texts[1:]] == ["A", "B", "C", "Seoul", "Göteborg"]


def test_names_are_kept_but_are_no_part_of_the_digest(tmp_path):
    named = instance_with(DEGREES, tmp_path)
    named.save(tmp_path / "saved")
    for copy in (named, from_dict(to_dict(named)), erbench.load_instance(tmp_path / "saved")):
        assert copy.nodes.names == ("서울", "Göteborg", "東京")
    plain = instance_with("name,x,y\nA,10,60\nB,12,60\nC,14,60\n", tmp_path)
    assert (plain.nodes.ids, plain.nodes.names, digest(plain)) == (("A", "B", "C"), None, digest(named))
    renamed = instance_with(DEGREES.replace("name", "Ort"), tmp_path, **{"network.headings": {"Ort": "name"}})
    assert renamed.nodes.names == named.nodes.names
