"""This checkout against another, which ERBENCH_RELEASE names. The ratios go to the terminal, not the manual.

The targets are those against release 0.2.0.
"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import psutil
import pytest

from tests.benchmarks.commands import run_watched, start_up_seconds
from tests.benchmarks.swaps import CONGESTED, seeded_swaps
from tests.benchmarks.table import duration, ratio

TOPIC = None
HERE = Path(__file__).resolve()
TURN_SECONDS = 0.25
NETWORKS = ["sioux-falls-full", "eastern-massachusetts", "anaheim", "barcelona", "winnipeg", "chicago-sketch"]
COLD = [*((name, 1) for name in NETWORKS), ("eastern-massachusetts", 4), ("anaheim", 4), ("barcelona", 2)]


@pytest.fixture
def checkouts():
    if not (release := os.environ.get("ERBENCH_RELEASE")):
        pytest.skip("Set ERBENCH_RELEASE to a checkout of a release.")
    return Path(release).resolve(), HERE.parents[2]


@pytest.fixture
def side_by_side(checkouts):
    """``side_by_side(workload, *arguments, rel)``: the CPU seconds of the release and of this checkout.

    The two take turns, so that both meet the same load on the machine. Their totals must agree.
    """
    code = f"import runpy; runpy.run_path({str(HERE.with_name('workloads.py'))!r}, run_name='__main__')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    processes = [psutil.Popen([sys.executable, "-c", code], cwd=checkout, **pipes) for checkout in checkouts]

    def ask(process, request):
        print(json.dumps(request), file=process.stdin, flush=True)
        return process.stdout.readline()

    def run(*request, rel):
        for process in processes:
            process.suspend()
        answers = [threads.submit(ask, process, request) for process in processes]
        while not all(answer.done() for answer in answers):
            for process, answer in zip(processes, answers, strict=True):
                process.resume()
                wait([answer], TURN_SECONDS)
                process.suspend()
        (before, expected), (now, totals) = (json.loads(answer.result()) for answer in answers)
        assert totals == pytest.approx(expected, rel=rel)
        return before, now

    with ThreadPoolExecutor(2) as threads:
        try:
            for process, checkout in zip(processes, checkouts, strict=True):
                assert checkout in Path(json.loads(process.stdout.readline())).resolve().parents
            yield run
        finally:
            for process in processes:
                process.kill()
                process.communicate()


def compared(before, now):
    return f"{duration(now)} against {duration(before)} ({ratio(before / now)})"


def mean_speedup(times):
    """From the two times by case: the geometric mean of their ratios, and a text with all of them."""
    mean = geometric_mean(before / now for before, now in times.values())
    return mean, "; ".join([ratio(mean), *(f"{case} {compared(*both)}" for case, both in times.items())])


def test_swap(downloads, side_by_side, add_row):
    times = {}
    for name, count in CONGESTED.items():
        start, *swaps = seeded_swaps(name, count)
        side_by_side("evaluations", name, [start.tolist()], rel=2e-5)
        turns = [designs.tolist() for designs in np.array_split(swaps, 10)]
        spent = [side_by_side("evaluations", name, designs, rel=2e-5) for designs in turns]
        times[name] = np.sum(spent, axis=0) / count
    mean, measured = mean_speedup(times)
    add_row("A swap on the congested networks", "3x in the geometric mean", measured, mean >= 3)


def test_cold(networks, side_by_side, add_row):
    times = {}
    for name, scale in COLD:
        spent = [side_by_side("cold", str(networks.resolve() / name), scale, rel=1e-4) for _ in range(7)]
        times[f"{name} at {scale}x"] = np.median(spent, axis=0)
    mean, measured = mean_speedup(times)
    met = mean >= 1.5 and all(before >= now for before, now in times.values())
    add_row("Cold, range off, gap 1e-6", "1.5x in the geometric mean, and none slower", measured, met)


@pytest.mark.parametrize("name", ["sioux-falls", "dndp-sf-20-5"])
def test_proof(name, downloads, side_by_side, add_row):
    before, now = side_by_side("proof", name, rel=1e-6)
    add_row(f"`exact` on {name}", "1.5x", compared(before, now), before >= 1.5 * now)


def test_first_commands(checkouts, tmp_path, add_row):
    def both():
        return [start_up_seconds(tmp_path / str(side), cwd) for side, cwd in enumerate(checkouts)]

    before, now = both()
    add_row("The first `erbench evaluate sioux-falls`", "2.2x", compared(before, now), before >= 2.2 * now)
    before, now = np.median([both() for _ in range(7)], axis=0)
    add_row("A later one", "1.4x", compared(before, now), before >= 1.4 * now)


@pytest.mark.parametrize(("name", "evaluations"), [("tntp-chicago-sketch", 20), ("trucks-de", 300)])
def test_memory(name, evaluations, downloads, checkouts, tmp_path, add_row):
    arguments = "solve", name, "--designer", "annealing", "--max-evaluations", evaluations
    for checkout in checkouts:  # so that neither is measured while it compiles
        run_watched(tmp_path, "solve", "sioux-falls", *arguments[2:], cwd=checkout)
    before, now = (run_watched(tmp_path, *arguments, cwd=checkout)[1] for checkout in checkouts)
    measured = f"{now:,.0f} MB against {before:,.0f} MB ({ratio(now / before)})"
    add_row(f"Peak memory of `annealing` on {name}", "at most 1.5x", measured, now <= 1.5 * before)
