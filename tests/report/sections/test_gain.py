"""Building nothing takes 1,000 and the best design 900, so each vehicle-hour is 1% of the gain."""

import pytest

from erbench.cli.report import print_report
from erbench.report.analysis import gain
from erbench.report.analysis.ranking import rank_designers
from erbench.report.analysis.standings import Standings
from erbench.report.building import Report
from erbench.report.document import Document
from erbench.report.failures import Failures
from erbench.report.formats.frames import frames_of
from erbench.report.sections.answer import answer
from erbench.report.sections.exact import exact_section
from erbench.report.sections.groups import groups_section
from erbench.report.sections.quality import quality_section, results_table
from erbench.report.wording import percent, share
from tests.support.made_up import document_of, only_case, recorded, rows_of, run, seeds, study_of, tables_of

NOTHING = {"unbuilt_total": 1000.0}


def opening(study):
    return " ".join(answer(Standings(study), Failures()))


def quality(study):
    return quality_section(study, rank_designers(study), {})


def test_shares_of_designs_and_bounds():
    runs = [
        *seeds("a", [900.0, 925.0, None, 1015.0], **NOTHING),
        run("b", 950.0, lower_bound=880.0, **NOTHING),
    ]
    study = study_of(runs)
    case = only_case(study)
    assert gain.run_shares(case, "a") == pytest.approx([1, 0.75, 0, -0.15])
    assert gain.share_of(case, 880.0) == pytest.approx(1.2)
    table = tables_of(quality(study))["gain-per-instance"]
    # In a mean, no run counts less than one without a design: a has 1.75 / 4.
    assert rows_of(table) == [{"Instance": "net", "b": "50.0%", "a": "43.8%", "Bound": "120.0%"}]
    assert [row["Gain"] for row in rows_of(results_table([case]))] == ["37.5%", "50.0%"]
    assert frames_of(study.results, study).runs.bound_gain_share.iloc[-1] == 1.2


def test_the_report_leads_with_it():
    study = study_of([run("a", 900.0, **NOTHING), run("b", 975.0)])
    with pytest.warns(UserWarning, match="is not drawn"):
        document = document_of(study)
    assert document.answer[0].startswith(
        "On 1 instance in the open track, with 10 s per run, a leads with a mean of 100% of the best known "
        "gain over building nothing. Next is b at 25.0%. a finds its best design after a median of 1 s. "
        "Shares are measured only against these runs: the best has 100%, however poor it is."
    )
    assert "the best known design saves 10.0% of the total travel time" in document.answer[2]
    second = rows_of(tables_of(document.sections[0])["overall"])[1]
    assert (second["Mean share of the gain"], second["Mean gap"]) == ("25.0%", "8.33%")


@pytest.mark.parametrize("unbuilt", [None, 900.0, 900.0001, 800.0])
def test_without_a_gain_there_is_no_share(unbuilt):
    study = study_of([run("a", 900.0, unbuilt_total=unbuilt), run("b", 975.0)])
    assert "gain" not in opening(study)
    assert not tables_of(quality(study))["gain-per-instance"].rows


@pytest.mark.parametrize(
    ("record", "bound", "said"),
    [({}, 800.0, True), (recorded(890.0), 800.0, False), (recorded(910.0), 800.0, False), ({}, 900.0, False)],
)
def test_a_share_against_the_same_runs_says_so_wherever_it_stands(capsys, record, bound, said):
    study = study_of([run("a", 900.0, lower_bound=bound, **NOTHING), run("b", 975.0)], record)
    print_report(Report(study, Document("", "", "", [], [], []), None, Failures()))
    frames = frames_of(study.results, study)
    texts = [
        opening(study),
        *(block.caption for block in quality(study).blocks[1:5]),
        results_table([only_case(study)]).caption,
        tables_of(exact_section(study))["exact"].caption,
        capsys.readouterr().out,
        str(frames),
        frames._repr_html_(),
    ]
    assert ["measured only against these runs" in text for text in texts] == [said] * 10


def test_it_names_the_instances_that_have_no_other_reference():
    runs = [run("a", 900.0, instance=name, **NOTHING) for name in ("net", "town")]
    assert "Shares on town are measured only" in opening(study_of(runs, recorded(890.0)))


def test_only_the_whole_is_100_percent():
    assert [share(x) for x in (1.0, 0.99999, 0.0, 1.5, None)] == ["100%", "99.9%", "0%", "150.0%", "\u2013"]


def test_groups_can_have_different_leaders():
    totals = {"x": (900.0, 950.0), "y": (900.0, 930.0), "z": (990.0, 900.0)}
    study = study_of(
        [
            run(n, t, instance=i, **NOTHING)
            for i, both in totals.items()
            for n, t in zip("ab", both, strict=True)
        ]
    )
    x, y, z = study.cases
    study.results.groups = {"small": [x, y], "large": [z], "absent": ["00"]}
    paragraph, table = groups_section(study).blocks
    assert (
        paragraph == "The best mean share of the gain by group: in small, a with 100%; in large, b with 100%."
    )
    assert [(row[1], row[2].mean) for row in table.rows] == [
        ("a", 1),
        ("b", pytest.approx(0.6)),
        ("b", 1),
        ("a", pytest.approx(0.1)),
    ]
    assert [row["Mean gap"] for row in rows_of(table)[2:]] == ["0%", "10.0%"]
    assert "measured only against these runs" in table.caption


def test_groups_with_the_same_leader_are_named_together():
    study = study_of(
        [run(n, t, instance=i, **NOTHING) for i in "xy" for n, t in (("a", 900.0), ("b", 950.0))]
    )
    x, y = study.cases
    study.results.groups = {"small": [x], "large": [y]}
    assert groups_section(study).blocks[0].endswith("by group: in every group, a with 100%.")


def test_a_bound_that_ties_with_the_best_design_has_the_whole_gain():
    case = only_case(study_of([run("a", 900.0, **NOTHING)]))
    assert [share(gain.share_of(case, bound)) for bound in (899.9999, 899.9)] == ["100%", "100.1%"]


@pytest.mark.parametrize("bound", ["inf", "-inf"])
def test_an_infinite_bound_has_no_share(bound):
    case = only_case(study_of([run("a", 900.0, **NOTHING)]))
    assert gain.share_of(case, float(bound)) is None


def test_where_building_nothing_is_ruinous_the_score_is_the_gap():
    # b is 50% above a, and yet has 1 - 50 / 499,900 of the gain.
    study = study_of([run("a", 100.0, unbuilt_total=5e5), run("b", 150.0)])
    text = opening(study)
    assert "saves 99.98% of the total" in text
    assert "a mean gap of 0% to the best known. Next is b at 50.0%." in text
    assert "Gain" not in rows_of(results_table([only_case(study)]))[0]
    assert frames_of(study.results, study).runs.gain_share[1] == pytest.approx(1 - 50 / 499_900)
    assert [percent(x) for x in (0.999, 0.9999999, 1.0)] == ["99.9%", "99.99%", "100.0%"]
