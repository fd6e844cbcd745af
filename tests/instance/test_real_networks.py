"""Third-party networks, read in place, against their known solutions."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pytest

import erbench
from tests.support.writing import load, refusal

OURS = Path(__file__).parent / "networks"
NINE_LINKS = ["7-9", "9-7", "31-32", "35-36", "45-43", "48-74", "60-63", "63-60", "72-60"]


def files_of(name, networks):
    """Overrides that point one of our instance.toml files at the network's folder."""
    network = tomllib.loads((OURS / name / "instance.toml").read_text())["network"]
    kinds = {"links", "demand", "nodes"} & set(network)
    return {f"network.{kind}": str(networks / name / network[kind]) for kind in kinds}


def assert_solved(instance):
    """A loose gap keeps this quick: it is the reading that is under test."""
    assessment = erbench.evaluate(instance, gap=1e-4)
    assert assessment.status == "feasible"
    assert assessment.gap <= 1e-4
    size, links, pairs = len(instance.nodes.ids), instance.links, instance.pairs
    flows = assessment.equilibrium.flows
    carried = np.bincount(links.tail, flows, size) - np.bincount(links.head, flows, size)
    wanted = np.bincount(pairs.origin, pairs.demand, size) - np.bincount(
        pairs.destination, pairs.demand, size
    )
    np.testing.assert_allclose(carried, wanted, atol=1e-5)
    assert not flows[instance.closed].any()


@pytest.mark.parametrize(
    ("name", "links", "beckmann", "flow_file"),
    [
        ("sioux-falls-full", 76, 4_231_335.287107, "SiouxFalls_flow.tntp"),
        ("eastern-massachusetts", 258, 26_160.345923, None),
        ("anaheim", 914, 1_286_032.171096, "Anaheim_flow.tntp"),
        ("barcelona", 2522, 1_265_654.922032, "Barcelona_flow.tntp"),
        ("winnipeg", 2836, 827_911.494630, "Winnipeg_flow.tntp"),
        ("chicago-sketch", 2950, 16_748_438.600, None),  # its published flows include a distance cost
    ],
)
def test_known_equilibria_with_range_off(networks, name, links, beckmann, flow_file):
    instance, warned = load(networks / name, {"vehicle.battery": math.inf})
    assert len(instance.links.ids) == links
    assert "look wrong" not in warned
    assessment = erbench.evaluate(instance)
    assert assessment.beckmann / instance.hours_per_time_unit == pytest.approx(beckmann, rel=1e-7)
    if flow_file:
        tail, head, published, times = np.loadtxt(networks / name / flow_file, skiprows=1, unpack=True)
        assert instance.links.ids == tuple(f"{a:.0f}-{b:.0f}" for a, b in zip(tail, head, strict=True))
        np.testing.assert_allclose(assessment.equilibrium.times, times, rtol=1e-3)
        # Flows are unique only where time rises with flow, and well determined only where it rises enough.
        rising = times > instance.links.free_flow_time * 1.001
        assert rising.sum() > 50
        np.testing.assert_allclose(assessment.equilibrium.flows[rising], published[rising], rtol=2e-3)


@pytest.mark.parametrize(
    ("name", "unserved", "design"),
    [("eastern-massachusetts", 11_638.533, NINE_LINKS), ("anaheim", 42_577.3, "all")],
)
def test_unserved_demand_with_range_on(networks, name, unserved, design):
    instance, _ = load(networks / name)
    assert erbench.evaluate(instance).unserved_demand == pytest.approx(unserved, abs=1e-3)
    assert erbench.evaluate(instance, design).status == "feasible"


@pytest.mark.parametrize(
    ("name", "sizes"), [("berlin-friedrichshain", (523, 23)), ("berlin-center", (28_376, 865))]
)
def test_berlin(networks, name, sizes):
    instance, warned = load(OURS / name, files_of(name, networks))
    assert (len(instance.links.ids), (~instance.nodes.through).sum()) == sizes
    assert not warned
    assert_solved(instance)


def test_lima_is_told_that_its_lengths_are_feet(networks):
    files = files_of("lima-gmns", networks)
    assert (
        'set network.length_unit = "ft"' in load(OURS / "lima-gmns", files | {"network.length_unit": "mi"})[1]
    )
    instance, warned = load(OURS / "lima-gmns", files)
    assert "look wrong" not in warned
    assert instance.links.free_flow_time[0] == pytest.approx(277 / 5280 / 25 * 60)
    assert_solved(instance)


def test_munich_evaluates_after_either_of_the_fixes_that_it_is_told(networks, tmp_path):
    files = files_of("munich", networks)
    message = refusal(OURS / "munich", files)
    assert "no route from 1000000 to 1000004" in message
    assert "75674-1000000 on line 1345" in message
    assert 'network.unroutable = "drop"' in message
    dropped, warned = load(OURS / "munich", files | {"network.unroutable": "drop"})
    assert "closed 116 links" in warned
    assert_solved(dropped)

    net = Path(files["network.links"]).read_text()
    opened = net.replace("\tinf\t", "\t1\t").replace("\t0\t0.0\t\t", "\t900\t0.0\t1\t")
    (tmp_path / "net.tntp").write_text(opened.replace("\t113707\t112635\t0\t", "\t113707\t112635\t900\t"))
    repaired, _ = load(OURS / "munich", files | {"network.links": str(tmp_path / "net.tntp")})
    assert len(repaired.pairs.demand) == len(dropped.pairs.demand) + 13_086
    assert_solved(repaired)
