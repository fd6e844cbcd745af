import csv
import json

import numpy as np
import pytest

import erbench
from tests.support.cases import CASES, PAPER

EVALUATIONS = [
    pytest.param(path.parent, expected, id=f"{path.parent.name}-{number}")
    for path in sorted(CASES.glob("*/expected.json"))
    for number, expected in enumerate(json.loads(path.read_text())["evaluations"])
]


def check(result, expected):
    if expected["total_travel_time"] is None:
        assert (result.status, result.total_travel_time) == ("infeasible", None)
    else:
        assert result.total_travel_time == pytest.approx(expected["total_travel_time"], rel=1e-6)
        assert result.gap <= 1e-8
        tolerance = 1e-6 * result.total_travel_time
        if "classes" in expected:  # these cases state no penalty
            totals = result.classes_frame().set_index("class")["total_travel_time"].to_dict()
            assert totals == pytest.approx(expected["classes"], abs=tolerance)
        else:
            assert result.penalty == pytest.approx(expected.get("penalty", 0), abs=tolerance)
    assert result.unserved_demand == pytest.approx(expected.get("unserved_demand", 0))


@pytest.mark.parametrize(("folder", "expected"), EVALUATIONS)
def test_reference_evaluations(folder, expected):
    check(erbench.evaluate(erbench.load_instance(folder, expected["set"]), expected["links"]), expected)


@pytest.mark.parametrize(
    ("folder", "expected"),
    [
        case
        for case in EVALUATIONS
        if "vehicle.routes" not in case.values[1]["set"] and case.values[0].name != "sioux-falls"
    ],
)
def test_milp_pricing_reaches_the_reference_too(folder, expected):
    instance = erbench.load_instance(folder, expected["set"])
    check(erbench.evaluate(instance, expected["links"], pricing="milp"), expected)


@pytest.mark.parametrize("pricing", ["labels", "milp"])
def test_the_papers_design_matches_its_table_3(pricing):
    result = erbench.evaluate(erbench.load_instance("sioux-falls"), PAPER, pricing=pricing)
    flows = dict(zip(result.instance.links.ids, result.equilibrium.flows, strict=True))
    with (CASES / "sioux-falls" / "published_flows.csv").open() as file:
        errors = [flows[f"{row['from']}-{row['to']}"] - float(row["flow"]) for row in csv.DictReader(file)]
    assert len(errors) == 76
    assert np.sqrt(np.mean(np.square(errors))) < 100
    assert result.cost == pytest.approx(1.865e8)


def test_range_switched_off():
    result = erbench.evaluate(erbench.load_instance("sioux-falls", {"vehicle.battery": float("inf")}))
    assert result.total_travel_time == pytest.approx(89_929.85, rel=1e-6)
