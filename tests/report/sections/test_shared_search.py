import pytest

import erbench
from erbench.report.sections.cautions import cautions
from tests.support.made_up import run, study_of

FALLBACK = {"vehicle.fallback_penalty": 0.1}


@pytest.mark.parametrize(
    ("name", "overrides", "designers", "said"),
    [
        ("large-1", FALLBACK, ["exact", "genetic"], True),
        ("large-1", FALLBACK, ["exact", "milp"], False),
        ("large-1", FALLBACK, ["tabu", "genetic"], False),
        ("large-1", {}, ["exact", "genetic"], False),
        ("small-1", FALLBACK, ["exact", "genetic"], False),
    ],
)
def test_a_report_says_where_exact_runs_a_heuristics_search(name, overrides, designers, said):
    study = study_of([run(designer, 100.0) for designer in designers])
    study.results.instance = lambda _: erbench.load_instance(name, overrides)
    assert any("exact also runs corridor-search" in text for text in cautions(study)) == said
