"""Building nothing takes 1,000 and the best design 900, so each vehicle-hour is 1% of the gain."""

import pytest

from erbench.cli.report import print_report
from erbench.report.analysis import gain
from erbench.report.building import Report
from erbench.report.document import Document
from erbench.report.failures import Failures
from erbench.report.formats.frames import frames_of, results_csv
from erbench.report.sections.exact import exact_section
from erbench.report.sections.gain import gain_paragraph, gain_section
from erbench.report.sections.groups import groups_paragraph, groups_section
from erbench.report.sections.quality import results_table
from erbench.report.wording import percent, share
from tests.support.made_up import document_of, only_case, recorded, rows_of, run, seeds, study_of, tables_of

NOTHING = {"unbuilt_total": 1000.0}
ALONE = "(measured only against these runs)"


def test_shares_of_designs_and_bounds():
    runs = [
        *seeds("a", [900.0, 925.0, None, 1015.0], **NOTHING),
        run("b", 950.0, lower_bound=880.0, **NOTHING),
    ]
    study = study_of(runs)
    case = only_case(study)
    assert gain.run_shares(case, "a") == pytest.approx([1, 0.75, 0, -0.15])
    assert gain.share_of(case, 880.0) == pytest.approx(1.2)
    table = tables_of(gain_section(study, {}))["gain-per-instance"]
    assert rows_of(table) == [{"Instance": "net", "b": "50.0%", "a": "40.0%", "Bound": "120.0%"}]
    assert [row["Gain"] for row in rows_of(results_table([case]))] == ["37.5%", "50.0%"]
    assert results_csv(study).splitlines()[-1].endswith(",1.2")


def test_the_report_leads_with_it():
    study = study_of([run("a", 900.0, **NOTHING), run("b", 975.0)])
    with pytest.warns(UserWarning, match="is not drawn"):
        document = document_of(study)
    assert document.answer[0] == (
        "Compared with building nothing, the best known design saves 10.0% of the total travel time. "
        "On average, a achieves 100% of that gain, followed by b (25.0%). Shares are measured only against "
        "these runs: the best has 100%, however poor it is."
    )
    assert document.sections[0].title == "Gain over building nothing"


@pytest.mark.parametrize("unbuilt", [None, 900.0, 900.0001, 800.0])
def test_without_a_gain_there_is_no_share(unbuilt):
    study = study_of([run("a", 900.0, unbuilt_total=unbuilt), run("b", 975.0)])
    assert (gain_paragraph(study), gain_section(study, {}).blocks) == ("", [])


@pytest.mark.parametrize(
    ("record", "bound", "said"),
    [({}, 800.0, True), (recorded(890.0), 800.0, False), (recorded(910.0), 800.0, False), ({}, 900.0, False)],
)
def test_a_share_against_the_same_runs_says_so_wherever_it_stands(capsys, record, bound, said):
    study = study_of([run("a", 900.0, lower_bound=bound, **NOTHING), run("b", 975.0)], record)
    print_report(Report(study, Document("", "", "", [], [], []), None, Failures()))
    frames = frames_of(study.results, study)
    texts = [
        gain_paragraph(study),
        *(block.caption for block in gain_section(study, {}).blocks[1:]),
        results_table([only_case(study)]).caption,
        exact_section(study).blocks[0].caption,
        capsys.readouterr().out,
        str(frames),
        frames._repr_html_(),
    ]
    assert ["measured only against these runs" in text for text in texts] == [said] * 9


def test_it_names_the_instances_that_have_no_other_reference():
    runs = [run("a", 900.0, instance=name, **NOTHING) for name in ("net", "town")]
    assert "Shares on town are measured only" in gain_paragraph(study_of(runs, recorded(890.0)))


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
    rows = tables_of(gain_section(study, {}))["gain"].rows
    assert [[name, overall.mean, *rest] for name, overall, *rest in rows] == [
        ["b", pytest.approx(2.2 / 3), pytest.approx(0.6), 1.0],
        ["a", pytest.approx(0.7), 1.0, pytest.approx(0.1)],
    ]
    assert f"in small, a with 100% of the gain {ALONE}; in large, b with 100%" in groups_paragraph(study)
    ranks = [
        (row["Group"], row["Designer"], row["Mean gap"]) for row in rows_of(groups_section(study).blocks[0])
    ]
    assert ranks[2:] == [("large (1 instance)", "b", "0%"), ("large (1 instance)", "a", "10.0%")]


def test_groups_with_the_same_leader_are_named_together():
    study = study_of(
        [run(n, t, instance=i, **NOTHING) for i in "xy" for n, t in (("a", 900.0), ("b", 950.0))]
    )
    x, y = study.cases
    study.results.groups = {"small": [x], "large": [y]}
    assert (
        groups_paragraph(study)
        == f"The best by group of instances: in every group, a with 100% of the gain {ALONE}."
    )


def test_a_bound_that_ties_with_the_best_design_has_the_whole_gain():
    case = only_case(study_of([run("a", 900.0, **NOTHING)]))
    assert [share(gain.share_of(case, bound)) for bound in (899.9999, 899.9)] == ["100%", "100.1%"]


@pytest.mark.parametrize("bound", ["inf", "-inf"])
def test_an_infinite_bound_has_no_share(bound):
    case = only_case(study_of([run("a", 900.0, **NOTHING)]))
    assert gain.share_of(case, float(bound)) is None


def test_where_building_nothing_is_ruinous_the_report_warns_of_high_shares():
    # b is 50% above a, and yet has 1 - 50 / 499,900 of the gain.
    text = gain_paragraph(study_of([run("a", 100.0, unbuilt_total=5e5), run("b", 150.0)]))
    assert "saves 99.98% of the total" in text
    assert "b (99.9%)." in text
    assert "On 1 instance the best design saves over half, so a high share can hide" in text
    assert [percent(x) for x in (0.999, 0.9999999, 1.0)] == ["99.9%", "99.99%", "100.0%"]
