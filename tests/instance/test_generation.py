import re

import networkx as nx
import pytest

import erbench
from erbench.instance.generation.generator import generate, write_instance
from erbench.instance.generation.settings import FAMILIES, GeneratorSettings


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("seed", "nodes"), list(enumerate([6, 7, 8, 11, 17, 26, 40, 90])))
def test_range_binds_and_the_tightest_budget_buys_a_feasible_design(tmp_path, family, seed, nodes):
    origins = 1 + seed % 4
    write_instance(GeneratorSettings(family, seed, nodes, origins, 3 * origins, tightness=1), tmp_path)
    instance = erbench.load_instance(tmp_path)
    assert (len(instance.nodes.ids), len(instance.pairs.demand)) == (nodes, 3 * origins)
    assert nx.is_strongly_connected(nx.DiGraph(zip(instance.links.tail, instance.links.head, strict=True)))
    assert erbench.evaluate(instance, "none").equilibrium.stranded.mean() >= 0.5
    links = re.search("within the budget: (.*)", (tmp_path / "instance.toml").read_text())[1].split(",")
    planted = erbench.evaluate(instance, links)
    assert planted.status == "feasible"
    assert instance.road.budget - 1e5 <= planted.cost <= instance.road.budget


def test_the_loosest_budget_buys_every_candidate(tmp_path):
    write_instance(GeneratorSettings("grid", candidates=30, tightness=0), tmp_path)
    everything = erbench.evaluate(erbench.load_instance(tmp_path), "all")
    assert (len(everything.links), everything.within_budget, everything.status) == (30, True, "feasible")


def test_congestion_scales_only_the_demand():
    calm, busy = (generate(GeneratorSettings("corridor", congestion=level)) for level in (0.1, 1.6))
    trips = [sum(int(row.split(",")[2]) for row in files["demand.csv"].split()[1:]) for files in (calm, busy)]
    assert trips[1] == pytest.approx(2 * trips[0], rel=0.01)
    assert calm["links.csv"] == busy["links.csv"]


def test_any_name_stays_text(tmp_path):
    name = 'a "b" \\ {c} Köln'
    write_instance(GeneratorSettings("grid", name=name), tmp_path)
    assert erbench.load_instance(tmp_path).name == name


def test_another_instance_is_not_overwritten(tmp_path):
    write_instance(GeneratorSettings("grid", 1), tmp_path)
    write_instance(GeneratorSettings("grid", 1), tmp_path)
    with pytest.raises(erbench.InputError, match="not overwritten"):
        write_instance(GeneratorSettings("grid", 2), tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == generate(
        GeneratorSettings("grid", 1)
    )
