import errno
import json
import os
import signal
import subprocess

import pytest

import erbench
from erbench.cli.app import main
from erbench.errors import InputWarning
from erbench.experiment.duration import expectation, worst_case_seconds
from erbench.experiment.plan import make_plan
from erbench.results.folder import ResultsFolder
from erbench.results.reading import read_results
from tests.support.experiments import (
    RUN_WITHOUT_REPORT,
    entry,
    gated_pids,
    is_running,
    outcomes,
    run_experiment,
    wait_until,
    write_experiment,
)

posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")


@pytest.fixture
def start():
    """Start `erbench run` as a process of its own."""
    started = []

    def start(*arguments):
        command = [*RUN_WITHOUT_REPORT, *map(str, arguments)]
        started.append(
            subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        )
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def gated_experiment(folder):
    gated = entry("Gated", f"params = {{ gate = {json.dumps(str(folder))} }}")
    return write_experiment(folder, entry("Coin"), gated)


def run_files(out):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in (out / "runs").glob("*.json")}


def exit_status(*arguments):
    with pytest.raises(SystemExit) as end:
        main(list(map(str, arguments)))
    return end.value.code


@posix
def test_resuming_after_sigkill_gives_the_uninterrupted_results(tmp_path, start):
    experiment, out = gated_experiment(tmp_path), tmp_path / "out"
    process = start(experiment, "--out", out, "--jobs", 1)
    (worker,) = wait_until(lambda: gated_pids(tmp_path))
    process.kill()
    wait_until(lambda: not is_running(worker))
    finished = run_files(out)
    assert len(finished) == 2

    (tmp_path / "open").touch()
    assert len(run_experiment(experiment, out)) == 2
    assert finished.items() <= run_files(out).items()
    run_experiment(experiment, tmp_path / "whole")
    assert outcomes(out) == outcomes(tmp_path / "whole")


@posix
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_keeps_finished_runs_and_leaves_no_worker(tmp_path, start, stop):
    experiment, out = gated_experiment(tmp_path), tmp_path / "my results"
    process = start(experiment, "--out", out, "--jobs", 1)
    (worker,) = wait_until(lambda: gated_pids(tmp_path))
    process.send_signal(stop)
    said = process.communicate(timeout=120)[1]
    assert process.returncode == 130
    assert said.endswith(f'To resume: erbench run {experiment} --out "{out}" --jobs 1\n')
    assert "Traceback" not in said
    assert not is_running(worker)
    assert [json.loads(text)["designer"] for text, _ in run_files(out).values()] == ["Coin", "Coin"]


def test_a_second_process_waits_for_the_folder_and_repeats_nothing(tmp_path, start):
    experiment, out = gated_experiment(tmp_path), tmp_path / "out"
    second = []

    def start_second(record):
        if not second:
            second.append(start(experiment, "--out", out))
            assert "Waiting for another erbench" in second[0].stderr.readline()
            (tmp_path / "open").touch()

    run_experiment(experiment, out, on_run=start_second)
    finished = run_files(out)
    assert "0 to run, 4 already" in second[0].communicate(timeout=120)[1]
    assert second[0].returncode == 0
    assert run_files(out) == finished


def test_only_missing_failed_or_damaged_runs_are_made_and_stale_ones_kept_unseen(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr("erbench.cli.run._report", lambda store: None)
    out, failing = tmp_path / "out", entry("Faulty", 'params = { fault = "raises" }\nseeds = 1')
    old = entry("Coin", "params = { density = 0.9 }")
    run_experiment(write_experiment(tmp_path, entry("Coin"), old, failing), out)
    before = run_files(out)
    damaged = ResultsFolder(out).run_path(read_results([out]).runs[0].key)
    damaged.write_text(damaged.read_text()[:100])

    assert (
        exit_status("run", write_experiment(tmp_path, failing, entry("Coin"), seeds=3), "--out", out, "-j", 1)
        == 1
    )
    said = capsys.readouterr().err
    assert f"{damaged} is damaged" in said
    assert "3 to run, 1 already" in said  # the failed one, the damaged one and the new seed
    assert "Failed: Faulty(fault=raises) on grid-a, seed 1: ZeroDivisionError: [bold]no luck" in said
    assert len(before.items() & run_files(out).items()) == 3
    assert damaged.with_suffix(".json.damaged").stat().st_size == 100
    shown = erbench.load_results(out).runs
    assert sorted(shown["designer"]) == ["Coin", "Coin", "Coin", "Faulty(fault=raises)"]


def test_a_full_disk_gives_a_message_and_loses_nothing(tmp_path, capsys, monkeypatch):
    out, sync = tmp_path / "out", os.fsync

    def fill_up_after_one_run(descriptor):
        if run_files(out):
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", fill_up_after_one_run)
    assert exit_status("run", write_experiment(tmp_path, seeds=3), "--out", out, "--jobs", 1) == 1
    assert "No space left on device.\nFinished runs are kept" in capsys.readouterr().err
    assert len(list((out / "runs").iterdir())) == 1
    with pytest.warns(InputWarning, match="lacks 2 of 3 runs"):
        assert len(read_results([out]).runs) == 1


def test_a_misspelt_parameter_is_refused_before_any_run(tmp_path, capsys):
    experiment = write_experiment(tmp_path, entry("Coin"), entry("Coin", "params = { densty = 0.5 }"))
    assert exit_status("run", experiment, "--out", tmp_path / "out") == 2
    said = capsys.readouterr().err
    assert "experiment.toml, line 9" in said
    assert "no parameter 'densty'. Did you mean 'density'?" in said
    assert not (tmp_path / "out").exists()


def test_a_dry_run_prints_the_runs_and_the_worst_case_and_writes_nothing(tmp_path, capsys):
    designers = (
        entry("Coin", "params = { density = [0.2, 0.4] }"),
        entry("Coin", "limits = { seconds = 40 }\nseeds = 1"),
    )
    experiment = write_experiment(tmp_path, *designers, seeds=3, limits="seconds = 10")
    assert exit_status("run", experiment, "--out", tmp_path / "out", "--dry-run", "--jobs", 2) == 0
    said = capsys.readouterr().out
    assert said.splitlines()[1].split() == ["grid-a", "Coin(density=0.2)", "10", "s", "1-3", "3"]
    assert "7 to run" in said
    assert "Worst-case time: 50 s with --jobs 2." in said
    assert not (tmp_path / "out").exists()
    assert worst_case_seconds(make_plan(experiment).tasks, 100) == 40


def test_a_long_plan_says_how_far_it_has_come(tmp_path):
    steps = []
    make_plan(write_experiment(tmp_path, seeds=1500), lambda text, share: steps.append((text, share)))
    assert steps[0] == ("Reading instances: 1 so far", 0)
    assert steps[-1] == ("Listing runs: 1,000 of 1,500", pytest.approx(2 / 3))


def test_the_expected_time_follows_the_nearer_limit(tmp_path, monkeypatch):
    def expected(limits, pace):
        monkeypatch.setattr("erbench.experiment.duration._pace", lambda instance, track: pace)
        plan = make_plan(write_experiment(tmp_path, seeds=4, limits=limits))
        return expectation(plan.tasks, plan.instances, jobs=2).split(" with ")[0]

    # Two rounds of two runs, and 2 s to start the workers.
    assert expected("seconds = 10", None) == "Expected time: up to about 22 s"
    assert expected("seconds = 10\nevaluations = 100", 0.05) == "Expected time: roughly 12 s"
    assert expected("evaluations = 100", None) == "Expected time: more than 62 s"
