"""pytraf and AequilibraE on one thread, each run until the referee confirms the gap.

Only their solve is timed, in CPU seconds: building their networks is free.
"""

import math
import os
from time import process_time

import numpy as np
import pandas as pd
import pytest

from tests.benchmarks.referee import true_gap


def pytraf_seconds(instance, gap, rounds):
    """The better of its default sweep and its plain sequential one."""
    pytraf = pytest.importorskip("pytraf", reason="needs the extra 'peers'")
    links, pairs, size = instance.links, instance.pairs, len(instance.nodes.ids)
    time, b, power = _curves(links)
    network = pytraf.Network(
        size, links.tail, links.head, time, links.capacity, b, power, ~instance.nodes.through
    )
    demand = pytraf.Demand(size, pairs.origin, pairs.destination, pairs.demand)

    def run(chunk_size, asked):
        started = process_time()
        result = network.assign(demand, gap=asked, max_iter=10_000, threads=1, chunk_size=chunk_size)
        seconds = process_time() - started
        assert result.converged
        if true_gap(instance, result.links.flow) > gap:
            return run(chunk_size, asked * 0.9)
        return seconds, chunk_size, asked

    first, *settings = min(run(0, gap), run(1, gap))
    return min([first, *(run(*settings)[0] for _ in range(rounds - 1))])


def aequilibrae_seconds(instance, gap):
    """Biconjugate Frank-Wolfe, its fastest method."""
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    paths = pytest.importorskip("aequilibrae.paths", reason="needs the extra 'peers'")
    graph, zones = _aequilibrae_graph(paths, instance)
    cars = paths.TrafficClass("cars", graph, _aequilibrae_matrix(instance.pairs, zones))
    assignment = paths.TrafficAssignment()
    assignment.set_classes([cars])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("free_flow_time")
    assignment.set_cores(1)
    assignment.set_algorithm("bfw")
    assignment.max_iter, assignment.rgap_target = 100_000, gap

    # Its own gap is measured at stale times. When it claims to be done, stop the clock and check.
    method = assignment.assignment
    claims_convergence, refereeing, finished = method.check_convergence, 0.0, math.nan

    def converged():
        nonlocal refereeing, finished
        if not claims_convergence():
            return False
        paused = process_time()
        flows = np.zeros(len(instance.links.ids))
        flows[graph.graph["link_id"] - 1] = cars.results.total_link_loads[graph.graph["__supernet_id__"]]
        if true_gap(instance, flows) <= gap:
            finished = paused - refereeing
            return True
        refereeing += process_time() - paused
        return False

    method.check_convergence = converged
    started = process_time()
    assignment.execute(log_specification=False)
    assert math.isfinite(finished), "AequilibraE did not reach the gap"
    return finished - started


def _curves(links):
    """Both refuse a power of 0, so a constant time is written with b = 0 and power 1."""
    constant = (links.power == 0) | (links.b == 0)
    time = np.where(constant, links.free_flow_time * (1 + links.b), links.free_flow_time)
    return time, np.where(constant, 0.0, links.b), np.where(constant, 1.0, links.power)


def _aequilibrae_graph(paths, instance):
    links, pairs, through = instance.links, instance.pairs, instance.nodes.through
    time, b, power = _curves(links)
    zones = np.unique(np.concatenate([pairs.origin, pairs.destination, np.flatnonzero(~through)]))
    assert through.all() or not through[zones].any(), "AequilibraE blocks either all zones or none"
    table = pd.DataFrame(
        {
            "link_id": np.arange(len(time)) + 1,
            "a_node": links.tail + 1,
            "b_node": links.head + 1,
            "direction": 1,
            "free_flow_time": np.maximum(time, 1e-10),  # it refuses 0
            "capacity": links.capacity,
            "b": b,
            "power": power,
        }
    )
    graph = paths.Graph()
    # It loses flow at a node that nothing leaves. No route can use a link into one.
    graph.network = table[np.isin(links.head, links.tail) | np.isin(links.head, zones)].reset_index(drop=True)
    graph.prepare_graph(zones + 1)
    graph.set_graph("free_flow_time")
    graph.set_blocked_centroid_flows(not through.all())
    return graph, zones


def _aequilibrae_matrix(pairs, zones):
    from aequilibrae.matrix import AequilibraeMatrix

    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:] = zones + 1
    trips = matrix.matrix["trips"]
    trips[:] = 0.0
    trips[np.searchsorted(zones, pairs.origin), np.searchsorted(zones, pairs.destination)] = pairs.demand
    matrix.computational_view(["trips"])
    return matrix
