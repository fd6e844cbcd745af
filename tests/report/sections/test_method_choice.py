import pytest

from erbench.report.analysis.study import arrange
from erbench.report.sections.method_choice import choice_blocks
from erbench.results.collection import Results
from tests.support.made_up import run

PROOF = {"status": "optimal", "lower_bound": 100.0}


def test_each_group_has_its_better_kind():
    """The proof draws level on the two small instances, and is 5% behind on the large one."""
    runs = [
        run("prover", 100.0, instance="a", seconds=1.0, **PROOF),
        run("prover", 100.0, instance="b", seconds=3.0, **PROOF),
        run("prover", 105.0, instance="c", lower_bound=90.0),
        *(run("searcher", 100.0, instance=name) for name in "abc"),
        *(run("guesser", 120.0, instance=name) for name in "abc"),
    ]
    groups = {"small": [b"a".hex(), b"b".hex()], "large": [b"c".hex()]}
    finding, table = choice_blocks(arrange(Results("trial", runs, groups=groups), {}))
    assert finding.endswith("in these groups: small. A heuristic's are better in these: large.")
    assert table.cells() == [
        ["small", "prover", "0%", "searcher", "0%", "2 of 2", "2"],
        ["large", "prover", "5.00%", "searcher", "0%", "0 of 1", "\N{EN DASH}"],
    ]


@pytest.mark.parametrize(
    ("total", "said"),
    [
        (100.0, "an exact method's designs are at least as good as any heuristic's in every group."),
        (105.0, "a heuristic's designs are better than any exact method's in every group."),
    ],
)
def test_one_kind_may_be_the_choice_everywhere(total, said):
    runs = [run("prover", total, lower_bound=90.0), run("searcher", 100.0)]
    finding, _ = choice_blocks(arrange(Results("trial", runs, groups={"all": [b"net".hex()]}), {}))
    assert finding == f"Within these limits, {said}"


def test_there_is_no_choice_without_an_exact_designer():
    results = Results("trial", [run("a", 100.0), run("b", 101.0)], groups={"all": [b"net".hex()]})
    assert choice_blocks(arrange(results, {})) == []
