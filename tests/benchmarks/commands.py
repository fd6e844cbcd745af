"""Running the command line in a process of its own."""

import json
import sys

import psutil


def command(*arguments):
    return [sys.executable, "-m", "erbench", *map(str, arguments), "--json"]


def run_watched(folder, *arguments):
    """The command's answer and its peak resident memory in MB, sampled every 5 ms."""
    peak = 0
    with open(folder / "answer.json", "wb") as answer:
        process = psutil.Popen(command(*arguments), stdout=answer)
        while True:
            try:
                peak = max(peak, process.memory_info().rss)
                assert process.wait(0.005) == 0
                break
            except psutil.TimeoutExpired:
                continue
    return json.loads((folder / "answer.json").read_bytes()), peak / 1e6
