import hashlib
import inspect

import pytest

from erbench.experiment.workers import calibration
from erbench.experiment.workers.watchdog import Watchdog
from erbench.results.reading import read_results
from erbench.results.run_file import Speed, StoredLimits
from tests.support.experiments import run_experiment, write_experiment
from tests.support.made_up import run

HALF_AS_FAST = Speed(factor=2.0, spread=0.0, solver_seconds=0.02)


def test_the_unit_of_scaled_time_is_that_of_the_archive():
    source = inspect.getsource(calibration._farthest_distance)
    assert hashlib.sha256(source.encode()).hexdigest()[:12] == "52b7a2e5c977"
    assert (calibration.fixed_task(), calibration.REFERENCE_SECONDS) == (893, 0.05)


def calibration_with(monkeypatch, task_seconds, solver_seconds):
    timings = iter(task_seconds)

    def seconds_of(task):
        return next(timings) if task is calibration.fixed_task else solver_seconds

    monkeypatch.setattr(calibration, "_seconds_of", seconds_of)
    return calibration.Calibration()


@pytest.mark.parametrize("solver_seconds", [0.04, 0.01])
def test_the_solver_does_not_move_the_factor(monkeypatch, solver_seconds):
    speed = calibration_with(monkeypatch, [0.1] * 15, solver_seconds).speed()
    assert speed == Speed(factor=2.0, spread=0.0, solver_seconds=solver_seconds / 2)


def test_the_factor_follows_a_lasting_change_but_no_burst(monkeypatch):
    machine = calibration_with(monkeypatch, [0.05] * 15 + [0.15] * 12, 0.02)
    speeds = [machine.speed() for _ in range(13)]
    assert [speed.factor for speed in speeds] == [1.0] * 8 + [3.0] * 5
    assert [speed.spread for speed in speeds[3:6]] == [0.0, 1.0, 2.0]


def test_a_slow_machines_times_are_divided():
    real = run("a", 100.0, oracle_seconds=6.0, bounds=[(1, 3.0, 90.0)])
    scaled = calibration.in_scaled_seconds(real, HALF_AS_FAST)
    assert (scaled.seconds, scaled.oracle_seconds) == (5.0, 3.0)
    assert (scaled.trace, scaled.bounds) == ([(100, 0.5, 100.0, 5.0)], [(1, 1.5, 90.0)])
    assert (scaled.provenance.wall_seconds, scaled.provenance.speed) == (1.0, HALF_AS_FAST)


def test_the_watchdog_waits_for_the_real_limit():
    watch = Watchdog(StoredLimits(seconds=10, scaled=True), stall_seconds=300, speed=HALF_AS_FAST)
    watch.hear("searching", None, 0.0)
    assert watch.fault(22.0, 0.0) is None
    assert "time limit of 20 s" in watch.fault(24.0, 0.0).error


def test_a_designer_gets_the_limit_times_the_factor(tmp_path):
    (tmp_path / "teller.py").write_text(
        "import erbench\nclass Teller(erbench.Designer):\n"
        "    def search(self, oracle, rng):\n        raise erbench.InputError(oracle.limits.seconds)\n"
    )
    designer = '[[designers]]\ndesigner = "teller.py"\n'
    path = write_experiment(tmp_path, designer, seeds=1, limits="seconds = 1000\nscaled = true")
    run_experiment(path, tmp_path / "out")
    (told,) = read_results([tmp_path / "out"]).runs
    assert told.limits.seconds == 1000
    assert float(told.error) == 1000 * told.provenance.speed.factor
