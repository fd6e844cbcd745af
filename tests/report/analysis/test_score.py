"""One score orders the designers, feeds the tests and is quoted in the opening."""

import pytest

from erbench.report.analysis.measures import Estimate
from erbench.report.analysis.score import GAP, SCALED_GAP, SHARE
from erbench.report.analysis.standings import Standings
from erbench.report.failures import Failures
from erbench.report.sections.answer import answer
from tests.support.made_up import only_case, run, seeds, study_of


@pytest.mark.parametrize(
    ("unbuilt", "score", "scaled_gap"),
    [
        (None, GAP, 0.1),
        (100.0, GAP, 0.1),
        (105.0, SHARE, 1.0),
        (120.0, SHARE, 0.5),
        (199.0, SHARE, 10 / 99),
        (200.0, GAP, 0.1),
        (1e6, GAP, 0.1),
    ],
)
def test_an_excess_of_10_over_100_is_divided_by_the_smaller_of_gain_and_reference(unbuilt, score, scaled_gap):
    case = only_case(study_of(seeds("a", [100.0, 110.0, None], unbuilt_total=unbuilt)))
    assert case.score is score
    assert case.scaled_gaps("a") == pytest.approx([0, scaled_gap, 1])


def test_the_interval_of_a_share_runs_upwards():
    assert SHARE.estimate(Estimate(0.25, 0.125, 0.5)) == (0.75, 0.5, 0.875)


def test_the_ranking_the_tests_and_the_opening_agree_where_gaps_would_not():
    # On eight instances b misses half of a gain of 1%, a gap of 0.5%. On two, a has a gap of 10%.
    # So a has the larger mean gap, 2% against 0.4%, and by gaps its two losses would outrank its wins.
    totals = {f"gain-{n}": (1000.0, 1005.0, 1010.0) for n in range(8)}
    totals |= {f"gap-{n}": (1100.0, 1000.0, None) for n in range(2)}
    runs = [
        run(name, total, instance=instance, unbuilt_total=unbuilt, deterministic=True)
        for instance, (a, b, unbuilt) in totals.items()
        for name, total in (("b", b), ("a", a))
    ]
    standings = Standings(study_of(runs))
    assert standings.study.score is SCALED_GAP
    assert [(row.designer, row.scaled_gap.mean) for row in standings.ranking] == [
        ("a", pytest.approx(0.02)),
        ("b", pytest.approx(0.4)),
    ]
    assert standings.across.winner == "a"
    headline = answer(standings, Failures())[0]
    assert "a leads with a mean scaled gap of 2.00%" in headline
    assert "the missing share of the gain on 8 instances, and the plain gap on 2" in headline
    assert "a wins" in headline
