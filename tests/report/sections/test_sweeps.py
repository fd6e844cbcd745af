import pytest

from erbench.report.document import Plot, leaves
from erbench.report.sections.sweeps import sweeps_section
from tests.support.made_up import run, study_of


@pytest.mark.parametrize(
    ("count", "unfolded", "drawn", "notes"),
    [
        (4, 8, 8, []),
        (5, 8, 10, ["These are the first 4 of 5 instance sweeps."]),
        (
            14,
            8,
            24,
            [
                "These are the first 4 of 14 instance sweeps.",
                "Not drawn: 2 more sweeps. results.csv holds their runs.",
            ],
        ),
    ],
)
def test_a_summary_has_the_two_plots_of_only_four_sweeps(count, unfolded, drawn, notes):
    runs = [
        run(
            "a", 900.0, instance=f"{net}/{budget}", instance_name=f"n{net}", overrides={"road.budget": budget}
        )
        for net in range(count)
        for budget in (1, 2, 3)
    ]
    blocks = sweeps_section(study_of(runs), [], {}).blocks
    plots = [sum(isinstance(block, Plot) for block in leaves(blocks, long=long)) for long in (False, True)]
    assert plots == [unfolded, drawn]
    assert [block for block in leaves(blocks) if isinstance(block, str)] == notes
