import csv

import pytest

from erbench.report.analysis.published import published_for
from erbench.report.sections.cautions import cautions
from erbench.report.sections.published import published_paragraph, published_table
from erbench.report.sections.references import references_table
from erbench.results.best_known import Entry, best_known
from tests.support.made_up import only_case, rows_of, run, study_of

CASE = {"instance": "dndp-sf-10-1", "instance_source": "dndp-sf-10-1"}  # at 50%: 5,680.2, and later 5,678.135
LATER = "Dumouchelle et al. (2024)"
RECORD = {b"net".hex(): Entry(instance="net", source="net", total_travel_time=100.0)}


def proof(total, **changes):
    return run("exact", total, status="optimal", lower_bound=total, **changes)


@pytest.mark.parametrize(
    ("only", "record", "origin", "total"),
    [
        (proof(100.0), RECORD, "proof by exact", 100),
        (run("a", 101.0), RECORD, "the record, not proved", 100),
        (run("a", 99.0), RECORD, "these runs only", 99),
        (run("a", 5_680_100.0, **CASE), None, LATER, 5_678_135),
        (run("a", 5_678_135.4, **CASE), None, LATER, 5_678_135.4),
        (run("a", 5_678_100.0, **CASE), None, "these runs only", 5_678_100),
        (run("a", 6_227_940.0, **CASE, overrides={"road.budget": "25%"}), None, "Rey (2020)", 6_227_940),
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
    assert table.cells() == [
        ["dndp-sf-10-1", "5,678,135.40", "10", "5,678,135", LATER, "126.9", "yes", "same"]
    ]
    assert "The machines differ" in table.caption


def dndp_run(name, total, overrides):
    return run(
        "a",
        total,
        instance=f"{name}{overrides}",
        instance_name=name,
        instance_source=name,
        overrides=overrides,
    )


def test_the_recorded_optima_against_the_best_published_totals():
    entries = [entry for entry in best_known().values() if entry.source.startswith("dndp-sf-")]
    runs = [dndp_run(entry.source, entry.total_travel_time, entry.overrides) for entry in entries]
    assert published_paragraph(study_of(runs)) == (
        f"Rey (2020) and {LATER} published totals for 60 instances. Against the best published total, the "
        "best run's is the same on 52 and lower on 8."
    )


def test_no_published_total_is_below_the_one_that_reports_use(downloads):
    path = downloads / "dndp-best-published.csv"
    if not path.exists():
        pytest.skip("the table of published totals is no part of the download")
    rows = [row for row in csv.DictReader(path.read_text().splitlines()) if row["demand_pct"] == "100"]
    assert len(rows) == 60
    for row in rows:
        name = row["instance"].replace("SF_DNDP_", "dndp-sf-").replace("_", "-")
        published = published_for(dndp_run(name, 1.0, {"road.budget": f"{row['budget_pct']}%"}))
        assert published.compared_with(1000 * float(row["best"])) == "same"


@pytest.mark.parametrize(("name", "said"), [("small-3", True), ("medium-3", False)])
def test_the_small_tier_is_said_to_be_screened(name, said):
    assert any("screened" in text for text in cautions(study_of([run("a", 1.0, instance=name)]))) == said
