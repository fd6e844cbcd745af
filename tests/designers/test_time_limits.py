"""Designers look at the clock often. Work is measured in CPU time, which a busy machine hardly stretches."""

import time
from contextlib import suppress

import numpy as np
import pytest

import erbench
from erbench.designers.loading.registry import BUILT_IN, make_designer
from erbench.equilibrium import solver
from erbench.kernels.assignment import workspace
from erbench.oracle.settings import Limits
from erbench.solving.solve import search


def lateness(instance, designer, seconds, monkeypatch):
    monkeypatch.setattr("erbench.oracle.oracle.perf_counter", time.process_time)
    oracle = erbench.Oracle(instance, Limits(seconds))
    with suppress(erbench.InputError):  # `enumerate` refuses
        search(make_designer(designer), oracle, seed=1)
    return oracle.seconds - seconds


@pytest.fixture(scope="module")
def city():
    """A grid of 60 by 60 two-way streets, with 900 origins of 75 destinations each."""
    import networkx as nx

    rng, graph = np.random.default_rng(1), nx.convert_node_labels_to_integers(nx.grid_2d_graph(60, 60))
    for _, _, street in graph.edges(data=True):
        street.update(free_flow_time=rng.uniform(0.2, 0.4), capacity=1200, length=0.2)
    zones = rng.choice(len(graph), 900, replace=False).tolist()
    trips = {(start, end): 3 for start in zones for end in rng.choice(zones, 75).tolist() if start != end}
    vehicle = {"battery": 10, "initial_charge": 0.25, "consumption": 0.186}
    road = {"charge_rate": 1.55, "unit_cost": 1e5, "min_length": 0, "budget": 2e8}
    return erbench.Instance.from_networkx(
        graph, trips, time_unit="min", length_unit="km", vehicle=vehicle, road=road
    )


@pytest.mark.parametrize(("designer", "seconds"), [("genetic", 1.5), ("exact", 0.2)])
def test_a_start_and_a_bound_on_a_large_network_stop_in_time(city, designer, seconds, monkeypatch):
    assert lateness(city, designer, seconds, monkeypatch) < 1


@pytest.mark.slow
@pytest.mark.parametrize("designer", BUILT_IN)
def test_every_designer_stops_in_time_on_a_national_network(downloads, designer, monkeypatch):
    assert lateness("trucks-de", designer, 3, monkeypatch) < 1


@pytest.mark.parametrize("source", ["large-2", "sioux-falls-stations"])
def test_pricing_in_slices_changes_nothing_but_the_number_of_checkpoints(source, monkeypatch):
    instance = erbench.load_instance(source)
    design = np.random.default_rng(0).random(len(instance.projects)) < 0.8

    def solved():
        checkpoints, one = [], solver.Solver(instance)
        one.start(design)
        status = one.run(lambda: checkpoints.append(None))
        return one.equilibrium(status).flows.tolist(), one.work_left, len(checkpoints)

    *whole, few = solved()
    monkeypatch.setattr(workspace, "SLICE_WORK", 1)
    *sliced, many = solved()
    assert sliced == whole
    assert many > few + 4
