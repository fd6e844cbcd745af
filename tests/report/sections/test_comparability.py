import pytest

from erbench.report.sections.cautions import cautions
from erbench.report.sections.comparability import archive_cautions, time_scale, unsteady_speed
from erbench.version import MODEL_VERSION
from tests.support.made_up import PROVENANCE, run, study_of


def calibrated(designer, factor=1.0, spread=0.0, solver_seconds=0.02, cpu="A processor", **changes):
    speed = {"factor": factor, "spread": spread, "solver_seconds": solver_seconds}
    provenance = PROVENANCE | {"speed": speed, "cpu": cpu}
    return run(designer, 100.0, provenance=provenance, limits={"seconds": 10, "scaled": True}, **changes)


def beside_archive(*runs, **changes):
    return study_of([calibrated("rival", archived=True, cpu="The reference", **changes), *runs])


def test_the_factor_is_that_of_the_new_runs():
    study = beside_archive(*(calibrated("mine", factor, seed=n) for n, factor in enumerate([1.5, 1.6, 1.55])))
    assert time_scale(study) == (
        "Seconds are scaled to the reference machine. The machine that made the runs of mine needs 1.55 "
        "times as long for a fixed task (from 1.50 to 1.60), so their times were divided by that factor, "
        "and their time limits multiplied by it."
    )
    assert cautions(study) == []  # not even of different hardware


def test_unscaled_runs_have_no_factor_and_do_not_compare():
    assert time_scale(study_of([run("mine", 100.0)])) == ""
    told = " ".join(cautions(beside_archive(run("mine", 100.0))))
    assert "rival had 10 scaled s; mine had 10 s" in told
    assert "different hardware" in told


@pytest.mark.parametrize(
    ("speeds", "by"),
    [
        ([(1.0, 0.0)] * 2 + [(1.5, 0.0)] * 2, "50%"),
        ([(1.0, 0.3)], "30%"),
        ([(1.0, 0.1)] * 20 + [(2.0, 1.0)], ""),
    ],
)
def test_an_unsteady_calibration_is_told(speeds, by):
    study = beside_archive(*(calibrated("mine", *speed, seed=n) for n, speed in enumerate(speeds)))
    assert [f"differ by {by}," in text for text in unsteady_speed(study)] == ([True] if by else [])


def test_the_machines_of_a_cluster_may_differ():
    study = beside_archive(calibrated("mine", 1.0, cpu="Fast"), calibrated("mine", 2.0, cpu="Slow", seed=2))
    assert list(unsteady_speed(study)) == []


def test_another_model_version_is_told():
    (text,) = archive_cautions(beside_archive(calibrated("mine"), model_version=MODEL_VERSION - 1))
    assert f"made with model version {MODEL_VERSION - 1}, and this erbench has {MODEL_VERSION}" in text


@pytest.mark.parametrize(
    ("solver_seconds", "ending"),
    [
        (0.01, ["2.00 times as fast. Comparisons of time favour the new runs."]),
        (0.04, ["0.50 times as fast. Comparisons of time favour the archive."]),
        (0.018, []),
    ],
)
def test_another_solver_speed_is_told(solver_seconds, ending):
    told = archive_cautions(beside_archive(calibrated("mine", solver_seconds=solver_seconds)))
    assert [text.partition("runs is ")[2] for text in told] == ending
