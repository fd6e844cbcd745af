from erbench.report.sections.exact import exact_paragraph, exact_section
from erbench.report.wording import MISSING
from tests.support.made_up import rows_of, run, study_of, tables_of


def searched(name, steps, seed=1, **changes):
    """Steps are of seconds and totals, at 100 evaluations a second."""
    trace = [(int(100 * seconds), seconds, total, 5.0) for seconds, total in steps]
    return run(name, steps[-1][1], seed, trace=trace, unbuilt_total=1000.0, **changes)


RUNS = [
    searched("prover", [(1, 950.0), (4, 900.0)], status="optimal", lower_bound=900.0, start_evaluations=100),
    # A cheaper tie is no improvement on the start.
    searched("stuck", [(1, 960.0), (3, 960.0)], lower_bound=800.0, start_evaluations=100),
    searched("theirs", [(5, 900.0)], status="optimal", lower_bound=900.0, claimed=True),
    *(searched("fast", [(0.5, 990.0), (t, 900.0)], seed) for seed, t in enumerate([1, 2, 6])),
    *(searched("slow", [(1, total)], seed) for seed, total in enumerate([900.0, 910.0, 920.0])),
]


def test_who_proved_what():
    rows = rows_of(tables_of(exact_section(study_of(RUNS)))["exact"])
    keys = ["Outcome", "Design above bound", "Design's share", "Bound's share", "Left its start"]
    assert [[row[key] for key in keys] for row in rows] == [
        ["proved optimal", "0%", "100%", "100%", "yes"],
        ["open", "20.0%", "40.0%", "200.0%", "no"],
        ["claimed optimal", "0%", "100%", "100%", MISSING],
    ]
    text = exact_paragraph(study_of(RUNS))
    assert "prover finished its proof on 1 of 1 instance, in 10 s." in text
    assert "stuck finished its proof on 0 of 1 instance, and on 1 that it left open it never improved" in text
    assert "theirs finished its proof on 0 of 1" in text


def test_how_long_the_heuristics_took_to_the_same_design():
    assert rows_of(tables_of(exact_section(study_of(RUNS)))["exact-against-heuristics"]) == [
        {"Instance": "net", "Exact designer": "prover", "Its time": "4", "fast": "2", "slow": MISSING}
    ]


def test_a_better_design_counts_as_the_same():
    (row,) = rows_of(tables_of(exact_section(study_of(RUNS[1:2] + RUNS[6:])))["exact-against-heuristics"])
    assert (row["Its time"], row["slow"]) == ("1", "1")
