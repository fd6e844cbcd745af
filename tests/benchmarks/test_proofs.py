"""The exact designers on the paper's instance, on one core."""

import subprocess
import sys

import pytest

from erbench import load_instance, solve
from erbench.results.run_file import read_run
from tests.benchmarks.table import duration

# From independent implementations.
OPTIMA = {"1.2e8": 96_260.61, "1.4e8": 92_182.71}
BEST_KNOWN = 89_525.46  # at the base budget, 2e8


def outcome(result):
    best = "no design" if result.total_travel_time is None else f"{result.total_travel_time:,.2f}"
    if result.status == "optimal":
        work = f"{result.evaluations:,} evaluations and {result.relaxations:,} relaxations"
        return f"{best} proved in {duration(result.seconds)}, with {work}"
    return f"{best}, bound {result.lower_bound or 0:,.0f} after {duration(result.seconds)}"


@pytest.mark.parametrize("budget", [*(f"1.{digit}e8" for digit in range(2, 10)), "2e8"])
def test_proof_time(budget, measure, add_row, tmp_path):
    target = {"1.8e8": 300, "1.9e8": 3600, "2e8": 3600}.get(budget, 60)
    options = f"--designer exact --set road.budget={budget} --time-limit {2 * target}".split()
    command = [
        sys.executable,
        "-m",
        "erbench",
        "solve",
        "sioux-falls",
        *options,
        "--out",
        tmp_path / "run.json",
    ]
    measure(lambda: subprocess.run(command, check=True))
    result = read_run(tmp_path / "run.json")
    assert result.lower_bound <= OPTIMA.get(budget, result.total_travel_time) * (1 + 1e-6)
    if result.status == "optimal" and budget in OPTIMA:
        assert result.total_travel_time == pytest.approx(OPTIMA[budget], rel=1e-6)
    met = result.status == "optimal" and result.seconds <= target
    add_row(
        f"`exact` on the paper's instance, budget {budget}", f"proved in {target} s", outcome(result), met
    )


@pytest.mark.parametrize("designer", ["exact", "milp"])
def test_one_minute_on_the_base_case(designer, measure, add_row):
    instance = load_instance("sioux-falls")
    _, result = measure(lambda: solve(instance, designer, time_limit=60))
    assert result.lower_bound <= BEST_KNOWN * (1 + 1e-6)
    target, met = "bound above 85,000", result.lower_bound > 85_000
    if designer == "exact":
        target += f"; design at {BEST_KNOWN:,.2f} or better"
        met &= result.total_travel_time <= BEST_KNOWN * (1 + 1e-6)
    add_row(f"`{designer}` on the paper's instance, budget 2e8, one minute", target, outcome(result), met)
