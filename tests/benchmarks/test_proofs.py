"""The exact designers on one core. The truck and DNDP rows need ``erbench download``."""

import csv
import json
import os
import subprocess
import sys
import tomllib
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from erbench import InputError, Oracle, load_instance, solve
from erbench.instance.serial import digest
from erbench.results.run_file import read_run
from tests.benchmarks.countries import PROVED, REACHED
from tests.benchmarks.table import duration

# From independent implementations.
OPTIMA = {"1.2e8": 96_260.61, "1.4e8": 92_182.71}
BEST_KNOWN = 89_525.46  # at the base budget, 2e8
ROOT = Path(__file__).resolve().parents[2]
RECORD = json.loads((ROOT / "data" / "best-known.json").read_text())["entries"]
OPEN = [f"{size}-{n}" for size, n in product(("medium", "large"), range(1, 9)) if (size, n) != ("medium", 2)]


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


def downloaded(name, overrides=None):
    try:
        return load_instance(name, overrides or {})
    except InputError as error:
        pytest.skip(str(error))


def checked(instance, designer, seconds, known=None):
    """A run whose bound passes no known total, and whose proof agrees with any in the record."""
    result, entry = solve(instance, designer, time_limit=seconds), RECORD.get(digest(instance), {})
    for total in filter(None, (known, entry.get("total_travel_time"))):
        assert result.lower_bound <= total * (1 + 1e-6), instance.name
    if result.status == "optimal" and entry.get("proved"):
        assert result.total_travel_time == pytest.approx(entry["total_travel_time"], rel=3e-6), instance.name
    return result


def proofs(results):
    times = [result.seconds for result in results if result.status in ("optimal", "infeasible")]
    longest = f", in at most {duration(max(times))}" if times else ""
    return f"{len(times)} of {len(results)} proved{longest}", len(times) == len(results)


@pytest.mark.parametrize("designer", ["exact", "milp"])
def test_small_countries(designer, measure, add_row):
    instances = {country: downloaded(f"trucks-{country}") for country in PROVED}
    _, results = measure(lambda: {c: checked(one, designer, 200, PROVED[c]) for c, one in instances.items()})
    seconds = {country: result.seconds for country, result in results.items() if result.status == "optimal"}
    for country in seconds:
        assert results[country].total_travel_time == pytest.approx(PROVED[country], rel=3e-6)
    measured = ", ".join(f"{c} {duration(seconds[c]) if c in seconds else 'open'}" for c in results)
    target, met = "five proved in 30 s, all in 200 s", len(seconds) == 7 and sorted(seconds.values())[4] <= 30
    if designer == "milp":
        target, met = "none; 200 s each", None
    add_row(f"`{designer}` on the seven countries with under 100 projects", target, measured, met)


@pytest.mark.parametrize("country", REACHED)
def test_large_country(country, measure, add_row):
    instance = downloaded(f"trucks-{country}")
    nothing = Oracle(instance).evaluate(np.zeros(len(instance.projects))).total_travel_time
    _, result = measure(lambda: checked(instance, "exact", 600, REACHED[country]))
    excess = (nothing - result.lower_bound) / (nothing - result.total_travel_time) - 1
    target = "the bound's gain at most 25% above the design's"
    add_row(f"`exact` on trucks-{country}, 600 s", target, f"{excess:.1%}: {outcome(result)}", excess <= 0.25)


def published_dndp():
    """Best totals by case and budget, if the file that ERBENCH_DNDP_VALUES names is there."""
    path = Path(os.environ.get("ERBENCH_DNDP_VALUES", ""))
    rows = csv.DictReader(path.read_text().splitlines()) if path.is_file() else []
    # They are in thousands, and some are rounded to 0.1.
    return {
        (row["instance"], int(row["budget_pct"])): 1000 * (float(row["best"]) + 0.05)
        for row in rows
        if row["demand_pct"] == "100"
    }


@pytest.mark.parametrize("percent", [25, 50, 75], ids="{}pc".format)
@pytest.mark.parametrize("links", [10, 20], ids="{}links".format)
def test_dndp(links, percent, measure, add_row):
    cases = {n: downloaded(f"dndp-sf-{links}-{n}", {"road.budget": f"{percent}%"}) for n in range(1, 11)}
    _, results = measure(lambda: {n: checked(instance, "exact", 120) for n, instance in cases.items()})
    (measured, met), published = proofs(results.values()), published_dndp()
    known = {n: published[key] for n in cases if (key := (f"SF_DNDP_{links}_{n}", percent)) in published}
    above = sum(results[n].total_travel_time > total for n, total in known.items())
    measured += f"; {above} of {len(known)} above the published value" if known else ""
    work = f"`exact` on the Sioux Falls DNDP, {links} new links, budget {percent}%"
    add_row(work, "all proved in 120 s, none above its published value", measured, met and not above)


def paper_scenarios():
    for entry in tomllib.loads((ROOT / "experiments" / "paper.toml").read_text())["instances"]:
        choices = [value if isinstance(value, list) else [value] for value in entry["set"].values()]
        for values in product(*choices):
            yield load_instance(entry["instance"], dict(zip(entry["set"], values, strict=True)))


def test_paper_scenarios(measure, add_row):
    _, results = measure(lambda: [checked(instance, "exact", 600) for instance in paper_scenarios()])
    add_row(f"`exact` on the paper's {len(results)} scenarios", "all proved in 600 s", *proofs(results))


def test_base_case_against_the_first_release(measure, add_row):
    if not (release := os.environ.get("ERBENCH_FIRST_RELEASE")):
        pytest.skip("Set ERBENCH_FIRST_RELEASE to a checkout of the first release.")
    script = (
        "import erbench; r = erbench.solve(erbench.load_instance('sioux-falls'), 'exact', time_limit=3600)"
    )
    command = [sys.executable, "-c", f"{script}; print(r.status, r.seconds)"]
    before = subprocess.run(command, cwd=release, capture_output=True, text=True, check=True).stdout.split()
    _, result = measure(lambda: checked(load_instance("sioux-falls"), "exact", 3600, BEST_KNOWN))
    assert before[0] == result.status == "optimal"
    ratio = float(before[1]) / result.seconds
    measured = f"{duration(result.seconds)} against {duration(float(before[1]))} ({ratio:.2f}x)"
    add_row("`exact` on the base case, against the first release", "at least 3x", measured, ratio >= 3)


def test_open_suite_instances(measure, add_row):
    def closed(name):
        """The share of the gap that the bound closes, from the system optimum with everything built."""
        instance = load_instance(name)
        start = Oracle(instance).system_bound(np.ones(len(instance.projects)))
        rise = checked(instance, "exact", 60).lower_bound - start
        return rise / (RECORD[digest(instance)]["total_travel_time"] - start) if rise > 1e-6 * start else 0.0

    _, shares = measure(lambda: [closed(name) for name in OPEN])
    risen = np.count_nonzero(shares)
    measured = f"above on {risen} of {len(OPEN)}; at most {max(shares):.1%} of the gap closed"
    target = "each bound above the system optimum with everything built"
    add_row("`exact` on the suite's open instances, 60 s", target, measured, risen == len(OPEN))
