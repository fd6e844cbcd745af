"""A winner is named on evidence, and only on evidence."""

import pytest

from erbench.report.analysis.standings import Standings
from erbench.report.failures import Failures
from erbench.report.sections import answer
from erbench.report.sections.statistics import statistics_section
from tests.support.made_up import run, seeds, study_of

GOOD, BAD = [100.0, 101.0, 102.0, 103.0, 104.0, 105.0], [110.0, 111.0, 112.0, 113.0, 114.0, 115.0]


def opening(runs, baseline=None):
    study = study_of(runs)
    study.results.baseline = baseline
    return " ".join(answer.answer(Standings(study), Failures()))


def statistics(runs):
    standings = Standings(study_of(runs))
    section = statistics_section(standings.ranking, standings.across, standings.within, {})
    return " ".join(block for block in section.blocks if isinstance(block, str))


def suite(instances, seed_count):
    return [
        run(name, 100.0 + worse * (1 + place) + seed, seed, instance=f"net-{place}")
        for name, worse in (("bad", 10), ("good", 0))
        for place in range(instances)
        for seed in range(seed_count)
    ]


def test_who_wins_by_how_much_and_how_soon():
    text = opening(seeds("bad", BAD) + seeds("good", GOOD))
    assert text.startswith(
        "On 1 instance in the open track, with 10 s per run, good leads with a mean gap of 2.50% to the best "
        "known. Next is bad at 12.5%. good finds its best design after a median of 1 s. good wins: it is "
        "significantly better than every other designer (weakest test: p = 0.002, after Holm's correction)."
    )


def test_the_headline_is_in_the_order_of_the_gaps_that_it_quotes():
    totals = {"often": (100.0, 100.0, 109.0), "steady": (101.0, 101.0, 100.0), "poor": (120.0, 120.0, 120.0)}
    runs = [run(name, total, instance=f"net-{n}") for name in totals for n, total in enumerate(totals[name])]
    text = opening(runs)
    assert "steady leads with a mean gap of 0.67%" in text
    assert "Next is often at 3.00%, and last is poor at 20.0%." in text
    assert [row.designer for row in Standings(study_of(runs)).ranking] == ["steady", "often", "poor"]


def test_a_winner_across_instances():
    assert "good wins" in opening(suite(6, 3))


@pytest.mark.parametrize(
    ("runs", "reason"),
    [
        (seeds("good", GOOD[:4]) + seeds("bad", BAD[:4]), "too few seeds (4, where 5"),
        (suite(5, 6), "too few instances (5, where 6"),
        (suite(5, 6), "good is significantly better than bad (on 5)"),
        (suite(6, 2), "too few seeds (2, where 3"),
        (seeds("a", GOOD) + seeds("b", GOOD), "a and b share the lead"),
        (seeds("a", GOOD) + seeds("b", [t + 0.5 for t in GOOD]), "a is not significantly better than b"),
        (
            seeds("a", GOOD) + seeds("b", BAD) + seeds("c", BAD[:1]),
            "too few independent runs for a test against c",
        ),
        (seeds("a", GOOD), "Only one designer"),
        (seeds("a", [None] * 6) + seeds("b", [None] * 6), "found a feasible design"),
        (
            seeds("a", [100.0] * 20, deterministic=True) + seeds("b", [110.0] * 20, deterministic=True),
            "repeats are not independent",
        ),
    ],
)
def test_no_winner(runs, reason):
    text = opening(runs)
    assert "no winner is named" in text.lower()
    assert "wins" not in text
    assert reason in text


@pytest.mark.parametrize("repeats", [1, 30])
def test_repeats_of_a_deterministic_designer_add_no_evidence(repeats):
    text = opening(seeds("fixed", [100.0] * repeats, deterministic=True) + seeds("bad", BAD))
    assert "fixed wins" in text
    assert "p = 0.031" in text  # six heads in six flips


def test_holm_can_take_a_win_away():
    # Each sign test gives 1/32, and there are two.
    fixed = seeds("a", [120.0], deterministic=True) + seeds("b", [130.0], deterministic=True)
    assert "No winner is named" in opening(seeds("good", GOOD) + fixed)
    text = statistics(seeds("good", GOOD) + fixed)
    assert (
        "p = 0.031, which Holm's correction over 2 tests raises to 0.062. That takes at least 7 seeds" in text
    )


def test_a_proof_of_infeasibility_is_the_answer():
    assert "this is proved" in opening([run("a", None), run("exact", None, status="infeasible")])


def four_in_order(instances):
    return [
        run(name, 100.0 + worse * (1 + place), seed, instance=f"net-{place}")
        for worse, name in enumerate("abcd")
        for place in range(instances)
        for seed in range(3)
    ]


def test_six_instances_cannot_separate_four_designers():
    # Winning all of n has p = 2 / 2^n. Six tests need 6 * 2 / 2^8 < 0.05, and three need 3 * 2 / 2^7.
    assert "too few instances for any difference to be significant" in opening(four_in_order(6))
    text = statistics(four_in_order(6))
    assert (
        "Tests over 6 instances cannot separate 4 designers: even winning every time gives p = 0.031, which "
        "Holm's correction over 6 tests raises to 0.188. That takes at least 8 instances, or 7 if the "
        "experiment declares a baseline."
    ) in text
    assert "a wins" in opening(four_in_order(8))


def test_a_baseline_needs_fewer_instances():
    assert "cannot separate" in statistics(four_in_order(7))
    assert (
        "Against the baseline b, at the 5% level, a is significantly better; c and d are significantly worse."
    ) in opening(four_in_order(7), baseline="b")


def test_how_many_seeds_could_be_significant():
    # Five against five have p = 2 / 252 at least, and six against six 2 / 924. Five designers make 10 tests.
    runs = [r for n, name in enumerate("abcde") for r in seeds(name, [t + 10 * n for t in GOOD[:5]])]
    assert "p = 0.008, which Holm's correction over 10 tests raises to 0.079" in statistics(runs)
    assert "at least 6 seeds, or 5 if the experiment declares a baseline" in statistics(runs)
    assert "a is significantly better; c, d and e are significantly worse" in opening(runs, baseline="b")


def test_with_few_instances_the_baseline_is_tested_on_each():
    text = opening(suite(2, 6), baseline="bad")
    assert "On net-0, good is significantly better. On net-1, good is significantly better." in text
    assert "Significantly better: good (on 5 of 5). Significantly worse: none." in opening(suite(5, 6), "bad")
