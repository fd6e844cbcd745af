import pytest

from erbench.experiment.plan import make_plan
from erbench.instance.loading import load_instance
from erbench.instance.serial import digest
from erbench.report.analysis.reference import Design
from erbench.report.sections.paper import claims
from erbench.report.sections.paper.claims import Claim
from erbench.report.sections.paper.section import paper_section
from tests.support.made_up import rows_of, run, study_of

PAPER = claims.read_paper()


def test_the_experiment_runs_exactly_the_scenarios_of_the_claims():
    stated = {digest(load_instance(PAPER.instance, values)) for values in PAPER.scenarios.values()}
    assert stated == {task.inputs.instance_digest for task in make_plan("paper").tasks}
    assert {name for claim in PAPER.claims for name in claim.scenarios} == set(PAPER.scenarios)


def test_the_standard_experiment_gives_everyone_the_same_limits():
    inputs = [task.inputs for task in make_plan("standard").tasks]
    assert len({run.limits for run in inputs}) == 1
    assert len({run.instance_digest for run in inputs}) == 24


@pytest.mark.parametrize(
    ("test", "stated", "best", "active_set", "verdict"),
    [
        ("value", 100, [100.4], [120], claims.AGREE),
        ("value", 100, [99], [100], claims.BETTER),
        ("value", 100, [101], [120], claims.NOT_REPRODUCED),
        ("value", 100, [None], [None], claims.NOT_REPRODUCED),
        ("change", 1, [100, 200], [1, 1], claims.AGREE),
        ("change", 1, [100, 110], [1, 1], claims.BETTER),
        ("falls", 0, [3, 2, 2.000001], [1, 1, 1], claims.AGREE),
        ("falls", 0, [3, 1, 2], [1, 1, 1], claims.NOT_REPRODUCED),
        ("rises", 0, [3, 2, 1], [1, 2, 3], claims.ACTIVE_SET_ONLY),
        ("least", 0, [1, 2, 1], [2, 1, 3], claims.NOT_REPRODUCED),
        ("most", 0, [3, 1, 2], [1, 1, 1], claims.AGREE),
    ],
)
def test_verdicts(test, stated, best, active_set, verdict):
    claim = Claim("", "", test, "total", [], stated, tolerance=0.5)
    instances = [load_instance("sioux-falls")] * len(best)
    findings = (
        claims.examine(claim, instances, [total and Design(total, 1.0, []) for total in totals])
        for totals in (best, active_set)
    )
    assert claims.verdict(claim, *findings) == verdict


def test_the_base_case_stands_beside_the_paper():
    base = {"instance_digest": digest(load_instance("sioux-falls"))}
    runs = [
        run("active-set", 93_000.0, stopped_by="seconds", **base),
        run("exact", 90_000.0, lower_bound=88_000.0, **base),
    ]
    (opening,), section = paper_section(study_of(runs, name="paper"))
    assert "1 of active-set" in section.blocks[1]
    total, average = rows_of(section.blocks[2])
    assert list(total.values())[2:] == ["we find better", "92,000", "93,000", "90,000", "88,000"]
    assert list(average.values())[3:] == ["0.575", "0.5813", "0.5625", "0.55"]  # for 160,000 trips
    assert "not optimal" in opening
    assert "2.2% above" in opening
    assert paper_section(study_of(runs, name="other"))[1].blocks == []
    assert paper_section(study_of([run("a", 1.0)], name="paper"))[1].blocks == []
