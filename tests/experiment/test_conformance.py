import math

import pytest

import erbench
from erbench.designers.loading.registry import BUILT_IN
from erbench.designers.loading.template import write_designer
from erbench.experiment import conformance
from erbench.experiment.check_instance import check_instance, check_optimum
from erbench.experiment.conformance import check
from tests.support.cases import EXACT
from tests.support.experiments import DESIGNERS, outcomes, run_experiment, write_experiment


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_built_in_designer_passes_every_check(name, supervisor):
    others = [verdict for verdict in check(name, {}, supervisor) if verdict.outcome != "pass"]
    assert others == ([] if name in EXACT else [("bounds", "skip", "It reports none.")])


def test_a_new_designer_passes_as_it_is_written(tmp_path, supervisor):
    path, _ = write_designer(str(tmp_path / "fresh"))
    assert [verdict.outcome for verdict in check(str(path), {}, supervisor)] == ["pass"] * 5 + ["skip"]


def test_the_same_seed_gives_the_same_run_for_every_designer_and_any_jobs(tmp_path):
    entries = [f'[[designers]]\ndesigner = "{name}"\n' for name in BUILT_IN]
    run_experiment(write_experiment(tmp_path, *entries, limits="evaluations = 12"), tmp_path / "one", jobs=1)
    # In another order too, so that each run follows other runs in its worker.
    run_experiment(write_experiment(tmp_path, *entries[::-1], limits="evaluations = 12"), tmp_path / "two", 2)
    one, two = ({run["key"]: run for run in outcomes(tmp_path / name)} for name in ("one", "two"))
    assert len(one) == 2 * len(BUILT_IN)
    assert [run["error"] for run in one.values() if run["error"]] == []
    assert one == two


@pytest.mark.parametrize(
    ("name", "failed", "explanation"),
    [
        ("Unseeded", "reproducibility", "Draw all random numbers from rng"),
        ("FalselyDeterministic", "reproducibility", "deterministic = True"),
        ("Spendthrift", "budget", "over the budget"),
        ("NeedsCandidates", "zero candidates", "designers.py, line"),
        ("NeedsABest", "infeasible instance", "oracle.best stays None"),
        ("AssumesMoreIsBetter", "bounds", "but the optimum is"),
        ("Sleeper", "limits", "oracle.checkpoint()"),
    ],
)
def test_each_check_catches_and_explains_its_fault(name, failed, explanation, supervisor):
    verdicts = check(f"{DESIGNERS}:{name}", {}, supervisor)
    failure = next(verdict for verdict in verdicts if verdict.outcome == "FAIL")
    assert failure.check == failed
    assert explanation in failure.explanation


def test_the_trial_instance_is_what_the_checks_take_it_for():
    assert check_optimum(conformance.TOO_SMALL) == math.inf
    assert check_optimum(conformance.TIGHT) > check_optimum(31) * 1.01
    assert check_optimum(31) == pytest.approx(check_optimum(conformance.EVERYTHING))
    everything = erbench.evaluate(check_instance(conformance.EVERYTHING), "all")
    assert everything.within_budget
    assert everything.total_travel_time > check_optimum(31) * 1.01
