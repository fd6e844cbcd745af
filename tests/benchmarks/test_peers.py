"""Range off, side by side with the other solvers that pip can install.

Our time covers the whole call, set-up and results included. Theirs covers the solve alone.
"""

import math
from importlib.metadata import version
from importlib.util import find_spec
from statistics import geometric_mean

import pytest

from erbench import evaluate, load_instance
from tests.benchmarks.peers import aequilibrae_seconds, pytraf_seconds
from tests.benchmarks.referee import true_gap
from tests.benchmarks.table import duration, ratio

pytestmark = pytest.mark.filterwarnings("ignore::erbench.InputWarning", "ignore:The inplace keyword")

TOPIC = "peers"
NETWORKS = ["sioux-falls-full", "eastern-massachusetts", "anaheim", "barcelona", "winnipeg", "chicago-sketch"]
GAPS = ["1e-6", "1e-10"]


@pytest.fixture(scope="module")
def speedups():
    """By peer and gap, then by network."""
    return {}


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("gap", GAPS)
def test_network(network, gap, networks, measure, add_row, speedups):
    instance = load_instance(networks / network, {"vehicle.battery": math.inf})
    rounds = 10 if len(instance.links.ids) < 1000 else 2
    ours, result = measure(lambda: evaluate(instance, gap=float(gap)), rounds)
    assert true_gap(instance, result.equilibrium.flows) <= float(gap) + 1e-14

    peers = {"pytraf": pytraf_seconds(instance, float(gap), rounds)}
    if gap == "1e-6" and find_spec("aequilibrae"):  # Frank-Wolfe cannot reach the smaller gap
        peers["AequilibraE"] = aequilibrae_seconds(instance, float(gap))
    measured = [duration(ours)]
    for peer, theirs in peers.items():
        speedups.setdefault((peer, gap), {})[network] = theirs / ours
        measured.append(f"{peer} {duration(theirs)} ({ratio(theirs / ours)})")
    work = f"{network}, range off, gap {gap}"
    add_row(work, "no slower than pytraf", "; ".join(measured), ours <= peers["pytraf"])


@pytest.mark.parametrize(
    ("peer", "gap", "target"), [("pytraf", "1e-6", 3), ("pytraf", "1e-10", 3), ("AequilibraE", "1e-6", 30)]
)
def test_network_mean(peer, gap, target, speedups, add_row):
    found = speedups.get((peer, gap), {})
    if found.keys() != set(NETWORKS):
        pytest.skip("needs all six networks in the same run")
    mean = geometric_mean(found.values())
    add_row(
        f"The six networks against {peer}, gap {gap}",
        f"geometric mean at least {target}x",
        f"{ratio(mean)}, at worst {ratio(min(found.values()))} (version {version(peer.lower())})",
        mean >= target,
    )
