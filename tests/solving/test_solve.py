import numpy as np
import pytest

import erbench
from erbench.designers.genetic import Genetic
from erbench.solving.progress import run_status
from tests.support.cases import CASES


@pytest.fixture(scope="module")
def result():
    return erbench.solve("sioux-falls", "genetic", params={"population": 10}, max_evaluations=120)


def test_a_name_with_params_is_the_object_with_those_fields(result):
    by_object = erbench.solve(result.instance, Genetic(population=10), max_evaluations=120)
    assert (
        result.checksum
        == by_object.checksum
        != erbench.solve("sioux-falls", "genetic", max_evaluations=120).checksum
    )


@pytest.mark.parametrize(
    ("arguments", "params", "cause"),
    [
        (("sioux-falls", "genetic"), {"populaton": 3}, "Did you mean 'population'"),
        (("sioux-falls", Genetic()), {"population": 3}, "name"),
        (("sioux-fals", "genetic"), None, "Did you mean 'sioux-falls'"),
        ((7, "genetic"), None, "Expected an instance"),
    ],
)
def test_bad_arguments_are_named(arguments, params, cause):
    with pytest.raises(erbench.InputError, match=cause):
        erbench.solve(*arguments, params=params)


def test_the_frames_of_a_result_agree_with_its_total(result):
    flows, routes, pairs = result.flows_frame(), result.routes_frame(), result.pairs_frame()
    minutes = pytest.approx(result.total_travel_time / result.instance.hours_per_time_unit)
    assert [flows.flow @ flows.time, routes.flow @ routes.time, pairs.demand @ pairs.time] == [minutes] * 3
    assert flows.id[flows.electrified].tolist() == result.links
    by_link = routes.explode("links").groupby("links").flow.sum()
    assert by_link.reindex(flows.id, fill_value=0).tolist() == pytest.approx(flows.flow.tolist())
    assert result.trace_frame().total_travel_time.iloc[-1] == pytest.approx(result.total_travel_time)
    assert list(result.bounds_frame()) == ["evaluations", "seconds", "lower_bound"]


def test_frames_show_stops_and_the_fallback():
    assessment = erbench.evaluate(CASES / "mixed")
    pairs, routes, stations = assessment.pairs_frame(), assessment.routes_frame(), assessment.stations_frame()
    assert pairs.fallback.sum() == pytest.approx(routes.flow[routes.fallback].sum())
    assert pairs.fallback.sum() > 0
    assert pairs.electric.sum() / pairs.demand.sum() == pytest.approx(assessment.electric_trip_share)
    assert stations.built.tolist() == np.isfinite(stations.time).tolist()


def test_frames_without_a_feasible_design():
    class Idle(erbench.Designer):
        def search(self, oracle, rng):
            pass

    infeasible = erbench.evaluate(CASES / "detour")
    assert infeasible.pairs_frame().stranded.all()
    for outcome in (infeasible, erbench.solve(CASES / "detour", Idle())):
        assert outcome.flows_frame().flow.isna().all()
        assert outcome.pairs_frame().time.isna().all()
        assert outcome.routes_frame().empty
        assert outcome.stations_frame().empty


def test_objects_print_briefly_and_keep_names_as_text(result):
    instance = erbench.load_instance("sioux-falls", {"name": "<b>town</b>"})
    oracle = erbench.Oracle(instance)
    assessment, evaluation = (
        erbench.evaluate(instance, result.links),
        oracle.evaluate(oracle.problem.design(result.links)),
    )
    for thing in (instance, result, assessment, evaluation):
        assert len(repr(thing)) < 130
        assert len(str(thing).splitlines()) < 12
        assert thing._repr_html_().startswith("<table>")
        assert "<b>" not in thing._repr_html_()
        assert ("24 nodes" if thing is instance else f"{result.total_travel_time:,.2f}") in str(thing)


def test_the_status_has_time_evaluations_best_and_bound():
    oracle = erbench.Oracle(CASES / "braess")
    assert run_status(oracle)[0].endswith("0 evaluations  no design yet")
    oracle.evaluate(np.zeros(oracle.problem.size, bool))
    oracle.report_bound(1234.5)
    assert run_status(oracle)[0].endswith(f"best {oracle.best.total_travel_time:,.2f}  bound 1,234.50")
