"""Running the command line in a process of its own."""

import json
import os
import subprocess
import sys

import psutil


def command(*arguments):
    return [sys.executable, "-m", "erbench", *map(str, arguments), "--json"]


def run_watched(folder, *arguments, cwd=None):
    """The command's answer and its peak resident memory in MB, sampled every 5 ms."""
    peak = 0
    with open(folder / "answer.json", "wb") as answer:
        process = psutil.Popen(command(*arguments), stdout=answer, cwd=cwd)
        while True:
            try:
                peak = max(peak, process.memory_info().rss)
                assert process.wait(0.005) == 0
                break
            except psutil.TimeoutExpired:
                continue
    return json.loads((folder / "answer.json").read_bytes()), peak / 1e6


def start_up_seconds(cache, cwd=None):
    """The CPU seconds of ``erbench evaluate sioux-falls``, with this folder for the compiled kernels."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    was_empty = not cache.exists()
    before = os.times()
    done = subprocess.run(
        command("evaluate", "sioux-falls"), env=environment, cwd=cwd, capture_output=True, check=True
    )
    after = os.times()
    assert json.loads(done.stdout)["unserved_demand"] == 136_000
    assert (b"compiling" in done.stderr) == was_empty
    return after.children_user + after.children_system - before.children_user - before.children_system
