"""Verification holds each route to the rules of its own class."""

import numpy as np
import pytest

import erbench
from erbench.oracle.settings import OracleSettings
from erbench.results.conversion import run_from_evaluation
from erbench.results.packing import PackedRoutes
from erbench.results.verification.equilibrium import VerificationError
from erbench.results.verification.runs import verify_run
from tests.support.cases import CASES
from tests.support.made_up import PROVENANCE

TWO = CASES / "two-classes"


def stored(instance, links):
    return run_from_evaluation(erbench.evaluate(instance, links), PROVENANCE, settings=OracleSettings())


def all_electric(run):
    routes = run.equilibrium.routes.unpack()
    packed = PackedRoutes.pack(routes._replace(electric=np.ones_like(routes.electric)))
    return run.model_copy(update={"equilibrium": run.equilibrium.model_copy(update={"routes": packed})})


def test_a_route_that_only_another_class_could_drive_is_refused():
    """With A-B electrified, trucks get through and cars do not."""
    instance = erbench.load_instance(TWO)
    run = stored(instance, ["A-B"])
    assert verify_run(run, instance) == 0
    with pytest.raises(VerificationError, match=r"a route from A to D \(car\) is not usable"):
        verify_run(all_electric(run), instance)


def test_a_conventional_class_has_no_electric_route():
    instance = erbench.load_instance(TWO, {"classes.car.battery": float("inf")})
    with pytest.raises(VerificationError, match=r"\(car\) is stored as electric, but its class is conv"):
        verify_run(all_electric(stored(instance, ["A-B"])), instance)


def test_a_class_that_leaves_its_own_faster_route_unused_is_no_equilibrium():
    run = stored(erbench.load_instance(TWO), ["A-B"])
    with pytest.raises(VerificationError, match="true relative gap"):
        verify_run(run, erbench.load_instance(TWO, {"classes.car.charge_rate": 3}))
