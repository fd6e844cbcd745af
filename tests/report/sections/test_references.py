import pytest

from erbench.report.sections.cautions import cautions
from erbench.report.sections.references import published_table, references_table
from erbench.results.best_known import Entry
from tests.support.made_up import only_case, rows_of, run, study_of

CASE = {"instance": "dndp-sf-10-1", "instance_source": "dndp-sf-10-1"}  # 5,680.2 in 126.9 s at 50%
RECORD = {b"net".hex(): Entry(instance="net", source="net", total_travel_time=100.0)}


def proof(total, **changes):
    return run("exact", total, status="optimal", lower_bound=total, **changes)


@pytest.mark.parametrize(
    ("only", "record", "origin", "total"),
    [
        (proof(100.0), RECORD, "proof by exact", 100),
        (run("a", 101.0), RECORD, "the record, not proved", 100),
        (run("a", 99.0), RECORD, "these runs only", 99),
        (run("a", 5_690_000.0, **CASE), None, "Rey (2020)", 5_680_200),
        (run("a", 5_680_240.0, **CASE), None, "Rey (2020)", 5_680_240),
        (run("a", 5_680_100.0, **CASE), None, "these runs only", 5_680_100),
        (proof(5_690_000.0, **CASE), None, "proof by exact", 5_690_000),
        (run("a", 7e6, **CASE, overrides={"road.budget": "25%"}), None, "Rey (2020)", 6_227_900),
        (run("a", 7e6, **CASE, overrides={"network.demand_scale": 2}), None, "these runs only", 7e6),
    ],
)
def test_where_a_reference_comes_from(only, record, origin, total):
    study = study_of([only], record)
    assert rows_of(references_table(study))[0]["Comes from"] == origin
    assert only_case(study).reference.total == total


def test_an_optimum_beside_the_published_total_and_time():
    table = published_table(study_of([proof(5_678_135.4, **CASE)]))
    assert table.cells() == [["dndp-sf-10-1", "5,678,135.40", "10", "5,680,200", "126.9", "yes", "lower"]]
    assert "The machines differ" in table.caption


@pytest.mark.parametrize(("name", "said"), [("small-3", True), ("medium-3", False)])
def test_the_small_tier_is_said_to_be_screened(name, said):
    assert any("screened" in text for text in cautions(study_of([run("a", 1.0, instance=name)]))) == said
