"""A newcomer beside an archive."""

import pytest

from erbench.report.analysis.standings import Standings
from erbench.report.analysis.study import arrange
from erbench.report.figures.palette import ranked_styles
from erbench.report.sections.placing import placing_section, placings
from erbench.report.wording import ordinal
from erbench.results.collection import Results
from tests.support.made_up import document_of, rows_of, seeds, study_of, tables_of


def contest(instances=8):
    """Mine always lies between best and worst. It beats fickle on the even instances, and loses on the odd.

    Its gaps are 10%, 11% and so on. Those of fickle are 3 points above that, or 3 below.
    """
    runs = []
    for number in range(instances):
        mine = 110.0 + number
        totals = {"best": 100.0, "fickle": mine + (-3 if number % 2 else 3), "worst": 150.0 + 2 * number}
        for name, total in totals.items():
            runs += seeds(name, [total] * 3, instance=f"net{number}", archived=True)
        runs += seeds("mine", [mine] * 3, instance=f"net{number}")
    digests = [f"net{number}".encode().hex() for number in range(instances)]
    return arrange(Results("trial", runs, groups={"even": digests[::2], "odd": digests[1::2]}), {})


def test_the_place_the_tests_and_the_strengths():
    assert placings(Standings(contest())) == (
        "mine is 2nd of 4 designers in the open track, with a mean gap of 13.5% on 8 instances. "
        "The leader, best, has 0%. At the 5% level it is significantly better than worst, and significantly "
        "worse than best. The tests cannot tell it from fickle. "
        "Its strongest group is 'even' (2nd). Its weakest group is 'odd' (3rd). "
        "Its strongest instances are 'net0' (2nd) and 'net2' (2nd). "
        "Its weakest instances are 'net7' (3rd) and 'net5' (3rd)."
    )


@pytest.mark.filterwarnings("ignore:.*is not drawn")
def test_the_report_opens_with_it_and_tests_only_the_newcomer():
    study = contest()
    assert document_of(study).answer[0].startswith("mine is 2nd of 4")
    assert len(Standings(study).across.pairs) == 3


def test_too_few_instances_give_a_place_but_no_test():
    assert "It cannot be tested: there are too few instances (4," in placings(Standings(contest(4)))


def test_the_table_of_groups():
    rows = rows_of(tables_of(placing_section(contest()))["place-by-group"])
    assert [list(row.values()) for row in rows] == [
        ["mine", "even", "2", "13.0%", "best", "0%"],
        ["mine", "odd", "3", "14.0%", "best", "0%"],
    ]


def test_only_the_newcomer_has_a_colour():
    styles = ranked_styles(contest(), ["best", "mine", "fickle", "worst"])
    greys = [
        name for name, style in styles.items() if style.colour[1:3] == style.colour[3:5] == style.colour[5:]
    ]
    assert greys == ["best", "fickle", "worst"]
    assert [name for name, style in styles.items() if style.highlighted] == ["mine", "best"]


def test_a_newcomer_on_a_part_of_an_archive_is_ranked_there():
    runs = [run for run in contest().results.runs if run.archived or run.instance == "net0"]
    study = study_of(runs)
    assert ([case.label for case in study.compared], len(study.ranked)) == (["net0"], 4)


def test_an_archive_alone_has_no_newcomer():
    study = study_of([run for run in contest().results.runs if run.archived])
    assert (study.newcomers, study.baseline, placings(Standings(study))) == ([], None, "")


def test_ordinals():
    places = [1, 2, 3, 4, 11, 12, 13, 21, 102]
    assert " ".join(map(ordinal, places)) == "1st 2nd 3rd 4th 11th 12th 13th 21st 102nd"
