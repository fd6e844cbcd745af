"""A real scheduler and two workers, on 127.0.0.1 alone."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from erbench.errors import InputError
from erbench.experiment.workers.cluster import run_on_cluster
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
def cluster(tmp_path_factory):
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def start(*arguments):
        processes.append(subprocess.Popen([sys.executable, "-c", DASK, *arguments, *LOCAL], cwd=folder))

    def scheduler_address():
        assert processes[0].poll() is None
        text = (folder / "scheduler.json").read_text() if (folder / "scheduler.json").exists() else ""
        return text.endswith("}") and json.loads(text)["address"]

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address = wait_until(scheduler_address)
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", str(folder))
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_results_also_when_a_worker_is_killed(tmp_path, cluster):
    address, dask_workers = cluster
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


def test_an_address_without_a_port_is_refused():
    with pytest.raises(InputError, match="looks like tcp://host:8786"):
        run_on_cluster([], {}, print, "127.0.0.1", print)
