"""A real scheduler and two workers, on 127.0.0.1 alone."""

import json
import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from erbench.errors import InputError
from erbench.experiment.workers.cluster import ClusterError, run_on_cluster
from tests.support.experiments import (
    DESIGNERS,
    gated_pids,
    is_running,
    outcomes,
    run_experiment,
    wait_until,
    write_experiment,
)

pytest.importorskip("distributed")

# Dask looks for a public address unless it is given a host. Should it ever try, this stops it.
DASK = """
import os, sys
def stay_local(event, arguments):
    if event in ("socket.connect", "socket.bind", "socket.sendto") and isinstance(arguments[1], tuple):
        if arguments[1][0] != "127.0.0.1":
            print("refused", event, arguments[1], file=sys.stderr, flush=True)
            os._exit(9)
sys.addaudithook(stay_local)
from dask.__main__ import main
main()
"""
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path_factory):
    """A scheduler's address, and a function that adds a worker."""
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def start(*arguments, prelude=""):
        command = [sys.executable, "-c", prelude + DASK, *arguments, *LOCAL]
        processes.append(subprocess.Popen(command, cwd=folder))
        return processes[-1]

    def add_worker(prelude=""):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", str(folder)]
        return start("worker", address, *options, prelude=prelude)

    def scheduler_address():
        assert processes[0].poll() is None
        text = (folder / "scheduler.json").read_text() if (folder / "scheduler.json").exists() else ""
        return text.endswith("}") and json.loads(text)["address"]

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address = wait_until(scheduler_address)
        yield address, add_worker
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_results_also_when_a_worker_is_killed(tmp_path, dask):
    address, add_worker = dask
    dask_workers = [add_worker(), add_worker()]
    gate, mine = tmp_path / "gate", tmp_path / "mine.py"
    gate.mkdir()
    mine.write_bytes(DESIGNERS.read_bytes())
    designers = (
        '[[designers]]\ndesigner = "annealing"\n',
        f'[[designers]]\ndesigner = "mine.py:Gated"\nparams = {{ gate = {json.dumps(str(gate))} }}\n',
    )
    experiment = write_experiment(tmp_path, *designers, seeds=6)

    def hide_the_file(record):  # as on machines that do not share it
        mine.unlink(missing_ok=True)

    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(
            run_experiment, experiment, tmp_path / "far", scheduler=address, on_run=hide_the_file
        )
        try:
            wait_until(lambda: len(gated_pids(gate)) == 2 or running.done())
            (orphan,) = psutil.Process(dask_workers[0].pid).children()
            dask_workers[0].kill()
        finally:
            (gate / "open").touch()
        running.result()
    wait_until(lambda: not any(map(is_running, [orphan.pid, *gated_pids(gate)])))

    mine.write_bytes(DESIGNERS.read_bytes())
    run_experiment(experiment, tmp_path / "near")
    assert [run["error"] for run in outcomes(tmp_path / "far")] == [None] * 12
    assert outcomes(tmp_path / "far") == outcomes(tmp_path / "near")


def test_a_worker_with_another_python_makes_no_run(tmp_path, dask):
    address, add_worker = dask
    experiment = write_experiment(tmp_path)
    versions = f"has Python 3.99.1, and the experiment was started with {platform.python_version()}"

    def join_late(message):
        add_worker("import platform; platform.python_version = lambda: '3.99.1'")

    with pytest.raises(ClusterError, match=versions):
        run_experiment(experiment, tmp_path / "out", scheduler=address, announce=join_late)
    with pytest.raises(InputError, match=versions):
        run_experiment(experiment, tmp_path / "out", scheduler=address)
    assert list((tmp_path / "out" / "runs").iterdir()) == []


def test_an_address_without_a_port_is_refused():
    with pytest.raises(InputError, match="looks like tcp://host:8786"):
        run_on_cluster([], {}, print, "127.0.0.1", print)
