import pytest

from erbench.report.sections.cautions import cautions
from erbench.report.sections.quality import results_table
from tests.support.made_up import only_case, recorded, rows_of, run, study_of


@pytest.mark.parametrize(
    ("runs", "record", "description"),
    [
        ([run("a", 110.0), run("b", 100.0)], None, "best known 100, no bound"),
        ([run("a", 110.0, lower_bound=80.0), run("b", 100.0)], None, "best known 100, bound 80"),
        ([run("a", 100.0, status="optimal", lower_bound=99.99991)], None, "proved optimum 100"),
        ([run("a", 110.0, lower_bound=100.0), run("b", 100.0)], None, "proved optimum 100"),
        ([run("a", 110.0, lower_bound=80.0)], recorded(90.0, lower_bound=70.0), "best known 90, bound 80"),
        ([run("a", None)], recorded(90.0, proved=True), "proved optimum 90"),
        ([run("a", None), run("b", None, status="infeasible")], None, "proved infeasible"),
        ([run("a", None)], recorded(None, proved=True), "proved infeasible"),
        ([run("a", None)], None, "no design known, no bound"),
        ([run("a", 50.0, status="failed"), run("b", 100.0)], None, "best known 100, no bound"),
    ],
)
def test_what_gaps_are_measured_from(runs, record, description):
    assert only_case(study_of(runs, record)).reference.describe() == description


def test_an_open_instance_shows_both_gaps_and_a_proved_one_shows_one():
    runs = [run("a", 110.0)]
    (row,) = rows_of(results_table([only_case(study_of(runs, recorded(100.0, lower_bound=88.0)))]))
    assert (row["Gap"], row["To bound"]) == ("10.0%", "25.0%")
    (row,) = rows_of(results_table([only_case(study_of(runs, recorded(100.0, proved=True)))]))
    assert (row["Gap"], row["To bound"]) == ("10.0%", "\N{EN DASH}")


def test_beating_the_record_is_called_out_and_tying_it_is_not():
    (news,) = cautions(study_of([run("a", 99.0, seed=7)], recorded(100.0)))
    assert "on net, a (seed 7) reaches 99 against 100" in news
    assert "erbench record" in news
    assert cautions(study_of([run("a", 99.99995)], recorded(100.0))) == []


@pytest.mark.parametrize(
    ("runs", "record", "liar"),
    [
        ([run("a", 110.0, status="optimal", lower_bound=110.0)], None, "a"),
        ([run("a", None, status="infeasible")], None, "a"),
        ([], recorded(110.0, proved=True), "the best-known record"),
    ],
)
def test_a_claim_that_a_design_refutes_proves_nothing(runs, record, liar):
    study = study_of([*runs, run("b", 100.0)], record)
    assert only_case(study).reference.describe() == "best known 100, no bound"
    assert f"below what {liar} claimed possible" in cautions(study)[0]
