"""Verification of runs with a fallback, stations and new links."""

import json
from dataclasses import replace

import numpy as np
import pytest

import erbench
from erbench.equilibrium.solution import Routes
from erbench.oracle.settings import OracleSettings
from erbench.results.conversion import run_from_evaluation
from erbench.results.packing import PackedRoutes
from erbench.results.run_file import StoredRun
from erbench.results.verification.equilibrium import VerificationError
from erbench.results.verification.penalties import fallback_penalties
from erbench.results.verification.runs import verify_run
from tests.support.cases import CASES
from tests.support.made_up import PROVENANCE
from tests.support.random_instances import random_instance

MIXED_DESIGN = ["2-5", "5-2", "3-6", "1-5", "station:2", "station:4"]


def stored(instance, links):
    """The content of its run file."""
    run = run_from_evaluation(erbench.evaluate(instance, links), PROVENANCE, settings=OracleSettings())
    return json.loads(run.model_dump_json())


def verify(instance, content):
    return verify_run(StoredRun(**content), instance)


@pytest.mark.parametrize("routes", ["simple", "walks"])
def test_random_instances_verify_until_a_stop_or_a_penalty_is_changed(routes):
    rng, with_stops, with_penalty, with_new_links = np.random.default_rng(0), 0, 0, 0
    for seed in range(60):
        instance = random_instance(seed, family="extended", routes=routes)
        assert fallback_penalties(instance) == pytest.approx(instance.pair_penalty.tolist())
        problem = erbench.Problem(instance)
        for density in (0.2, 0.6):
            content = stored(instance, problem.links(rng.random(problem.size) < density))
            gap, equilibrium = verify(instance, content), content["equilibrium"]
            if equilibrium is None:
                continue
            assert gap <= 1e-8
            with_new_links += np.array(equilibrium["flows"])[instance.new_links].any()
            if sum(stops := equilibrium.get("stops", [])) > 1e-3:
                with_stops += 1
                fewer = equilibrium | {"stops": [0.99 * count for count in stops]}
                with pytest.raises(VerificationError, match="use of station"):
                    verify(instance, content | {"equilibrium": fewer})
            if (penalty := equilibrium.get("penalty", 0)) > 1e-3:
                with_penalty += 1
                with pytest.raises(VerificationError, match="the penalty"):
                    verify(instance, content | {"equilibrium": equilibrium | {"penalty": 0.99 * penalty}})
    assert min(with_stops, with_penalty, with_new_links) >= 10


def test_a_run_without_extensions_has_none_of_their_keys():
    equilibrium = stored(erbench.load_instance(CASES / "detour"), ["B-C"])["equilibrium"]
    assert list(equilibrium) == ["beckmann", "gap", "flows", "times", "routes"]
    assert list(equilibrium["routes"]) == ["pair", "electric", "flow", "size", "links"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda e: e.pop("penalty"), "the penalty"),
        (lambda e: e.pop("stops"), "each of the 4 stations"),
        (lambda e: e["stop_times"].__setitem__(1, 9.0), "time at station station:2"),
        (lambda e: e["stop_times"].__setitem__(0, 20.0), "station:8, which is not built"),
        (lambda e: e["times"].__setitem__(-1, 45.0), "link 5-3, which is not built"),
        (lambda e: e["routes"].pop("fallback"), "trips of a demand"),
    ],
)
def test_a_tampered_equilibrium_fails(change, cause):
    instance = erbench.load_instance(CASES / "mixed")
    content = stored(instance, MIXED_DESIGN)
    change(content["equilibrium"])
    with pytest.raises(VerificationError, match=cause):
        verify(instance, content)


@pytest.mark.parametrize(
    ("steps", "electric", "fallback", "cause"),
    [
        ("A-C station:C station:C C-D", True, False, "stops twice on one visit"),
        ("A-C station:C C-D", False, False, "stops at a station, but is not electric"),
        ("A-B station:B B-D", True, False, "station:B, which is not built"),
        ("station:C A-C C-D", True, False, "does not lead"),
        ("A-C C-D", True, False, "not usable"),
        ("A-C C-D", False, True, "is a fallback, which that pair does not have"),
        ("A-C station:C C-D", True, True, "both as electric and as a fallback"),
    ],
)
def test_a_tampered_route_fails(steps, electric, fallback, cause):
    instance = erbench.load_instance(CASES / "station")
    content, arcs = stored(instance, ["station:C"]), list(map(instance.arcs.ids.index, steps.split()))
    routes = Routes(*map(np.array, ([0], [electric], [600.0], [0, len(arcs)], arcs)))
    content["equilibrium"]["routes"] = PackedRoutes.pack(routes, np.array([fallback])).model_dump()
    with pytest.raises(VerificationError, match=cause):
        verify(instance, content)


def test_a_new_link_that_is_not_built_cannot_be_used():
    instance = erbench.load_instance(CASES / "mixed")
    content = stored(instance, ["1-5"]) | {"links": [], "cost": 0.0}
    with pytest.raises(VerificationError, match="uses link 1-5, which is not built"):
        verify(instance, content)


def test_flows_that_ignore_a_faster_stop_fail():
    instance = erbench.load_instance(CASES / "station")
    content = stored(instance, ["station:B"]) | {"links": ["station:B", "station:C"], "cost": 20.0}
    content["equilibrium"]["stop_times"][1] = 20.0
    with pytest.raises(VerificationError, match="true relative gap"):
        verify(instance, content)


def test_flows_that_ignore_a_faster_fallback_fail():
    instance = erbench.load_instance(CASES / "station")
    cheap = replace(instance, vehicle=instance.vehicle.model_copy(update={"fallback_penalty": 0.01}))
    with pytest.raises(VerificationError, match="true relative gap"):
        verify(cheap, stored(instance, ["station:C"]))
    with pytest.raises(VerificationError, match="every pair has a usable route"):
        verify(cheap, stored(instance, []))
